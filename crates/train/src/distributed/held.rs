//! The last pass: the parts score the rows that stayed out of training, for calibration.
//!
//! The answer has a table for each classifier's scores, and last one for the rows' classes, counted
//! from 1. Each part fills only its own rows of them, so the sum has the rows of all parts.

use irsmd_model::{Calibration, HeldScores, Task};
use irsmd_solver::Loss;
use serde::{Deserialize, Serialize};

use super::share::{Share, Whole, score};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Scoring {
    /// Laid out as an iterate, for the rows as they are.
    weights: Vec<f32>,
    /// Where the rows of each part start in a table, and then its length.
    starts: Vec<usize>,
}

impl Scoring {
    pub(super) fn new(whole: &Whole, part_rows: &[u64], weights: Vec<f32>) -> Self {
        let mut starts = vec![0];
        for (part, &rows) in part_rows.iter().enumerate() {
            let holdout = whole.holdout(part);
            let held = holdout.map_or(0, |holdout| holdout.numbers(rows as usize).count());
            starts.push(starts[part] + held);
        }
        Self { weights, starts }
    }

    fn rows(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn answer_length(&self, whole: &Whole) -> usize {
        (whole.detected().len() + 1) * self.rows()
    }

    pub(super) fn work(&self, share: &Share<'_>) -> Vec<f32> {
        let mut answer = vec![0.0; self.answer_length(&share.whole)];
        let Some(holdout) = share.holdout() else {
            return answer;
        };
        let rows = holdout.rows(share.data);
        let first = self.starts[share.number];
        let classifiers = self.weights.chunks(share.whole.stride());
        let classes_start = classifiers.len() * self.rows();
        for (number, classifier) in classifiers.enumerate() {
            let weights = share.own(classifier);
            let table = &mut answer[number * self.rows() + first..];
            for (place, &row) in table.iter_mut().zip(&rows) {
                *place = score(row, &weights, classifier[share.whole.columns]);
            }
        }
        for (place, row) in answer[classes_start + first..].iter_mut().zip(&rows) {
            // A row without weight keeps the 0, and is left out.
            if row.weight > 0.0 {
                *place = (row.labels[0] + 1) as f32;
            }
        }
        answer
    }

    /// From the sum of the parts' answers.
    pub(super) fn calibration(
        &self,
        sums: &[f32],
        whole: &Whole,
        task: Task,
        loss: Loss,
    ) -> Calibration {
        let (tables, classes) = sums.split_at(sums.len() - self.rows());
        let rows = classes.iter().filter(|&&class| class > 0.0).count();
        if rows == 0 {
            return Calibration::usual(loss);
        }
        let mut scores = Vec::new();
        let mut truths = Vec::new();
        for (table, detected) in tables.chunks(self.rows()).zip(whole.detected()) {
            for (&score, &class) in table.iter().zip(classes) {
                if class > 0.0 {
                    scores.push(score);
                    truths.push(class as u32 == detected + 1);
                }
            }
        }
        let held = HeldScores {
            scores: &scores,
            truths: &truths,
            rows,
        };
        Calibration::fit(task, loss, held).0
    }
}
