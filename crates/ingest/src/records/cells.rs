//! Turns the text of one cell into labels, a weight or a value, alike for every format.

use super::block::Block;
use crate::labels::printed;
use crate::labels::truth_of;
use crate::messages::{BadEntry, Fault};
use irsmd_core::Field;

/// Gives the open row the labels of one cell. With a `separator`, there may be several.
pub(super) fn add_labels(
    cell: &str,
    separator: Option<char>,
    block: &mut Block,
) -> Result<(), Fault> {
    let Some(separator) = separator else {
        return block.add_label(cell);
    };
    for label in cell.split(separator) {
        block.add_label(label)?;
    }
    Ok(())
}

/// Gives the open row the label `name`, if the `field` of that label's column is a 1.
pub(super) fn add_indicated(name: &str, field: &Field<'_>, block: &mut Block) -> Result<(), Fault> {
    if *field == Field::Missing {
        return Ok(());
    }
    let cell = printed(field);
    match truth_of(cell.trim()) {
        Some(true) => block.add_label(name),
        None if !cell.trim().is_empty() => Err(Fault::NotZeroOrOne(cell)),
        _ => Ok(()),
    }
}

/// Whether a cell is how R, pandas or a database writes that a value is missing.
pub(super) fn is_missing_value(cell: &str) -> bool {
    ["NA", "NaN", "nan", "NULL", "\\N", "#N/A"].contains(&cell)
}

pub(super) fn parse_weight(text: &str) -> Result<f32, Fault> {
    match parse_value(text) {
        Ok(weight) if weight >= 0.0 => Ok(weight),
        _ => Err(Fault::BadWeight(text.into())),
    }
}

/// A finite number, or what is wrong with it.
pub(super) fn parse_value(text: &str) -> Result<f32, BadEntry> {
    match fast_float2::parse::<f32, _>(text) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(BadEntry::NotFinite),
        Err(_) if text.is_empty() => Err(BadEntry::NoValue),
        Err(_) if text.contains(',') => Err(BadEntry::Comma),
        Err(_) => Err(BadEntry::NotANumber),
    }
}
