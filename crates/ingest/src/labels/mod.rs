//! Turns a cell into the names of its labels, alike for every format.
//!
//! A list or an object shows itself in each cell, wherever in the file that comes. What one cell
//! cannot show, such as whether a comma joins two names, is a [`LabelRule`] that a sample decides.

mod joined;
mod literal;
mod rule;

pub(crate) use joined::{MARKS, are_addresses, joining_mark};
pub(crate) use rule::{LabelRule, is_truth_table, printed, soft_labels, truth_of};
