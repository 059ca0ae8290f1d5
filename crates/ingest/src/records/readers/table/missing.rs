//! Tells a missing label from a class with a name such as `NA`.

use super::split::{Cell, Dialect, Records};
use crate::records::cells::is_missing_value;

const SAMPLED_ROWS: usize = 2000;

fn spells_missing(field: Cell<'_>) -> bool {
    field.quoting.is_none() && is_missing_value(field.raw.trim())
}

/// Whether names are always in quotes at this `place` of the rows, so that a bare word is no name.
pub(super) fn has_no_bare_names(
    head: &str,
    dialect: Dialect,
    skipped: usize,
    place: usize,
) -> bool {
    let mut records = Records::new(head, dialect);
    let mut fields = Vec::new();
    let mut rows = 0;
    let mut has_evidence = false;
    while rows < SAMPLED_ROWS && records.next(&mut fields) {
        if fields.iter().all(Cell::is_blank) {
            continue;
        }
        rows += 1;
        let Some(&field) = fields.get(place) else {
            continue;
        };
        if rows <= skipped || field.is_blank() || spells_missing(field) {
            continue;
        }
        let value = field.value();
        if field.quoting.is_some() {
            // Every writer quotes some fields, which then prove nothing.
            has_evidence |= !value.contains([char::from(dialect.separator), '"', '\n']);
        } else if value.parse::<f64>().is_ok() || value == "TRUE" || value == "FALSE" {
            has_evidence = true;
        } else {
            return false;
        }
    }
    has_evidence
}
