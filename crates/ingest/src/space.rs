//! A fixed set of columns, such as a model's, into which new rows are put.

use std::path::Path;

use irsmd_data::{
    Features, IndexMap, NO_COLUMN, Names, Renumbered, RowsBuf, SeenIndices, TermMap, Weighting,
};

use crate::block::Block;
use crate::{Error, Format, Options, Result, tfidf};

enum Lookup {
    Indices(IndexMap),
    Terms(TermMap),
}

pub(crate) struct Space {
    pub features: Features,
    /// Indices that are not among the columns, but not unknown either.
    pub seen: SeenIndices,
    lookup: Lookup,
}

/// A block's rows in the columns of a [`Space`]. Labels are still the block's own numbers.
#[derive(Default)]
pub(crate) struct Placed {
    pub rows: RowsBuf,
    /// The entries that were left out because their feature is unknown.
    pub unknown: u64,
}

impl Space {
    pub(crate) fn new(features: Features, options: &Options) -> Self {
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

    pub(crate) fn place(&self, block: &Block, placed: &mut Placed) {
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
            entries.fill(
                row.keys
                    .iter()
                    .zip(row.values)
                    .map(|(&key, &value)| (column_of(key), value)),
            );
            // Where the seen indices have no gap, the ends of a sorted row tell for all of it.
            if !row
                .keys
                .first()
                .zip(row.keys.last())
                .is_some_and(|(&first, &last)| self.seen.contains_all(first, last))
            {
                let is_unknown =
                    |&&key: &&u64| column_of(key) == NO_COLUMN && !self.seen.contains(key);
                placed.unknown += row.keys.iter().filter(is_unknown).count() as u64;
            }
            match self.features.recipe.weighting {
                Weighting::TfIdf => tfidf::weigh(&mut entries, &self.features.idf),
                Weighting::Binary => entries.values.fill(1.0),
                _ => {}
            }
            placed.rows.push(entries.row(row.labels, row.weight));
        }
    }
}

/// Fails unless text in `format` can give the kind of columns that `wanted` has.
pub(crate) fn check_text_fits(name: &Path, format: Format, wanted: &Features) -> Result<()> {
    let kind = |has_indices, is_raw_text| match (has_indices, is_raw_text) {
        (true, _) => "numbered features, as LIBSVM has",
        (_, true) => "raw text",
        _ => "named features",
    };
    let wanted = kind(
        matches!(wanted.names, Names::Indices(_)),
        wanted.recipe.tokenizer.is_some(),
    );
    if wanted == kind(format.has_indices(), format.is_raw_text()) {
        return Ok(());
    }
    let problem = format!(
        "read as {}, but the model or the other data has {wanted}; check the file and --format",
        format.name()
    );
    Err(Error::input(name, problem))
}

/// Fails unless the rows of a `.bin` file with the features `found` mean the same under `wanted`.
pub(crate) fn check_packed_fits(name: &Path, found: &Features, wanted: &Features) -> Result<()> {
    if found.fit(wanted) {
        Ok(())
    } else {
        Err(Error::input(name, irsmd_data::OTHER_RECIPE))
    }
}
