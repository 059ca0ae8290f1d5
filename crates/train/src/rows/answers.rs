//! What some classifiers say of rows that they have not seen, beside the truth.

use irsmd_core::{Calibration, Classifier, Row, Task, WeightTable};
use irsmd_model::calibration::HoldoutScores;
use irsmd_solver::Loss;
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

/// Both tables have a number for each row, classifier after classifier.
pub(crate) struct Answers {
    pub rows: usize,
    pub scores: Vec<f32>,
    /// Whether the row has the classifier's label.
    pub truths: Vec<bool>,
}

/// How many of the rows were answered rightly.
#[derive(Default)]
pub(crate) struct Marks {
    /// All their labels are right.
    pub exact: usize,
    pub best_is_right: usize,
    /// Labels that were given wrongly or missed.
    pub wrong_labels: usize,
}

impl Answers {
    /// Of the `classifiers` of these `lanes`, over so many `columns`.
    pub(crate) fn of(
        classifiers: &[Classifier],
        lanes: &[Lane],
        columns: usize,
        rows: &[Row<'_>],
    ) -> Self {
        let scorer = WeightTable::new(classifiers, columns);
        let count = classifiers.len();
        let mut by_row = vec![0.0; count * rows.len()];
        let tasks = by_row.par_chunks_mut(count).zip(rows);
        let score = |exact: &mut Vec<f64>, (rounded, &row): (&mut [f32], &Row<'_>)| {
            scorer.score(row, exact);
            for (place, &score) in rounded.iter_mut().zip(exact.iter()) {
                *place = score as f32;
            }
        };
        tasks
            .with_min_len(1024 / count + 1)
            .for_each_init(Vec::new, score);

        let mut scores = Vec::with_capacity(by_row.len());
        let mut truths = Vec::with_capacity(by_row.len());
        for (number, lane) in lanes.iter().enumerate() {
            scores.extend(by_row.iter().skip(number).step_by(count));
            truths.extend(rows.iter().map(|row| row.labels.contains(&lane.label)));
        }
        Self {
            rows: rows.len(),
            scores,
            truths,
        }
    }

    /// The likeliest map from these scores to probabilities.
    pub(crate) fn calibration(&self, task: Task, loss: Loss) -> Calibration {
        let held = HoldoutScores {
            scores: &self.scores,
            truths: &self.truths,
            rows: self.rows,
        };
        irsmd_model::calibration::fit(task, loss, held)
    }

    /// The log loss of each row, once the scores are calibrated.
    pub(crate) fn log_losses(&self, task: Task, loss: Loss) -> Vec<f64> {
        let calibration = self.calibration(task, loss);
        let mut losses = vec![0.0; self.rows];
        for (row, loss) in losses.iter_mut().enumerate() {
            let (mut probabilities, truths) = self.of_row(row);
            calibration.apply(task, &mut probabilities);
            for (probability, is_true) in probabilities.into_iter().zip(truths) {
                if is_true {
                    *loss -= probability.max(1e-15).ln();
                } else if task != Task::Multiclass {
                    *loss -= (1.0 - probability).max(1e-15).ln();
                }
            }
        }
        losses
    }

    /// A multilabel task has `thresholds`.
    pub(crate) fn marks(&self, task: Task, thresholds: &[f32]) -> Marks {
        let mut marks = Marks::default();
        for row in 0..self.rows {
            let (scores, truths) = self.of_row(row);
            let mut best = 0;
            for (lane, &score) in scores.iter().enumerate() {
                if score > scores[best] {
                    best = lane;
                }
            }
            let given = given_labels(task, &scores, best, thresholds);
            let is_wrong = |&lane: &usize| given[lane] != truths[lane];
            let wrong = (0..given.len()).filter(is_wrong).count();
            let best_is_right = if task.is_binary() {
                wrong == 0
            } else {
                truths[best]
            };
            marks.exact += usize::from(wrong == 0);
            marks.best_is_right += usize::from(best_is_right);
            marks.wrong_labels += wrong;
        }
        marks
    }

    /// The rows of the class that has the most.
    pub(crate) fn commonest_class(&self, task: Task) -> usize {
        let own_rows = |truths: &[bool]| truths.iter().filter(|&&is_true| is_true).count();
        let most = self.truths.chunks(self.rows).map(own_rows).max();
        let most = most.unwrap_or_default();
        if task.is_binary() {
            most.max(self.rows - most)
        } else {
            most
        }
    }

    fn of_row(&self, row: usize) -> (Vec<f64>, Vec<bool>) {
        let scores = self.scores[row..].iter().step_by(self.rows);
        let truths = self.truths[row..].iter().step_by(self.rows);
        (
            scores.copied().map(f64::from).collect(),
            truths.copied().collect(),
        )
    }
}

/// For each classifier, whether a row with these `scores` gets its label.
fn given_labels(task: Task, scores: &[f64], best: usize, thresholds: &[f32]) -> Vec<bool> {
    let mut given = vec![false; scores.len()];
    for ((given, &score), &threshold) in given.iter_mut().zip(scores).zip(thresholds) {
        *given = score > threshold.into();
    }
    match task {
        Task::TwoClasses | Task::OneAgainstRest => given[0] = scores[0] > 0.0,
        Task::Multiclass => given[best] = true,
        Task::Multilabel { at_least_one } => given[best] |= at_least_one && !given.contains(&true),
    }
    given
}
