//! Walks the rows that can be scored, one at a time.

use irsmd_core::Result;
use irsmd_data::Dataset;

use super::truth::Truth;
use crate::Model;

/// A model's answer for one row, beside the truth.
pub(super) struct ScoredRow<'a> {
    /// Counted from 0.
    pub row: usize,
    pub probabilities: &'a [f64],
    pub best: u32,
    pub truth: &'a [u32],
}

/// Visits the `rows` of `data` in order, and returns the names of the label numbers that `visit` saw.
pub(super) fn visit_scored<'a>(
    model: &'a Model,
    data: &'a Dataset,
    rows: impl IntoIterator<Item = usize>,
    mut visit: impl FnMut(ScoredRow<'_>),
) -> Result<Vec<&'a str>> {
    let scorer = model.weights_for(data)?;
    let truth = Truth::new(model, data)?;
    let mut scores = Vec::new();
    let mut labels = Vec::new();
    let index = data.index();
    for number in rows {
        let row = index.row(number);
        if truth.of(row, &mut labels) {
            scorer.score(row, &mut scores);
            let best = model.task.best(&scores);
            model.calibrate(&mut scores);
            visit(ScoredRow {
                row: number,
                probabilities: &scores,
                best,
                truth: &labels,
            });
        }
    }
    Ok(truth.names)
}
