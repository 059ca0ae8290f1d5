//! A fixed set of columns, such as a model's, into which new rows are put.

use std::sync::atomic::{AtomicU64, Ordering};

use irsmd_core::text::tfidf;
use irsmd_core::{Features, Lookup, NO_COLUMN, Renumbered, Row, SeenIndices};

use crate::options::Options;
use crate::records::block::Block;

pub(super) struct Space<'a> {
    features: &'a Features,
    /// Indices that are not among the columns, but not unknown either.
    pub seen: SeenIndices,
    lookup: Lookup,
    /// The texts so far that had none of the terms.
    pub strange_texts: AtomicU64,
}

/// The buffers of one thread.
#[derive(Default)]
pub(super) struct Scratch {
    entries: Renumbered,
    text: irsmd_core::text::Scratch,
}

impl<'a> Space<'a> {
    pub(super) fn new(features: &'a Features, options: &Options) -> Self {
        Self {
            features,
            seen: options.seen.clone().unwrap_or_default(),
            lookup: Lookup::new(features),
            strange_texts: AtomicU64::new(0),
        }
    }

    /// Visits each row of `block` in these columns; its labels are still the block's own numbers.
    /// Returns how many entries were left out because their feature is unknown.
    pub(super) fn place(
        &self,
        block: &Block,
        scratch: &mut Scratch,
        mut visit: impl FnMut(Row<'_>),
    ) -> u64 {
        match &self.lookup {
            Lookup::Indexed(known) => {
                let column_of = |index| known.get(index).unwrap_or(NO_COLUMN);
                self.place_by(block, column_of, &mut scratch.entries, visit)
            }
            Lookup::Named(known) => {
                let terms = block.terms.terms().iter();
                let columns: Vec<_> = terms
                    .map(|term| known.get(term).unwrap_or(NO_COLUMN))
                    .collect();
                self.place_by(
                    block,
                    |term| columns[term as usize],
                    &mut scratch.entries,
                    visit,
                )
            }
            Lookup::Text(featurizer) => {
                let mut unknown = 0;
                let mut strange_texts = 0;
                for row in block.rows() {
                    let entries = featurizer.record_entries(
                        row.texts(),
                        row.observations(),
                        &mut scratch.text,
                    );
                    strange_texts += u64::from(entries.columns.is_empty());
                    visit(entries.row(row.labels, row.weight));
                    unknown += scratch.text.unknown_terms() as u64;
                }
                self.strange_texts
                    .fetch_add(strange_texts, Ordering::Relaxed);
                unknown
            }
        }
    }

    fn place_by(
        &self,
        block: &Block,
        column_of: impl Fn(u64) -> u32,
        entries: &mut Renumbered,
        mut visit: impl FnMut(Row<'_>),
    ) -> u64 {
        let mut unknown = 0;
        for row in block.rows() {
            entries.fill(row.entries(&column_of));
            unknown += self.count_unknown(row.keys, &column_of);
            tfidf::weigh_given(entries, self.features);
            visit(entries.row(row.labels, row.weight));
        }
        unknown
    }

    fn count_unknown(&self, keys: &[u64], column_of: impl Fn(u64) -> u32) -> u64 {
        // Where the seen indices have no gap, the ends of a sorted row tell for all of it.
        if let Some(&first) = keys.first()
            && let Some(&last) = keys.last()
            && self.seen.contains_all(first, last)
        {
            return 0;
        }
        let is_unknown = |key: u64| column_of(key) == NO_COLUMN && !self.seen.contains(key);
        keys.iter().filter(|&&key| is_unknown(key)).count() as u64
    }
}
