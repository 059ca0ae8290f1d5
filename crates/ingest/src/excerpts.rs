//! What a reader keeps of each row, to show it to the user.

use irsmd_core::Terms;

/// The text and the place of each row. Inputs without raw text give none.
#[derive(Debug, Default)]
pub struct Excerpts {
    /// A text is cut to about so many bytes.
    pub(crate) longest: usize,
    /// One for each row.
    pub texts: Terms,
    pub(crate) places: Vec<u64>,
    /// Of all blocks so far.
    pub(crate) records: u64,
}

impl Excerpts {
    /// Enough bytes to recognise a text by.
    pub const SHORT: usize = 300;

    /// For texts of up to so many bytes.
    pub fn new(longest: usize) -> Self {
        Self {
            longest,
            ..Self::default()
        }
    }

    /// The text of a `row`, counted from 0.
    pub fn text(&self, row: usize) -> &str {
        if row < self.texts.len() {
            self.texts.get(row as u32).trim_end()
        } else {
            ""
        }
    }

    /// Its place among the inputs' records, from 1. Some records give no row.
    pub fn place(&self, row: usize) -> u64 {
        self.places.get(row).copied().unwrap_or(row as u64 + 1)
    }
}
