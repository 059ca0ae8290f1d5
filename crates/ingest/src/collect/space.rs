//! A fixed set of columns, such as a model's, into which new rows are put.

use irsmd_data::{
    Features, IndexMap, NO_COLUMN, Names, Renumbered, RowsBuf, SeenIndices, TermMap, Weighting,
};

use crate::options::Options;
use crate::records::block::Block;
use crate::text::tfidf;

enum Lookup {
    Indices(IndexMap),
    Terms(TermMap),
}

pub(super) struct Space {
    pub features: Features,
    /// Indices that are not among the columns, but not unknown either.
    pub seen: SeenIndices,
    lookup: Lookup,
}

/// A block's rows in the columns of a [`Space`]. Labels are still the block's own numbers.
#[derive(Default)]
pub(super) struct Placed {
    pub rows: RowsBuf,
    /// The entries that were left out because their feature is unknown.
    pub unknown: u64,
}

impl Space {
    pub(super) fn new(features: Features, options: &Options) -> Self {
        let lookup = match &features.names {
            Names::Indices(indices) => Lookup::Indices(indices[..].into()),
            Names::Terms(terms) => Lookup::Terms(terms.into()),
        };
        Self {
            features,
            seen: options.seen.clone().unwrap_or_default(),
            lookup,
        }
    }

    pub(super) fn place(&self, block: &Block, placed: &mut Placed) {
        match &self.lookup {
            Lookup::Indices(known) => {
                self.place_by(block, |index| known.get(index).unwrap_or(NO_COLUMN), placed)
            }
            Lookup::Terms(known) => {
                let columns: Vec<_> = block
                    .terms
                    .terms()
                    .iter()
                    .map(|term| known.get(term).unwrap_or(NO_COLUMN))
                    .collect();
                self.place_by(block, |term| columns[term as usize], placed);
            }
        }
    }

    fn place_by(&self, block: &Block, column_of: impl Fn(u64) -> u32, placed: &mut Placed) {
        placed.rows.clear();
        placed.unknown = 0;
        let mut entries = Renumbered::default();
        for row in block.rows() {
            entries.fill(row.entries(&column_of));
            placed.unknown += self.count_unknown(row.keys, &column_of);
            match self.features.recipe.weighting {
                Weighting::TfIdf => tfidf::weigh(&mut entries, &self.features.idf),
                Weighting::Binary => entries.values.fill(1.0),
                _ => {}
            }
            placed.rows.push(entries.row(row.labels, row.weight));
        }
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
