//! The second pass over counted terms: choose the vocabulary, and weigh the rows.

use std::cmp::Reverse;

use irsmd_data::{
    Dataset, DatasetWriter, NO_COLUMN, Recipe, Renumbered, RowsBuf, Weighting, pipeline,
};

use crate::error::Result;
use crate::messages::Note;
use crate::options::Options;
use crate::text::tfidf;

/// The default cap on the vocabulary.
const MAX_VOCABULARY: usize = 2_000_000;

/// Past this many terms, those in a single row are dropped by default: they double the model and
/// teach little.
const SMALL_VOCABULARY: usize = 200_000;

/// How many distinct terms are counted. Later ones are not, which bounds the memory.
pub(super) fn counted_terms(options: &Options) -> usize {
    options
        .max_vocabulary
        .unwrap_or(0)
        .max(MAX_VOCABULARY)
        .saturating_mul(4)
}

/// The terms that become columns, given the number of rows that each is in. They come by falling
/// frequency, which keeps the hot weights together.
fn choose_terms(frequency: &[u32], recipe: &Recipe, options: &Options) -> Vec<u32> {
    let is_large = recipe.tokenizer.is_some() && frequency.len() > SMALL_VOCABULARY;
    let default_min_count = if is_large { 2 } else { 1 };
    let min_count = options.min_count.unwrap_or(default_min_count).max(1);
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

/// Writes the final rows for `counts`.
pub(super) fn rewrite(
    counts: &Dataset,
    recipe: Recipe,
    mut out: DatasetWriter,
    options: &Options,
) -> Result<Dataset> {
    let _span = tracing::info_span!("weigh terms", rows = counts.rows()).entered();
    let frequency = counts.column_rows();
    let kept = choose_terms(frequency, &recipe, options);
    let mut column_of = vec![NO_COLUMN; frequency.len()];
    for (&term, column) in kept.iter().zip(0..) {
        column_of[term as usize] = column;
    }

    let mut features = counts.features().select(&kept);
    features.recipe = recipe;
    let is_tfidf = features.recipe.weighting == Weighting::TfIdf;
    if is_tfidf {
        let idf = |&term: &u32| tfidf::idf(counts.rows(), frequency[term as usize]);
        features.idf = kept.iter().map(idf).collect();
    }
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
    )?;
    Ok(out.finish(features, counts.labels().to_vec())?)
}
