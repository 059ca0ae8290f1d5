//! What some classifiers say of rows that they have not seen, beside the truth.

use super::numbers::Units;
use crate::threshold::Given;
use irsmd_core::calibration::log_loss;
use irsmd_core::{Calibration, Classifier, Loss, Row, Task, WeightTable};
use irsmd_model::Prediction;
use irsmd_model::calibration::{self, HoldoutScores};
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

use super::marks::Marks;

/// Both tables have a number for each classifier, row after row.
pub(crate) struct Answers {
    pub classifiers: usize,
    pub scores: Vec<f32>,
    /// Whether the row has the classifier's label.
    pub truths: Vec<bool>,
    /// In regression, each row's standardised target; else empty.
    pub targets: Vec<f32>,
    /// How much each row counts.
    pub weights: Vec<f32>,
}

/// Each classifier's score, row after row. The `rows` have the first so many `columns`.
fn scores_of(classifiers: &[Classifier], columns: usize, rows: &[Row<'_>]) -> Vec<f32> {
    let table = WeightTable::new(classifiers, columns);
    let count = classifiers.len();
    let mut scores = vec![0.0; count * rows.len()];
    let score = |exact: &mut Vec<f64>, (rounded, &row): (&mut [f32], &Row<'_>)| {
        table.score(row, exact);
        for (place, &score) in rounded.iter_mut().zip(exact.iter()) {
            *place = score as f32;
        }
    };
    let tasks = scores.par_chunks_mut(count).zip(rows);
    tasks
        .with_min_len(1024 / count + 1)
        .for_each_init(Vec::new, score);
    scores
}

impl Answers {
    /// Of the `classifiers` of these `lanes`, over so many `columns`. In regression, each label has one of
    /// the `targets`.
    pub(crate) fn of(
        classifiers: &[Classifier],
        lanes: &[Lane],
        columns: usize,
        rows: &[Row<'_>],
        targets: &[f32],
    ) -> Self {
        let mut truths = Vec::with_capacity(lanes.len() * rows.len());
        for row in rows {
            truths.extend(lanes.iter().map(|lane| row.labels.contains(&lane.label)));
        }
        Self {
            classifiers: classifiers.len(),
            scores: scores_of(classifiers, columns, rows),
            truths,
            targets: rows
                .iter()
                .filter_map(|row| targets.get(*row.labels.first()? as usize))
                .copied()
                .collect(),
            weights: rows.iter().map(|row| row.weight).collect(),
        }
    }

    /// The likeliest map from these scores to probabilities.
    pub(crate) fn calibration(&self, task: Task, loss: Loss) -> Calibration {
        let holdout = HoldoutScores {
            scores: &self.scores,
            truths: &self.truths,
            weights: &self.weights,
        };
        calibration::fit(task, loss, holdout)
    }

    /// Those of a regression, in the target's `units`.
    pub(crate) fn predictions(&self, units: Units) -> Vec<Prediction> {
        let in_units = |number: f32| f64::from(number) * units.spread + units.center;
        let prediction = |row: usize| Prediction {
            row,
            predicted: in_units(self.scores[row]),
            truth: in_units(self.targets[row]),
            weight: self.weights[row].into(),
        };
        (0..self.targets.len()).map(prediction).collect()
    }

    /// The weighted loss of each row: a regression's own, or the log loss of the calibrated scores.
    pub(crate) fn losses(&self, task: Task, loss: Loss) -> Vec<f64> {
        if task == Task::Regression {
            let rows = self.scores.iter().zip(&self.targets).zip(&self.weights);
            return rows
                .map(|((&score, &target), &weight)| {
                    f64::from(weight) * loss.at(score.into(), target.into())
                })
                .collect();
        }
        let calibration = self.calibration(task, loss);
        let mut losses = Vec::with_capacity(self.weights.len());
        self.for_each_row(|scores, truths, weight| {
            calibration.apply(task, scores);
            let mut sum = 0.0;
            for (&probability, &is_true) in scores.iter().zip(truths) {
                if is_true {
                    sum += log_loss(probability);
                } else if task != Task::Multiclass {
                    sum += log_loss(1.0 - probability);
                }
            }
            losses.push(weight * sum);
        });
        losses
    }

    /// Each label that is given, with its probability under the `calibration`.
    pub(crate) fn given(
        &self,
        task: Task,
        thresholds: &[f32],
        calibration: Calibration,
    ) -> Vec<Given> {
        let mut given = Vec::new();
        let mut chosen = Vec::new();
        self.for_each_row(|scores, truths, weight| {
            task.choose(scores, |label| thresholds[label], &mut chosen);
            calibration.apply(task, scores);
            for &label in &chosen {
                let (probability, is_right) = match (task.is_binary(), label) {
                    (true, 0) => (1.0 - scores[0], !truths[0]),
                    (true, _) => (scores[0], truths[0]),
                    (false, _) => (scores[label as usize], truths[label as usize]),
                };
                given.push(Given {
                    probability,
                    is_right,
                    weight,
                });
            }
        });
        given
    }

    /// A multilabel task has `thresholds`.
    pub(crate) fn marks(&self, task: Task, thresholds: &[f32]) -> Marks {
        let mut marks = Marks::new(self.classifiers + usize::from(task.is_binary()));
        let mut truth = Vec::new();
        let mut chosen = Vec::new();
        self.for_each_row(|scores, truths, weight| {
            truth.clear();
            if task.is_binary() {
                truth.push(truths[0].into());
            } else {
                truth.extend((0..truths.len() as u32).filter(|&label| truths[label as usize]));
            }
            task.choose(scores, |label| thresholds[label], &mut chosen);
            marks.add(&truth, &chosen, task.best(scores), weight);
        });
        marks
    }

    fn for_each_row(&self, mut visit: impl FnMut(&mut [f64], &[bool], f64)) {
        let rows = self
            .scores
            .chunks(self.classifiers)
            .zip(self.truths.chunks(self.classifiers));
        let mut exact = Vec::new();
        for ((scores, truths), &weight) in rows.zip(&self.weights) {
            exact.clear();
            exact.extend(scores.iter().copied().map(f64::from));
            visit(&mut exact, truths, weight.into());
        }
    }
}
