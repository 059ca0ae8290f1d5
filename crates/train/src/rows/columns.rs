//! The columns under their scales: between the solver's weights and the model's.

use irsmd_core::Classifier;
use irsmd_model::prune;
use irsmd_solver::lazy::Weights;

#[derive(Default)]
pub(crate) struct ScaledColumns {
    /// What each column is multiplied by; empty if none is.
    pub scales: Vec<f32>,
    /// Of the scaled columns. Weights are ranked by them.
    pub norms: Vec<f32>,
}

impl ScaledColumns {
    /// For columns that have these `norms` before they are scaled.
    pub(crate) fn new(scales: Vec<f32>, mut norms: Vec<f32>) -> Self {
        for (norm, scale) in norms.iter_mut().zip(&scales) {
            *norm *= scale;
        }
        Self { scales, norms }
    }

    pub(crate) fn scale(&self, column: u32) -> f32 {
        self.scales.get(column as usize).copied().unwrap_or(1.0)
    }

    /// The solver's `average` as a classifier for the original rows, without their `tail`.
    pub(crate) fn pruned(&self, average: &Weights, tail: f64) -> Classifier {
        let mut kept = prune::drop_tail(&average.columns, &self.norms, tail);
        kept.intercept = average.intercept;
        // A column that is not used still holds the weight at which it started.
        if self.scales.contains(&0.0) {
            let is_used = |&(column, _): &(u32, f32)| self.scale(column) != 0.0;
            (kept.columns, kept.weights) = kept.entries().filter(is_used).unzip();
        }
        for (weight, &column) in kept.weights.iter_mut().zip(&kept.columns) {
            *weight *= self.scale(column);
        }
        kept
    }

    /// Some of the `columns`, numbered from 0.
    pub(crate) fn select(&self, columns: &[u32]) -> Self {
        Self {
            scales: columns.iter().map(|&column| self.scale(column)).collect(),
            norms: columns
                .iter()
                .map(|&column| self.norms[column as usize])
                .collect(),
        }
    }

    /// The weights that `classifier` has in these columns.
    pub(crate) fn within(&self, classifier: &Classifier) -> impl Iterator<Item = (u32, f32)> {
        let is_here = |&(column, _): &(u32, f32)| (column as usize) < self.norms.len();
        classifier.entries().take_while(is_here)
    }

    /// The same, for the scaled rows.
    pub(crate) fn scaled(&self, classifier: &Classifier) -> impl Iterator<Item = (u32, f32)> {
        let scaled = |(column, weight)| (column, weight / self.scale(column));
        self.within(classifier).map(scaled)
    }

    /// The norms of the columns as they are given.
    pub(crate) fn unscaled_norms(&self) -> Vec<f32> {
        let unscaled = |(norm, column)| norm / self.scale(column);
        self.norms.iter().zip(0..).map(unscaled).collect()
    }
}
