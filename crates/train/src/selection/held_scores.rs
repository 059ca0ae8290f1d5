//! Scores of held-out rows, laid out as calibration takes them.

use irsmd_data::Row;
use irsmd_model::{Classifier, Scorer};
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

/// The scores of `rows`, classifier after classifier.
pub(super) fn scores(classifiers: &[Classifier], columns: usize, rows: &[Row<'_>]) -> Vec<f32> {
    let scorer = Scorer::new(classifiers, columns);
    let count = classifiers.len();
    let mut by_row = vec![0.0; count * rows.len()];
    let tasks = by_row
        .par_chunks_mut(count)
        .zip(rows)
        .with_min_len(1024 / count + 1);
    tasks.for_each_init(Vec::new, |exact, (rounded, &row)| {
        scorer.score(row, exact);
        for (place, &score) in rounded.iter_mut().zip(exact.iter()) {
            *place = score as f32;
        }
    });
    let mut by_classifier = Vec::with_capacity(by_row.len());
    for classifier in 0..count {
        by_classifier.extend(by_row.iter().skip(classifier).step_by(count));
    }
    by_classifier
}

/// Whether each of `rows` has the label, lane after lane.
pub(super) fn truths(lanes: &[Lane], rows: &[Row<'_>]) -> Vec<bool> {
    let mut truths = Vec::with_capacity(lanes.len() * rows.len());
    for lane in lanes {
        truths.extend(rows.iter().map(|row| row.labels.contains(&lane.label)));
    }
    truths
}
