//! A sample of the unlabelled texts, in bounded memory.

use std::collections::BTreeMap;

use irsmd_core::container::checksum_of;

/// The one text that the encoder gets for a row.
pub(crate) fn joined(pieces: &[String]) -> String {
    let words: Vec<&str> = pieces
        .iter()
        .flat_map(|piece| piece.split_whitespace())
        .collect();
    words.join(" ")
}

/// Texts that differ only in case and spacing share it.
pub(crate) fn key_of(pieces: &[String]) -> u64 {
    checksum_of(&[joined(pieces).to_lowercase().as_bytes()])
}

/// The distinct texts with the lowest hashes, which are a random sample whatever their order.
pub struct Pool {
    pub(crate) texts: BTreeMap<u64, Vec<String>>,
    most: usize,
    is_sampled: bool,
}

impl Pool {
    /// The most texts, unless the user says otherwise.
    pub const USUAL_SIZE: usize = 20_000;

    /// For at `most` so many texts.
    pub fn new(most: usize) -> Self {
        Self {
            texts: BTreeMap::new(),
            most,
            is_sampled: false,
        }
    }

    /// Offers the text that comes in these `pieces`.
    pub fn add(&mut self, pieces: Vec<String>) {
        if pieces.iter().any(|piece| !piece.trim().is_empty()) {
            self.texts.entry(key_of(&pieces)).or_insert(pieces);
        }
        if self.texts.len() > self.most {
            self.texts.pop_last();
            self.is_sampled = true;
        }
    }

    /// Whether some texts found no room.
    pub fn is_sampled(&self) -> bool {
        self.is_sampled
    }
}
