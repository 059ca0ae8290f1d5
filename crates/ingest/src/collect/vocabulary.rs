//! Chooses the vocabulary; and for terms that were counted by name, weighs the rows.

use std::cmp::Reverse;

use irsmd_constants::TABLE;
use irsmd_core::text::tfidf;
use irsmd_core::{
    Block, Features, NO_COLUMN, Names, Recipe, Renumbered, TermMap, Terms, Weighting,
};
use irsmd_data::{Dataset, DatasetWriter, RowsBuf, pipeline};

use crate::error::Result;
use crate::format::Format;
use crate::messages::Note;
use crate::options::Options;

/// The default cap on the vocabulary.
pub const MAX_VOCABULARY: usize = 2_000_000;

/// How many distinct terms are counted. Later ones are not, which bounds the memory.
pub(super) fn counted_terms(options: &Options) -> usize {
    options
        .max_vocabulary
        .unwrap_or(0)
        .max(MAX_VOCABULARY)
        .saturating_mul(4)
}

/// Which terms become columns.
pub(super) struct Limits {
    pub least_rows: u32,
    /// The most terms that the rows can teach.
    teachable: usize,
    /// The most that the user allows.
    cap: usize,
}

impl Limits {
    /// For so many `rows`, which have so many distinct `terms`.
    pub(super) fn new(terms: usize, rows: usize, recipe: &Recipe, options: &Options) -> Self {
        let mut limits = Self {
            least_rows: options.min_count.unwrap_or(1).max(1),
            teachable: usize::MAX,
            cap: options.max_vocabulary.unwrap_or(MAX_VOCABULARY),
        };
        let is_chosen = options.min_count.is_some() || terms as f64 <= TABLE.small_vocabulary;
        let Some(tokenizer) = recipe.tokenizer.filter(|_| !is_chosen) else {
            return limits;
        };
        limits.least_rows = 2;
        if recipe.weighting.is_compact() {
            // Each length of character n-grams gets as much room as the words.
            let lengths = tokenizer
                .char_ngrams
                .map_or(0, |(shortest, longest)| (shortest..=longest).len());
            limits.teachable = (1 + lengths)
                * TABLE
                    .small_vocabulary
                    .max(TABLE.terms_per_row * rows as f64) as usize;
        }
        limits
    }

    /// For rows that any model may score, so that every term may matter.
    pub(super) fn loose(options: &Options) -> Self {
        Self {
            least_rows: 1,
            teachable: usize::MAX,
            cap: counted_terms(options),
        }
    }

    pub(super) fn most_terms(&self) -> usize {
        self.cap.min(self.teachable)
    }

    /// So many `candidates` were in enough rows.
    pub(super) fn report(&self, candidates: usize, options: &Options) {
        if candidates.min(self.teachable) > self.cap {
            options.note(Note::VocabularyCapped {
                kept: self.cap,
                terms: candidates,
            });
        }
        let kept = candidates.min(self.most_terms());
        tracing::debug!(self.least_rows, candidates, kept, "chose the vocabulary");
    }
}

/// The terms that become columns, given the number of rows that each is in. They come by falling
/// frequency, which keeps the hot weights together.
fn choose_terms(frequency: &[u32], rows: usize, recipe: &Recipe, options: &Options) -> Vec<u32> {
    let limits = Limits::new(frequency.len(), rows, recipe, options);
    let mut kept: Vec<u32> = (0..frequency.len() as u32)
        .filter(|&term| frequency[term as usize] >= limits.least_rows)
        .collect();
    kept.sort_by_key(|&term| Reverse(frequency[term as usize]));
    limits.report(kept.len(), options);
    kept.truncate(limits.most_terms());
    kept
}

/// The columns for so many `rows` of raw text that were counted elsewhere: each of the `terms` is
/// in as many as its `frequency` says. The recipe must not be tf-idf.
pub fn choose_vocabulary(
    terms: &Terms,
    frequency: &[u32],
    rows: usize,
    options: &Options,
) -> Features {
    let recipe = options.recipe(Format::Lines);
    let kept = choose_terms(frequency, rows, &recipe, options);
    let names = kept.iter().map(|&term| terms.get(term)).collect();
    text_features(names, options)
}

/// The columns for raw text that are just these `terms`. The recipe must not be tf-idf.
pub fn text_features(terms: Terms, options: &Options) -> Features {
    let block = Block::new(options.recipe(Format::Lines), Vec::new());
    Features::of_block(Names::Terms(terms), block)
}

/// Writes the final rows for `counts`, whose columns are the terms of `vocabulary`. The `features`
/// still lack the names of the new ones.
pub(super) fn rewrite(
    counts: &Dataset,
    vocabulary: Terms,
    mut features: Features,
    mut out: DatasetWriter,
    options: &Options,
) -> Result<Dataset> {
    let _span = tracing::info_span!("weigh terms", rows = counts.rows()).entered();
    out.add_fingerprints(
        counts
            .stored_fingerprints()
            .unwrap_or_default()
            .iter()
            .copied(),
    );
    let frequency = counts.column_rows();
    let mut new_terms = choose_terms(
        frequency,
        counts.rows(),
        &features.encoding().recipe,
        options,
    );

    // Any terms that the features have are those of a model that learns further. They stay.
    let mut names = match std::mem::replace(&mut features.names, Names::Indices(Vec::new())) {
        Names::Terms(known) => known,
        Names::Indices(_) => Terms::default(),
    };
    let mut column_of = vec![NO_COLUMN; frequency.len()];
    if !names.is_empty() {
        let known = TermMap::from(&names);
        for (column, term) in column_of.iter_mut().zip(vocabulary.iter()) {
            *column = known.get(term).unwrap_or(NO_COLUMN);
        }
        new_terms.retain(|&term| column_of[term as usize] == NO_COLUMN);
    }
    for (&term, column) in new_terms.iter().zip(names.len() as u32..) {
        column_of[term as usize] = column;
    }

    let is_tfidf = features.encoding().recipe.weighting == Weighting::TfIdf;
    if is_tfidf {
        // The rarest known term shows how many rows the earlier ones were.
        let rarest = features.encoding().idf.iter().copied().reduce(f32::max);
        let rows =
            counts.rows() + rarest.map_or(0, |idf| (2.0 * (idf - 1.0).min(22.0).exp()) as usize);
        let idf = |&term: &u32| tfidf::idf(rows, frequency[term as usize]);
        let known = features.encoding().idf.iter().copied();
        features.set_idf(known.chain(new_terms.iter().map(idf)).collect());
    }
    let name_terms = move || {
        for term in new_terms {
            names.push(vocabulary.get(term));
        }
        names
    };
    let write_rows = || {
        pipeline::over_shards(
            counts,
            |shard, (entries, weighted): &mut (Renumbered, RowsBuf)| {
                weighted.clear();
                for row in shard.iter() {
                    entries.fill_from(row, &column_of);
                    if is_tfidf {
                        tfidf::weigh(entries, &features.encoding().idf);
                    }
                    weighted.push(entries.row(row.labels, row.weight));
                }
            },
            |(_, weighted)| weighted.view().iter().try_for_each(|row| out.push(row)),
        )
    };
    let (written, names) = rayon::join(write_rows, name_terms);
    written?;
    features.names = Names::Terms(names);
    Ok(out.finish(features, counts.labels().to_vec())?)
}
