//! The last pass: the parts score the rows that stayed out of training.
//!
//! The answer has a table for each classifier's scores, and last one for the rows' classes. Each
//! part fills only its own rows of them, so the sum has the rows of all parts.

use irsmd_core::Classifier;
use irsmd_solver::lazy::Lane;
use serde::{Deserialize, Serialize};

use super::part::PartRows;
use crate::rows::Answers;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Scoring {
    /// The weights and the intercept of each classifier, for the rows as they are.
    classifiers: Vec<(Vec<(u32, f32)>, f32)>,
    /// Where the rows of each part start in a table, and then its length.
    starts: Vec<usize>,
}

impl Scoring {
    /// For parts with so many `holdout_rows` each.
    pub(super) fn new(classifiers: &[Classifier], holdout_rows: &[usize]) -> Self {
        let mut starts = vec![0];
        for (part, rows) in holdout_rows.iter().enumerate() {
            starts.push(starts[part] + rows);
        }
        let plain = |own: &Classifier| (own.entries().collect(), own.intercept);
        Self {
            classifiers: classifiers.iter().map(plain).collect(),
            starts,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn answer_length(&self) -> usize {
        (self.classifiers.len() + 1) * self.rows()
    }

    pub(super) fn work(&self, part: &PartRows<'_>) -> Vec<f32> {
        let mut answer = vec![0.0; self.answer_length()];
        let rows = part.held().rows(part.data);
        let own = self.starts[part.number]..self.starts[part.number + 1];
        let mut tables = answer.chunks_mut(self.rows().max(1));
        let mut dense = vec![0.0; part.whole.columns];
        for ((weights, intercept), table) in self.classifiers.iter().zip(&mut tables) {
            for &(column, weight) in weights {
                dense[column as usize] = weight;
            }
            let term = |(column, value): (u32, f32)| dense[part.places[column as usize]] * value;
            for (place, row) in table[own.clone()].iter_mut().zip(&rows) {
                *place = row.entries().map(term).sum::<f32>() + intercept;
            }
            for &(column, _) in weights {
                dense[column as usize] = 0.0;
            }
        }
        if let Some(classes) = tables.next() {
            for (place, row) in classes[own].iter_mut().zip(&rows) {
                *place = row.labels[0] as f32;
            }
        }
        answer
    }

    /// From the sum of the parts' answers.
    pub(super) fn read(&self, mut sums: Vec<f32>, lanes: &[Lane]) -> Answers {
        let classes = sums.split_off(sums.len() - self.rows());
        let mut truths = Vec::new();
        for lane in lanes {
            truths.extend(classes.iter().map(|&class| class as u32 == lane.label));
        }
        Answers {
            rows: self.rows(),
            scores: sums,
            truths,
        }
    }
}
