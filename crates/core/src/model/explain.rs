//! Which features speak for a label.

use super::Task;
use std::borrow::Cow;

use crate::Row;

use crate::LinearModel;

/// A feature's name, with how much it speaks for a label.
pub type Evidence<'a> = (Cow<'a, str>, f32);

impl LinearModel {
    /// The `count` largest weights that speak for `label`.
    pub fn strongest(&self, label: u32, count: usize) -> Vec<Evidence<'_>> {
        let (classifier, sign) = self.side_of(label);
        let mut weights = Vec::new();
        for (column, weight) in self.classifiers[classifier].entries() {
            weights.push((column, sign * weight));
        }
        self.largest(weights, count)
    }

    /// The `count` largest parts of the score of `row` that speak for `label`. The row has the
    /// model's columns.
    pub fn explain(&self, row: Row<'_>, label: u32, count: usize) -> Vec<Evidence<'_>> {
        let (classifier, sign) = self.side_of(label);
        let classifier = &self.classifiers[classifier];
        let mut parts = Vec::new();
        for (column, value) in row.entries() {
            if let Ok(at) = classifier.columns.binary_search(&column) {
                parts.push((column, sign * value * classifier.weights[at]));
            }
        }
        self.largest(parts, count)
    }

    /// The classifier that decides `label`, and the sign of the scores that speak for it.
    pub fn side_of(&self, label: u32) -> (usize, f32) {
        if !self.task.is_binary() {
            return (label as usize, 1.0);
        }
        let sign = if label == 0 { -1.0 } else { 1.0 };
        (0, sign)
    }

    /// Names the `count` columns with the largest `amounts` above 0; in regression, of either sign.
    fn largest(&self, mut amounts: Vec<(u32, f32)>, count: usize) -> Vec<Evidence<'_>> {
        amounts.retain(|&(_, amount)| amount > 0.0 || self.task == Task::Regression);
        amounts.sort_by(|(_, left), (_, right)| right.abs().total_cmp(&left.abs()));
        amounts.truncate(count);
        let named = |(column, amount)| {
            (
                self.features.names.get(column),
                amount * self.units().0 as f32,
            )
        };
        amounts.into_iter().map(named).collect()
    }
}
