//! From the scores of a row to its probabilities and its labels.

use super::calibration::to_shares;
use super::ranking::{select_best, sort_best_first};
use crate::{LinearModel, Task};

impl LinearModel {
    /// Turns the scores of a row into probabilities.
    pub fn calibrate(&self, scores: &mut [f64]) {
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
        chosen.clear();
        let Task::Multilabel { at_least_one } = self.task else {
            chosen.push(self.best(scores));
            return;
        };
        for (label, &score) in scores.iter().enumerate() {
            if score > f64::from(self.classifiers[label].threshold) {
                chosen.push(label as u32);
            }
        }
        chosen.sort_by(|&left, &right| scores[right as usize].total_cmp(&scores[left as usize]));
        if at_least_one && chosen.is_empty() {
            chosen.push(self.best(scores));
        }
    }

    /// Puts the `count` best labels into `chosen`, best first.
    pub fn top(&self, scores: &[f64], count: usize, chosen: &mut Vec<u32>) {
        chosen.clear();
        if self.task.is_binary() {
            let best = self.best(scores);
            chosen.extend([best, 1 - best]);
            chosen.truncate(count);
            return;
        }
        select_best(scores, count, chosen);
        sort_best_first(scores, chosen);
    }

    /// The label with the best score; the first, of equals.
    #[inline]
    pub fn best(&self, scores: &[f64]) -> u32 {
        if self.task.is_binary() {
            return u32::from(scores[0] > 0.0);
        }
        let mut best = 0;
        let mut best_score = scores[0];
        for (label, &score) in scores.iter().enumerate() {
            if score > best_score {
                best = label;
                best_score = score;
            }
        }
        best as u32
    }
}
