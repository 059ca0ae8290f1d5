//! What kind of question a model answers.

use serde::{Deserialize, Serialize};

/// How scores become labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    /// One classifier, for the second of two labels.
    TwoClasses,
    /// As `TwoClasses`, where the first label stands for every row without the second.
    OneAgainstRest,
    /// A classifier for each label; the best score wins.
    Multiclass,
    /// A classifier for each label; all above their thresholds win.
    Multilabel {
        /// If none is above its threshold, the best wins: every training row had a label.
        at_least_one: bool,
    },
    /// One classifier, whose score is the number that is predicted. The one label names it.
    Regression,
}

impl Task {
    /// Whether a single classifier decides between two labels.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::TwoClasses | Self::OneAgainstRest)
    }

    /// The label with the best score; the first, of equals.
    #[inline]
    pub fn best(self, scores: &[f64]) -> u32 {
        if self.is_binary() {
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

    /// Puts the predicted labels into `chosen`, best first. Only a multilabel task asks for a label's
    /// `threshold`.
    #[inline]
    pub fn choose(self, scores: &[f64], threshold: impl Fn(usize) -> f32, chosen: &mut Vec<u32>) {
        chosen.clear();
        let Self::Multilabel { at_least_one } = self else {
            chosen.push(self.best(scores));
            return;
        };
        for (label, &score) in scores.iter().enumerate() {
            if score > f64::from(threshold(label)) {
                chosen.push(label as u32);
            }
        }
        chosen.sort_by(|&left, &right| scores[right as usize].total_cmp(&scores[left as usize]));
        if at_least_one && chosen.is_empty() {
            chosen.push(self.best(scores));
        }
    }
}
