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
}

impl Task {
    /// Whether a single classifier decides between two labels.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::TwoClasses | Self::OneAgainstRest)
    }
}
