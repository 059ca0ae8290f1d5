//! The second pass over counted terms: choose the vocabulary, and weigh the rows.

use std::cmp::Reverse;

use irsmd_data::{
    Dataset, DatasetWriter, NO_COLUMN, Recipe, Renumbered, RowsBuf, Weighting, pipeline,
};

use crate::{Options, Result};

/// The default cap on the vocabulary.
const MAX_VOCABULARY: usize = 2_000_000;

/// Past this many terms, those in a single row are dropped by default: they double the model and
/// teach little.
const SMALL_VOCABULARY: usize = 200_000;

/// How many distinct terms are counted. Later ones are not, which bounds the memory.
pub(crate) fn counted_terms(options: &Options) -> usize {
    options
        .max_vocabulary
        .unwrap_or(0)
        .max(MAX_VOCABULARY)
        .saturating_mul(4)
}

/// Turns a row's counts into `(1 + ln count) · idf`, scaled to length 1. Training and prediction
/// both call this.
pub(crate) fn weigh(Renumbered { columns, values }: &mut Renumbered, idf: &[f32]) {
    let mut squares = 0.0;
    for (value, &column) in values.iter_mut().zip(&*columns) {
        *value = if *value == 1.0 { 1.0 } else { 1.0 + value.ln() } * idf[column as usize];
        squares += f64::from(*value).powi(2);
    }
    let scale = if squares > 0.0 {
        squares.sqrt().recip() as f32
    } else {
        0.0
    };
    values.iter_mut().for_each(|value| *value *= scale);
}

/// Writes the final rows for `counts`. Columns are numbered by falling frequency, which keeps the
/// hot weights together.
pub(crate) fn rewrite(
    counts: &Dataset,
    recipe: Recipe,
    mut out: DatasetWriter,
    options: &Options,
) -> Result<Dataset> {
    let frequency = counts.column_rows();
    let is_large = recipe.tokenizer.is_some() && frequency.len() > SMALL_VOCABULARY;
    let min_count = options
        .min_count
        .unwrap_or(if is_large { 2 } else { 1 })
        .max(1);
    let mut kept: Vec<u32> = (0..frequency.len() as u32)
        .filter(|&term| frequency[term as usize] >= min_count)
        .collect();
    kept.sort_by_key(|&term| Reverse(frequency[term as usize]));
    let cap = options.max_vocabulary.unwrap_or(MAX_VOCABULARY);
    if kept.len() > cap {
        options.note(&format!(
            "kept the {cap} commonest of {} terms; --max-vocabulary changes that",
            kept.len()
        ));
        kept.truncate(cap);
    }
    let mut column_of = vec![NO_COLUMN; frequency.len()];
    kept.iter()
        .zip(0..)
        .for_each(|(&term, column)| column_of[term as usize] = column);

    let mut features = counts.features().select(&kept);
    features.recipe = recipe;
    let is_tfidf = features.recipe.weighting == Weighting::TfIdf;
    if is_tfidf {
        let idf = |&term: &u32| {
            1.0 + ((1.0 + counts.rows() as f64) / (1.0 + f64::from(frequency[term as usize]))).ln()
        };
        features.idf = kept.iter().map(|term| idf(term) as f32).collect();
    }
    pipeline::over_shards(
        counts,
        |shard, (entries, weighted): &mut (Renumbered, RowsBuf)| {
            weighted.clear();
            for row in shard.iter() {
                entries.fill_from(row, &column_of);
                if is_tfidf {
                    weigh(entries, &features.idf);
                }
                weighted.push(entries.row(row.labels, row.weight));
            }
        },
        |(_, weighted)| weighted.view().iter().try_for_each(|row| out.push(row)),
    )?;
    Ok(out.finish(features, counts.labels().to_vec())?)
}
