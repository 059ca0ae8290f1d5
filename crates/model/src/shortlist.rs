//! Finds the best of thousands of labels without visiting every weight of a common word.
//!
//! A first pass adds up the short columns in full, and only the strongest weights of the long ones.
//! The labels that lead then are the candidates, and a second pass gives them their exact scores.
//! So a label can be missed, but no score is ever approximate.

use std::hint::{black_box, select_unpredictable};

use irsmd_data::Row;
use rayon::prelude::*;

use crate::ranking::{select_best, sort_best_first};
use crate::scorer::{ByColumn, add_entries};
use crate::{Model, Task};

/// With fewer labels, scoring them all is quick enough.
const FEWEST_LABELS: usize = 1000;
/// The weights of a long column that the first pass visits.
const STRONGEST: usize = 256;
/// The candidates are so many, and more for each label that is wanted.
const SPARE_CANDIDATES: usize = 12;
const CANDIDATES_PER_WANTED: usize = 4;
/// The wanted labels of a multilabel model that is to give all above their thresholds.
const USUAL_LABELS: usize = 8;
const PER_CACHE_LINE: usize = 64 / size_of::<(u32, f32)>();

/// A model's weights, laid out for finding the best labels of rows that have its columns.
#[derive(Debug)]
pub struct Shortlist<'a> {
    model: &'a Model,
    intercepts: Vec<f64>,
    weights: ByColumn,
    /// A column with more weights than this is long.
    longest_short: usize,
    /// For each long column, its place in `long`.
    places: Vec<u32>,
    long: Vec<LongColumn>,
}

impl<'a> Shortlist<'a> {
    /// None if the model has too few labels or too short columns for it to pay.
    pub fn for_model(model: &'a Model) -> Option<Self> {
        let labels = model.classifiers.len();
        if labels < FEWEST_LABELS {
            return None;
        }
        let columns = model.features.names.len();
        // The second bound keeps a column's bitmap under twice the size of its weights.
        let longest_short = (2 * STRONGEST).max(labels / 64);
        if typical_length(model) < 1.5 * longest_short as f64 {
            return None;
        }
        let weights = ByColumn::for_model(model);
        let mut places = vec![0; columns];
        let mut long_entries = Vec::new();
        for (column, place) in (0..).zip(&mut places) {
            let entries = weights.column(column);
            if entries.len() > longest_short {
                *place = long_entries.len() as u32;
                long_entries.push(entries);
            }
        }
        let long = long_entries
            .par_iter()
            .map(|entries| LongColumn::new(entries, labels))
            .collect();
        let classifiers = model.classifiers.iter();
        Some(Self {
            model,
            intercepts: classifiers.map(|own| own.intercept.into()).collect(),
            weights,
            longest_short,
            places,
            long,
        })
    }

    /// As [`Model::top`]. Of the `scores`, only those of the `chosen` labels mean anything.
    pub fn top(&self, row: Row<'_>, count: usize, scores: &mut Vec<f64>, chosen: &mut Vec<u32>) {
        self.rank_candidates(row, count, scores, chosen);
        chosen.truncate(count);
    }

    /// As [`Model::choose`]. Of the `scores`, only those of the `chosen` labels mean anything.
    pub fn choose(&self, row: Row<'_>, scores: &mut Vec<f64>, chosen: &mut Vec<u32>) {
        let Task::Multilabel { at_least_one } = self.model.description.task else {
            self.top(row, 1, scores, chosen);
            return;
        };
        self.rank_candidates(row, USUAL_LABELS, scores, chosen);
        let candidates = chosen.len();
        let best = chosen[0];
        chosen.retain(|&label| {
            scores[label as usize] > f64::from(self.model.classifiers[label as usize].threshold)
        });
        if chosen.len() > candidates / 4 {
            // A row with so many labels is likely to have more outside the candidates.
            scores.clone_from(&self.intercepts);
            self.weights.add(row, scores);
            self.model.choose(scores, chosen);
        } else if at_least_one && chosen.is_empty() {
            chosen.push(best);
        }
    }

    /// Puts the candidates for the `wanted` best labels into `ranked`, best first.
    fn rank_candidates(
        &self,
        row: Row<'_>,
        wanted: usize,
        scores: &mut Vec<f64>,
        ranked: &mut Vec<u32>,
    ) {
        // A loop that only touches the weights has many of them on their way at once.
        let mut touched = 0;
        for (column, value) in row.entries() {
            for &(label, _) in self
                .first_pass(column, value)
                .iter()
                .step_by(PER_CACHE_LINE)
            {
                touched ^= label;
            }
        }
        black_box(touched);

        scores.clone_from(&self.intercepts);
        for (column, value) in row.entries() {
            add_entries(self.first_pass(column, value), value, scores);
        }
        let candidates = wanted.min(scores.len()) * CANDIDATES_PER_WANTED + SPARE_CANDIDATES;
        select_best(scores, candidates, ranked);

        // The sums start again in the row's order, so they equal the exact ones to the last bit.
        for &label in ranked.iter() {
            scores[label as usize] = self.intercepts[label as usize];
        }
        for (column, value) in row.entries() {
            let entries = self.weights.column(column);
            let Some(long) = self.long_column(column) else {
                add_entries(entries, value, scores);
                continue;
            };
            for &label in ranked.iter() {
                scores[label as usize] += f64::from(long.weight(entries, label)) * f64::from(value);
            }
        }
        sort_best_first(scores, ranked);
    }

    /// The weights of `column` that the first pass visits.
    #[inline]
    fn first_pass(&self, column: u32, value: f32) -> &[(u32, f32)] {
        match self.long_column(column) {
            Some(long) if value < 0.0 => &long.lowest,
            Some(long) => &long.highest,
            None => self.weights.column(column),
        }
    }

    #[inline]
    fn long_column(&self, column: u32) -> Option<&LongColumn> {
        let is_long = self.weights.column(column).len() > self.longest_short;
        is_long.then(|| &self.long[self.places[column as usize] as usize])
    }
}

/// The mean over the weights of their column's length. Rows meet the long columns most often, so
/// this says more of their cost than the mean over the columns does.
fn typical_length(model: &Model) -> f64 {
    let mut lengths = vec![0u32; model.features.names.len()];
    for classifier in &model.classifiers {
        for &column in &classifier.columns {
            lengths[column as usize] += 1;
        }
    }
    let squares: f64 = lengths.iter().map(|&own| f64::from(own).powi(2)).sum();
    squares / model.nonzeros().max(1) as f64
}

/// The ways into a column that is too long to walk.
#[derive(Debug)]
struct LongColumn {
    /// The weights that add most when the value is positive.
    highest: Vec<(u32, f32)>,
    /// The weights that add most when the value is negative.
    lowest: Vec<(u32, f32)>,
    bitmap: Vec<Word>,
}

/// Which of 32 labels have a weight in a column.
#[derive(Clone, Copy, Debug, Default)]
struct Word {
    bits: u32,
    /// The column's weights for the labels before these.
    before: u32,
}

impl LongColumn {
    /// The `entries` are in the order of their labels, and more than twice [`STRONGEST`].
    fn new(entries: &[(u32, f32)], labels: usize) -> Self {
        let mut bitmap = vec![Word::default(); labels.div_ceil(32)];
        for (at, &(label, _)) in entries.iter().enumerate().rev() {
            let word = &mut bitmap[label as usize / 32];
            word.bits |= 1 << (label % 32);
            word.before = at as u32;
        }
        let mut by_weight = entries.to_vec();
        let (lowest, _, rest) =
            by_weight.select_nth_unstable_by(STRONGEST, |left, right| left.1.total_cmp(&right.1));
        rest.select_nth_unstable_by(STRONGEST - 1, |left, right| right.1.total_cmp(&left.1));
        Self {
            highest: rest[..STRONGEST].to_vec(),
            lowest: lowest.to_vec(),
            bitmap,
        }
    }

    /// The weight of `label` among the column's `entries`, or 0.
    fn weight(&self, entries: &[(u32, f32)], label: u32) -> f32 {
        let word = self.bitmap[label as usize / 32];
        let bit = 1 << (label % 32);
        let at = word.before + (word.bits & (bit - 1)).count_ones();
        // A branch here could not be predicted, and would hold up the loads that follow.
        let is_there = word.bits & bit != 0;
        let weight = entries[select_unpredictable(is_there, at, 0) as usize].1;
        f32::from_bits(select_unpredictable(is_there, weight.to_bits(), 0))
    }
}
