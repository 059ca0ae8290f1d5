//! From the scores of a row to its probabilities and its labels.

use super::Task;
use super::calibration::to_shares;
use super::ranking::{select_best, sort_best_first};
use crate::LinearModel;

impl LinearModel {
    /// What a classifier's sum is multiplied by, and what is then added, to give its score.
    pub fn units(&self) -> (f64, f64) {
        match self.task {
            Task::Regression => (self.calibration.slope, self.calibration.offset),
            _ => (1.0, 0.0),
        }
    }

    /// The number that each label is; none unless all are numbers.
    pub fn label_values(&self) -> Option<Vec<f64>> {
        self.labels
            .iter()
            .map(|label| crate::labels::number(label))
            .collect()
    }

    /// Turns the scores of a row into probabilities. A regression's number stays.
    pub fn calibrate(&self, scores: &mut [f64]) {
        if self.task == Task::Regression {
            return;
        }
        if self.stands_for_shares(scores) {
            to_shares(self.task, self.loss, scores);
        } else {
            self.calibration.apply(self.task, scores);
        }
    }

    /// Fixed intercepts stand for the labels' shares, and so do `scores` to which no
    /// term has added. Those of labels that are ruled out do not count.
    pub fn stands_for_shares(&self, scores: &[f64]) -> bool {
        if !self.features.has_fixed_intercepts() {
            return false;
        }
        let mut pairs = scores.iter().zip(&self.classifiers);
        pairs.all(|(&score, own)| score == f64::from(own.intercept) || score == f64::NEG_INFINITY)
    }

    /// Puts the predicted labels into `chosen`, best first.
    #[inline]
    pub fn choose(&self, scores: &[f64], chosen: &mut Vec<u32>) {
        self.task
            .choose(scores, |label| self.classifiers[label].threshold, chosen);
    }

    /// Puts the `count` best labels into `chosen`, best first.
    pub fn top(&self, scores: &[f64], count: usize, chosen: &mut Vec<u32>) {
        chosen.clear();
        if self.task.is_binary() {
            let best = self.task.best(scores);
            chosen.extend([best, 1 - best]);
            chosen.truncate(count);
            return;
        }
        select_best(scores, count, chosen);
        sort_best_first(scores, chosen);
    }
}
