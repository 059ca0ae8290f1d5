//! A model's parts.

use super::calibration::Calibration;
use super::classifier::{Classifier, used_columns};
use super::task::Task;
use super::training::Training;
use crate::{Features, Loss, Names};

/// A trained linear model, with all that it needs to read new input.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearModel {
    /// How scores become labels.
    pub task: Task,
    /// In sort order; of two, the negative comes first.
    pub labels: Vec<String>,
    /// `F`
    pub loss: Loss,
    /// How scores become probabilities.
    pub calibration: Calibration,
    /// None if it always answers.
    pub threshold: Option<super::Threshold>,
    /// The columns.
    pub features: Features,
    /// One for two classes, else one for each label.
    pub classifiers: Vec<Classifier>,
    /// What it knows of its training.
    pub training: Training,
}

impl LinearModel {
    /// Leaves out the numbered columns that have no weight. Terms stay, since the length of a row
    /// may depend on them all.
    #[must_use]
    pub fn without_unused_indices(mut self) -> Self {
        if matches!(self.features.names, Names::Terms(_)) {
            return self;
        }
        let (used, new_number) = used_columns(&self.classifiers, self.features.names.len());
        for classifier in &mut self.classifiers {
            for column in &mut classifier.columns {
                *column = new_number[*column as usize];
            }
        }
        self.select_columns(&used);
        self
    }

    /// Keeps only these `columns`, in this order. The classifiers must be renumbered alike.
    pub fn select_columns(&mut self, columns: &[u32]) {
        self.features = self.features.select(columns);
        if let Some(statistics) = &mut self.training.column_statistics {
            *statistics = statistics.select(columns);
        }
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
                sum = sum + x.abs() + self.training.mu / 2.0 * x * x;
            }
        }
        sum
    }

    /// Gives the labels new `names`, in their order, and adds to the listed settings.
    pub fn relabel(&mut self, names: Vec<String>, settings: Vec<(String, String)>) {
        assert_eq!(names.len(), self.labels.len());
        self.labels = names;
        self.training.settings.extend(settings);
    }

    /// Each classifier with the label that it detects.
    pub fn labelled_classifiers(&self) -> impl Iterator<Item = (&str, &Classifier)> {
        let detected = &self.labels[usize::from(self.task.is_binary())..];
        detected.iter().map(String::as_str).zip(&self.classifiers)
    }
}
