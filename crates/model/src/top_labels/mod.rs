//! Finds the best of thousands of labels without visiting every weight of a common word.
//!
//! A first pass adds up the short columns in full, and only the strongest weights of the long ones.
//! The labels that lead then are the candidates, and a second pass gives them their exact scores.
//! So a label can be missed, but no score is ever approximate.

mod by_label;
mod strongest;

use std::cmp::Reverse;
use std::hint::black_box;
use std::sync::OnceLock;

use irsmd_core::{NO_COLUMN, Row};

use self::by_label::ByLabel;
use self::strongest::{STRONGEST, Strongest};
use crate::Model;
use irsmd_core::by_column::{ByColumn, Entry, add_entries, column_lengths};
use irsmd_core::ranking::{select_best, sort_best_first};
use irsmd_core::{Task, WeightTable};

/// With fewer labels, scoring them all is quick enough.
const FEWEST_LABELS: usize = 1000;
/// The candidates are so many, and more for each label that is wanted.
const SPARE_CANDIDATES: usize = 8;
const CANDIDATES_PER_WANTED: usize = 4;
/// The wanted labels of a multilabel model that is to give all above their thresholds.
const USUAL_LABELS: usize = 8;
const CACHE_LINE: usize = 64;

/// A model's weights, laid out for finding the best labels of rows that have its columns.
#[derive(Debug)]
pub struct TopLabelIndex {
    model: Model,
    intercepts: Vec<f32>,
    short: ByColumn,
    /// For each long column, its place among them; else [`NO_COLUMN`]. The longest come first, so
    /// the weights that a row needs of one label lie close together.
    places: Vec<u32>,
    long: ByLabel,
    highest: Strongest,
    /// For negative values, which text does not have.
    lowest: OnceLock<Strongest>,
    long_columns: usize,
    /// For multilabel rows with too many labels for a shortlist.
    all_labels: OnceLock<WeightTable>,
}

/// What a thread keeps from row to row.
#[derive(Debug, Default)]
pub struct TopLabelBuffers {
    /// The scores of the first pass.
    rough: Vec<f32>,
    /// The places of the row's long columns.
    places: Vec<u32>,
    /// Candidate after candidate, for each of those: where its weight lies, and the weight.
    found: Vec<u32>,
    weights: Vec<f32>,
}

impl TopLabelIndex {
    /// None if the model has too few labels or too short columns for it to pay.
    pub fn for_model(model: &Model) -> Option<Self> {
        let labels = model.classifiers.len();
        if labels < FEWEST_LABELS {
            return None;
        }
        let classifiers = &model.classifiers;
        let columns = model.features.names.len();
        let lengths = column_lengths(classifiers, columns, |column| column);
        // The second bound keeps the bitmaps under four times the size of their weights.
        let longest_short = STRONGEST.max(labels / 64);
        if typical_length(&lengths) < 3.0 * longest_short as f64 {
            return None;
        }
        let is_long = |&column: &usize| lengths[column] as usize > longest_short;
        let mut long_columns: Vec<usize> = (0..columns).filter(is_long).collect();
        long_columns.sort_by_key(|&column| Reverse(lengths[column]));
        let mut places = vec![NO_COLUMN; columns];
        for (&column, place) in long_columns.iter().zip(0..) {
            places[column] = place;
        }

        let count = long_columns.len();
        let if_short = |column: u32| match places[column as usize] {
            NO_COLUMN => column,
            _ => NO_COLUMN,
        };
        let (highest, (short, long)) = rayon::join(
            || Strongest::new(classifiers, &places, count, 1.0),
            || {
                let short = ByColumn::new(classifiers, columns, if_short);
                (short, ByLabel::new(classifiers, &places, count))
            },
        );
        Some(Self {
            model: model.clone(),
            intercepts: classifiers.iter().map(|own| own.intercept).collect(),
            short,
            places,
            long,
            highest,
            lowest: OnceLock::new(),
            long_columns: count,
            all_labels: OnceLock::new(),
        })
    }

    /// As [`Model::top`]. Of the `scores`, only those of the `chosen` labels mean anything.
    pub fn top(
        &self,
        row: Row<'_>,
        count: usize,
        buffers: &mut TopLabelBuffers,
        scores: &mut Vec<f64>,
        chosen: &mut Vec<u32>,
    ) {
        self.find_candidates(row, count, buffers, chosen);
        self.rank(row, buffers, scores, chosen);
        chosen.truncate(count);
    }

    /// As [`Model::choose`]. Of the `scores`, only those of the `chosen` labels mean anything.
    pub fn choose(
        &self,
        row: Row<'_>,
        buffers: &mut TopLabelBuffers,
        scores: &mut Vec<f64>,
        chosen: &mut Vec<u32>,
    ) {
        let Task::Multilabel { at_least_one } = self.model.task else {
            self.top(row, 1, buffers, scores, chosen);
            return;
        };
        self.find_candidates(row, USUAL_LABELS, buffers, chosen);
        self.rank(row, buffers, scores, chosen);
        let candidates = chosen.len();
        let best = chosen[0];
        chosen.retain(|&label| {
            scores[label as usize] > f64::from(self.model.classifiers[label as usize].threshold)
        });
        if chosen.len() > candidates / 4 {
            // A row with so many labels is likely to have more outside the candidates.
            let scorer = self
                .all_labels
                .get_or_init(|| WeightTable::for_model(&self.model));
            scorer.score(row, scores);
            self.model.choose(scores, chosen);
        } else if at_least_one && chosen.is_empty() {
            chosen.push(best);
        }
    }

    /// The first pass. Puts the candidates for the `wanted` best labels into `found`.
    fn find_candidates(
        &self,
        row: Row<'_>,
        wanted: usize,
        buffers: &mut TopLabelBuffers,
        found: &mut Vec<u32>,
    ) {
        let TopLabelBuffers { rough, places, .. } = buffers;
        self.touch(row);
        rough.clone_from(&self.intercepts);
        places.clear();
        for (column, value) in row.entries() {
            if let Some(place) = self.place_of(column) {
                self.strongest_for(value).add(place, value, rough);
                places.push(place);
                continue;
            }
            for entry in self.short.column(column) {
                rough[entry.classifier as usize] += entry.weight * value;
            }
        }
        let candidates = wanted.min(rough.len()) * CANDIDATES_PER_WANTED + SPARE_CANDIDATES;
        select_best(rough, candidates, found);
    }

    /// None if the column is short.
    #[inline]
    fn place_of(&self, column: u32) -> Option<u32> {
        Some(self.places[column as usize]).filter(|&place| place != NO_COLUMN)
    }

    fn strongest_for(&self, value: f32) -> &Strongest {
        if value >= 0.0 {
            return &self.highest;
        }
        let classifiers = &self.model.classifiers;
        self.lowest
            .get_or_init(|| Strongest::new(classifiers, &self.places, self.long_columns, -1.0))
    }

    /// A loop that only touches the weights has many of them on their way at once.
    fn touch(&self, row: Row<'_>) {
        let mut touched = 0;
        for &column in row.columns {
            if let Some(place) = self.place_of(column) {
                touched ^= self.highest.touch(place);
                continue;
            }
            let entries = self.short.column(column);
            for entry in entries.iter().step_by(CACHE_LINE / size_of::<Entry>()) {
                touched ^= entry.classifier;
            }
        }
        black_box(touched);
    }

    /// The second pass. Gives the `candidates` their scores, and sorts them best first.
    fn rank(
        &self,
        row: Row<'_>,
        buffers: &mut TopLabelBuffers,
        scores: &mut Vec<f64>,
        candidates: &mut [u32],
    ) {
        self.fetch_long_weights(candidates, buffers);
        scores.resize(self.intercepts.len(), 0.0);
        // The sums are in the row's order, so they equal the exact ones to the last bit.
        for &label in candidates.iter() {
            scores[label as usize] = self.intercepts[label as usize].into();
        }
        let long_columns = buffers.places.len();
        let mut long_so_far = 0;
        for (column, value) in row.entries() {
            if self.place_of(column).is_none() {
                add_entries(self.short.column(column), value, scores);
                continue;
            }
            for (number, &label) in candidates.iter().enumerate() {
                let weight = buffers.weights[number * long_columns + long_so_far];
                scores[label as usize] += f64::from(weight) * f64::from(value);
            }
            long_so_far += 1;
        }
        sort_best_first(scores, candidates);
    }

    /// In two loops, so that no trip to memory waits for another.
    fn fetch_long_weights(&self, candidates: &[u32], buffers: &mut TopLabelBuffers) {
        let TopLabelBuffers {
            places,
            found,
            weights,
            ..
        } = buffers;
        found.clear();
        for &label in candidates {
            let own = self.long.of(label);
            found.extend(places.iter().map(|&place| own.find(place)));
        }
        weights.clear();
        for (&label, found) in candidates.iter().zip(found.chunks(places.len().max(1))) {
            let own = self.long.of(label);
            weights.extend(found.iter().map(|&found| own.at(found)));
        }
    }
}

/// The mean over the weights of their column's length. Rows meet the long columns most often, so
/// this says more of their cost than the mean over the columns does.
fn typical_length(lengths: &[u32]) -> f64 {
    let lengths = lengths.iter().copied().map(f64::from);
    let squares: f64 = lengths.clone().map(|length| length * length).sum();
    squares / lengths.sum::<f64>().max(1.0)
}
