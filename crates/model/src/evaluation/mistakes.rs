//! Where a model fails.

use irsmd_core::{Renumbered, Result};
use irsmd_data::Dataset;

use super::walk::visit_scored;
use crate::Model;
use irsmd_core::Evidence;

/// The features that explain one mistake.
const EVIDENCE_SHOWN: usize = 5;

/// A row whose best label is wrong.
#[derive(Debug)]
pub struct Mistake<'a> {
    /// Counted from 0.
    pub row: usize,
    /// Its true labels.
    pub truth: Vec<&'a str>,
    /// The model's best label.
    pub predicted: &'a str,
    /// What the model gave that label.
    pub probability: f64,
    /// What spoke for it.
    pub evidence: Vec<Evidence<'a>>,
}

/// A [`Mistake`] before its labels are named and its evidence is found.
struct WrongRow {
    row: usize,
    truth: Vec<u32>,
    best: u32,
    probability: f64,
}

/// For the other crates of irsmd.
#[doc(hidden)]
impl Model {
    /// The rows whose best label is wrong, the most confident first. Only the first `explained` get
    /// their evidence.
    pub fn mistakes<'a>(&'a self, data: &'a Dataset, explained: usize) -> Result<Vec<Mistake<'a>>> {
        let mut wrong_rows = Vec::new();
        let names = visit_scored(self, data, 0..data.rows(), |scored| {
            if scored.truth.contains(&scored.best) {
                return;
            }
            let (classifier, sign) = self.side_of(scored.best);
            // The negative of two classes has the rest of the positive one's probability.
            let probability = 0.5 + f64::from(sign) * (scored.probabilities[classifier] - 0.5);
            wrong_rows.push(WrongRow {
                row: scored.row,
                truth: scored.truth.to_vec(),
                best: scored.best,
                probability,
            });
        })?;
        wrong_rows.sort_by(|left, right| right.probability.total_cmp(&left.probability));

        let column_of = data.features().names.positions_in(&self.features.names);
        let index = data.index();
        let mut entries = Renumbered::default();
        let mut mistakes = Vec::new();
        for wrong in wrong_rows {
            let mut evidence = Vec::new();
            if mistakes.len() < explained {
                entries.fill_from(index.row(wrong.row), &column_of);
                evidence = self.explain(entries.row(&[], 1.0), wrong.best, EVIDENCE_SHOWN);
            }
            mistakes.push(Mistake {
                row: wrong.row,
                truth: wrong
                    .truth
                    .iter()
                    .map(|&label| names[label as usize])
                    .collect(),
                predicted: names[wrong.best as usize],
                probability: wrong.probability,
                evidence,
            });
        }
        Ok(mistakes)
    }
}
