//! The second pass over counted terms: choose the vocabulary, and weigh the rows.

use std::cmp::Reverse;

use irsmd_data::{
    Dataset, DatasetWriter, Features, NO_COLUMN, Names, Recipe, Renumbered, RowsBuf, Terms,
    Weighting, pipeline,
};
use irsmd_text::{Vocabulary, tfidf};

use crate::error::Result;
use crate::format::Format;
use crate::messages::Note;
use crate::options::Options;

/// The default cap on the vocabulary.
pub const MAX_VOCABULARY: usize = 2_000_000;

/// Past this many terms, those in a single row are dropped by default: they double the model and
/// teach little.
const SMALL_VOCABULARY: usize = 200_000;

/// Under the compact recipe, terms in two rows go too if more than this many are left a row.
const TERMS_A_ROW: usize = 8;

/// How many distinct terms are counted. Later ones are not, which bounds the memory.
pub(super) fn counted_terms(options: &Options) -> usize {
    options
        .max_vocabulary
        .unwrap_or(0)
        .max(MAX_VOCABULARY)
        .saturating_mul(4)
}

/// Rare terms go only once the vocabulary is large.
fn default_min_count(frequency: &[u32], rows: usize, recipe: &Recipe) -> u32 {
    if recipe.tokenizer.is_none() || frequency.len() <= SMALL_VOCABULARY {
        return 1;
    }
    // Long texts have far more pairs than their labels can teach, and each costs time.
    let repeated = frequency.iter().filter(|&&rows| rows >= 2).count();
    let is_crowded = recipe.weighting == Weighting::Compact
        && repeated > SMALL_VOCABULARY.max(TERMS_A_ROW * rows);
    if is_crowded { 3 } else { 2 }
}

/// The terms that become columns, given the number of rows that each is in. They come by falling
/// frequency, which keeps the hot weights together.
fn choose_terms(frequency: &[u32], rows: usize, recipe: &Recipe, options: &Options) -> Vec<u32> {
    let min_count = options
        .min_count
        .unwrap_or_else(|| default_min_count(frequency, rows, recipe))
        .max(1);
    let mut kept: Vec<u32> = (0..frequency.len() as u32)
        .filter(|&term| frequency[term as usize] >= min_count)
        .collect();
    kept.sort_by_key(|&term| Reverse(frequency[term as usize]));
    let cap = options.max_vocabulary.unwrap_or(MAX_VOCABULARY);
    if kept.len() > cap {
        options.note(Note::VocabularyCapped {
            kept: cap,
            terms: kept.len(),
        });
        kept.truncate(cap);
    }
    tracing::debug!(
        counted = frequency.len(),
        min_count,
        kept = kept.len(),
        "chose the vocabulary"
    );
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
    let mut features = Features::new(Names::Terms(terms));
    features.recipe = options.recipe(Format::Lines);
    features
}

/// Writes the final rows for `counts`, whose columns are the terms of `vocabulary`. The `features`
/// still lack their names.
pub(super) fn rewrite(
    counts: &Dataset,
    vocabulary: Vocabulary,
    mut features: Features,
    mut out: DatasetWriter,
    options: &Options,
) -> Result<Dataset> {
    let _span = tracing::info_span!("weigh terms", rows = counts.rows()).entered();
    let frequency = counts.column_rows();
    let kept = choose_terms(frequency, counts.rows(), &features.recipe, options);
    let mut column_of = vec![NO_COLUMN; frequency.len()];
    for (&term, column) in kept.iter().zip(0..) {
        column_of[term as usize] = column;
    }

    let is_tfidf = features.recipe.weighting == Weighting::TfIdf;
    if is_tfidf {
        let idf = |&term: &u32| tfidf::idf(counts.rows(), frequency[term as usize]);
        features.idf = kept.iter().map(idf).collect();
    }
    let kept = &kept;
    let name_terms = move || vocabulary.names(kept.iter().copied());
    let write_rows = || {
        pipeline::over_shards(
            counts,
            |shard, (entries, weighted): &mut (Renumbered, RowsBuf)| {
                weighted.clear();
                for row in shard.iter() {
                    entries.fill_from(row, &column_of);
                    if is_tfidf {
                        tfidf::weigh(entries, &features.idf);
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
