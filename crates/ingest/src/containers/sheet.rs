//! The filled cells of a sheet.

use irsmd_core::Field;

pub(crate) struct Cell {
    pub row: u32,
    pub column: u32,
    pub field: Field<'static>,
}

#[derive(Default)]
pub(crate) struct Sheet {
    pub name: String,
    /// The names of the other visible sheets.
    pub others: Vec<String>,
    /// By row, and then by column.
    pub cells: Vec<Cell>,
    /// The rows, from 1, of the formulas that have no stored result.
    pub unsolved: Vec<u32>,
}
