//! The names of the columns, and how to find the same column in another list.

use std::borrow::Cow;

use super::index_map::IndexMap;
use super::terms::{TermMap, Terms};
use crate::NO_COLUMN;

/// The name of each column.
#[derive(Clone, Debug, PartialEq)]
pub enum Names {
    /// LIBSVM indices, or the positions in a matrix.
    Indices(Vec<u64>),
    /// Words, n-grams or named features.
    Terms(Terms),
}

impl Names {
    /// The number of columns.
    pub fn len(&self) -> usize {
        match self {
            Self::Indices(indices) => indices.len(),
            Self::Terms(terms) => terms.len(),
        }
    }

    /// Whether there is no column.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of `column`, as it is printed.
    pub fn get(&self, column: u32) -> Cow<'_, str> {
        match self {
            Self::Indices(indices) => indices[column as usize].to_string().into(),
            Self::Terms(terms) => terms
                .get(column)
                .trim_start_matches(super::COLUMN_MARK)
                .into(),
        }
    }

    /// The names of the given columns, in that order.
    pub fn select(&self, columns: &[u32]) -> Self {
        match self {
            Self::Indices(indices) => {
                let selected = columns.iter().map(|&column| indices[column as usize]);
                Self::Indices(selected.collect())
            }
            Self::Terms(terms) => {
                Self::Terms(columns.iter().map(|&column| terms.get(column)).collect())
            }
        }
    }

    /// Appends these `columns` of `other`, which has the same kind of names.
    pub fn extend_from(&mut self, other: &Self, columns: &[u32]) {
        for &column in columns {
            match (&mut *self, other) {
                (Self::Indices(ours), Self::Indices(theirs)) => ours.push(theirs[column as usize]),
                (Self::Terms(ours), Self::Terms(theirs)) => ours.push(theirs.get(column)),
                _ => unreachable!("the names are of two kinds"),
            }
        }
    }

    /// For each column, the column of the same name in `other`, or [`NO_COLUMN`].
    pub fn positions_in(&self, other: &Self) -> Vec<u32> {
        if self == other {
            return (0..self.len() as u32).collect();
        }
        match (self, other) {
            (Self::Indices(ours), Self::Indices(theirs)) => {
                let theirs = IndexMap::from(&theirs[..]);
                ours.iter()
                    .map(|&index| theirs.get(index).unwrap_or(NO_COLUMN))
                    .collect()
            }
            (Self::Terms(ours), Self::Terms(theirs)) => {
                let theirs = TermMap::from(theirs);
                ours.iter()
                    .map(|term| theirs.get(term).unwrap_or(NO_COLUMN))
                    .collect()
            }
            _ => vec![NO_COLUMN; self.len()],
        }
    }
}
