//! From the scores of a row to its answer, as every front end gives it.

use crate::LinearModel;

/// Which labels an answer may have. By default, those that the model predicts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// For each label, whether it may be chosen. Classes then share all the probability.
    pub among: Option<Vec<bool>>,
    /// So many of the best labels, in place of the predicted ones.
    pub top: Option<usize>,
    /// A label that is less likely is left out, even if none remains.
    pub min_probability: Option<f64>,
}

/// The answer for one row. Its buffers serve again for the next.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// One for each classifier.
    pub scores: Vec<f64>,
    /// Best first.
    pub labels: Vec<u32>,
    /// One for each label of the model.
    pub probabilities: Vec<f64>,
}

impl LinearModel {
    /// Fills in the labels from the scores, without regard to their probabilities.
    #[inline]
    pub fn select(&self, selection: &Selection, answer: &mut Answer) {
        let Answer { scores, labels, .. } = answer;
        let is_binary = self.task.is_binary();
        if let Some(among) = selection.among.as_ref().filter(|_| !is_binary) {
            for (score, &is_allowed) in scores.iter_mut().zip(among) {
                *score = if is_allowed {
                    *score
                } else {
                    f64::NEG_INFINITY
                };
            }
        }
        match selection.top {
            Some(count) => self.top(scores, count, labels),
            None => self.choose(scores, labels),
        }
        if let Some(among) = &selection.among {
            labels.retain(|&label| among[label as usize]);
            if is_binary && labels.is_empty() {
                labels.extend((0..2).find(|&label| among[label as usize]));
            }
        }
    }

    /// Fills in the labels and the probabilities from the scores.
    pub fn answer(&self, selection: &Selection, answer: &mut Answer) {
        self.select(selection, answer);
        let probabilities = &mut answer.probabilities;
        probabilities.clone_from(&answer.scores);
        self.calibrate(probabilities);
        if self.task.is_binary() {
            // The one classifier speaks for the second label.
            probabilities.insert(0, 1.0 - probabilities[0]);
            if let Some(&[first, second]) = selection.among.as_deref()
                && first != second
            {
                probabilities.copy_from_slice(&[first.into(), second.into()]);
            }
        }
        if let Some(least) = selection.min_probability {
            answer
                .labels
                .retain(|&label| probabilities[label as usize] >= least);
        }
    }
}
