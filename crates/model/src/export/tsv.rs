//! The weights as a table.

use std::fmt::Write;

use irsmd_core::labels::spreadsheet_cell;

use crate::Model;

/// Each label's intercept, then its weights, largest first.
pub(super) fn write(model: &Model) -> String {
    let mut table = String::from("label\tfeature\tweight\n");
    for (label, classifier) in model.labelled_classifiers() {
        let label = spreadsheet_cell(label);
        let mut entries: Vec<_> = classifier.entries().collect();
        entries.sort_by(|(_, left), (_, right)| right.abs().total_cmp(&left.abs()));
        let _ = writeln!(table, "{label}\t(intercept)\t{}", classifier.intercept);
        for (column, weight) in entries {
            let name = model.features.names.get(column);
            let _ = writeln!(table, "{label}\t{}\t{weight}", spreadsheet_cell(&name));
        }
    }
    table
}
