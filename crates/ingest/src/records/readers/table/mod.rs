//! CSV and TSV. `split` finds records and fields, `sniff` finds the table's shape from its first
//! lines, and `reader` makes rows of the records.

mod earlier;
mod missing;
mod reader;
mod sniff;
mod split;
mod standard;

pub(crate) use reader::Table;
pub(crate) use sniff::Sample;
