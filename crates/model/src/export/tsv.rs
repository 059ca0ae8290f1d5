use std::borrow::Cow;
use std::fmt::Write;

use crate::Model;

/// Each label's intercept, then its weights, largest first.
pub(super) fn write(model: &Model) -> String {
    let mut table = String::from("label\tfeature\tweight\n");
    for (label, classifier) in model.labelled_classifiers() {
        let (label, mut entries) = (cell(label), classifier.entries().collect::<Vec<_>>());
        entries.sort_by(|left, right| right.1.abs().total_cmp(&left.1.abs()));
        let _ = writeln!(table, "{label}\t(intercept)\t{}", classifier.intercept);
        for (column, weight) in entries {
            let _ = writeln!(
                table,
                "{label}\t{}\t{weight}",
                cell(&model.features.names.get(column))
            );
        }
    }
    table
}

/// Text that a spreadsheet would run as a formula, or take for an open quote, gets an apostrophe in
/// front.
fn cell(text: &str) -> Cow<'_, str> {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_risky = !is_number
        && text
            .trim_start()
            .starts_with(['=', '+', '-', '@', '"', '\'']);
    let shown = irsmd_data::labels::printable(text);
    if is_risky {
        format!("'{shown}").into()
    } else {
        shown
    }
}
