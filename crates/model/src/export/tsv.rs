//! The weights as a table.

use std::borrow::Cow;
use std::fmt::Write;

use crate::Model;

/// Each label's intercept, then its weights, largest first.
pub(super) fn write(model: &Model) -> String {
    let mut table = String::from("label\tfeature\tweight\n");
    for (label, classifier) in model.labelled_classifiers() {
        let label = cell(label);
        let mut entries: Vec<_> = classifier.entries().collect();
        entries.sort_by(|(_, left), (_, right)| right.abs().total_cmp(&left.abs()));
        let _ = writeln!(table, "{label}\t(intercept)\t{}", classifier.intercept);
        for (column, weight) in entries {
            let name = model.features.names.get(column);
            let _ = writeln!(table, "{label}\t{}\t{weight}", cell(&name));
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
