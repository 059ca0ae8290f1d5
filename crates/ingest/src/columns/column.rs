//! A sample of one column, and what its cells look like.

use std::collections::HashSet;

use irsmd_data::labels;

use super::names::{ID_NAMES, is_among, is_number};
use crate::messages::ShownColumn;
use crate::options::Options;

/// One column of the sample.
pub(crate) struct Column {
    /// From the header; else its number, from 1.
    pub name: String,
    /// The cells that are not blank.
    pub cells: Vec<String>,
}

/// A count of words, in which two characters of a script without spaces make one.
pub(crate) fn words_in(cell: &str) -> usize {
    let spaced = cell
        .split_whitespace()
        .filter(|word| word.contains(char::is_alphabetic))
        .count();
    spaced.max(cell.chars().filter(|&c| c >= '\u{e00}').count() / 2)
}

impl Column {
    pub(crate) fn share(&self, holds: impl Fn(&str) -> bool) -> f64 {
        self.cells.iter().filter(|cell| holds(cell)).count() as f64 / self.cells.len().max(1) as f64
    }

    pub(super) fn mean(&self, size: fn(&str) -> usize) -> f64 {
        self.cells.iter().map(|cell| size(cell)).sum::<usize>() as f64
            / self.cells.len().max(1) as f64
    }

    /// Whether its cells are short and repeat, as labels do.
    pub(crate) fn is_categorical(&self) -> bool {
        let distinct = self.cells.iter().collect::<HashSet<_>>().len();
        distinct > 0
            && 3 * distinct <= 2 * self.cells.len()
            && self.mean(words_in) <= 5.0
            && !self.is_id()
    }

    /// Whether most of its cells are labels that the model has.
    pub(crate) fn has_known_labels(&self, options: &Options) -> bool {
        let known: HashSet<&str> = options.known_labels.iter().map(String::as_str).collect();
        self.share(|cell| known.contains(&*labels::canonical(cell))) > 0.5
    }

    pub(super) fn is_id(&self) -> bool {
        is_among(&self.name, ID_NAMES)
    }

    /// For a message: by name, or by number with an example.
    pub(super) fn shown(&self) -> ShownColumn {
        match self.cells.first() {
            Some(example) if is_number(&self.name) => ShownColumn::Numbered {
                number: self.name.clone(),
                example: example.clone(),
            },
            _ => ShownColumn::Named(self.name.clone()),
        }
    }
}
