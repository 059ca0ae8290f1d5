//! A model's parts.

use crate::{Features, Loss, Names, SeenIndices};

use super::calibration::Calibration;
use super::classifier::{Classifier, used_columns};
use super::task::Task;

/// All of a model but its columns and weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// How scores become labels.
    pub task: Task,
    /// In sort order; of two, the negative comes first.
    pub labels: Vec<String>,
    /// `F`
    pub loss: Loss,
    /// The weight of the squares in `h`.
    pub mu: f64,
    /// How scores become probabilities.
    pub calibration: Calibration,
    /// The steps that were taken.
    pub step: u64,
    /// The settings of the run, by flag name, for people to read.
    pub settings: Vec<(String, String)>,
}

/// A trained linear classifier, with all that it needs to read new input.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearModel {
    /// All but the columns and weights.
    pub description: Description,
    /// The columns.
    pub features: Features,
    /// The LIBSVM indices that training saw.
    pub seen: SeenIndices,
    /// One for two classes, else one for each label.
    pub classifiers: Vec<Classifier>,
}

impl LinearModel {
    /// The labels, in sort order. Of two classes, the second is the positive one.
    pub fn labels(&self) -> &[String] {
        &self.description.labels
    }

    /// The number of non-zero weights, intercepts aside.
    pub fn nonzeros(&self) -> usize {
        self.classifiers
            .iter()
            .map(|classifier| classifier.weights.len())
            .sum()
    }

    /// `h(x) = ‖x‖₁ + (μ/2)‖x‖²`, over the weights of all labels.
    pub fn penalty(&self) -> f64 {
        let mut sum = 0.0;
        for classifier in &self.classifiers {
            for &weight in &classifier.weights {
                let x = f64::from(weight);
                sum = sum + x.abs() + self.description.mu / 2.0 * x * x;
            }
        }
        sum
    }

    /// A model from classifiers over the columns of `features`. Indices without a weight are left
    /// out; terms stay, since the length of a row depends on them all.
    pub fn new(
        description: Description,
        features: &Features,
        seen: SeenIndices,
        mut classifiers: Vec<Classifier>,
    ) -> Self {
        if matches!(features.names, Names::Terms(_)) {
            return Self {
                description,
                features: features.clone(),
                seen,
                classifiers,
            };
        }
        let (used, new_number) = used_columns(&classifiers, features.names.len());
        for classifier in &mut classifiers {
            for column in &mut classifier.columns {
                *column = new_number[*column as usize];
            }
        }
        Self {
            description,
            features: features.select(&used),
            seen,
            classifiers,
        }
    }

    /// Gives the labels new `names`, in their order, and adds to the listed settings.
    pub fn relabel(&mut self, names: Vec<String>, settings: Vec<(String, String)>) {
        assert_eq!(names.len(), self.labels().len());
        self.description.labels = names;
        self.description.settings.extend(settings);
    }

    /// The value of one of the listed settings.
    pub fn setting(&self, key: &str) -> Option<&str> {
        let found = self.description.settings.iter().find(|(own, _)| own == key);
        found.map(|(_, value)| value.as_str())
    }

    /// Each classifier with the label that it detects.
    pub fn labelled_classifiers(&self) -> impl Iterator<Item = (&str, &Classifier)> {
        let detected = &self.labels()[usize::from(self.description.task.is_binary())..];
        detected.iter().map(String::as_str).zip(&self.classifiers)
    }
}
