//! What is known of all parts together, before the first pass.

use irsmd_core::{Features, Task};

use super::part::Whole;
use crate::fault::{Fault, Result};
use crate::plan::{ClusterShape, LabelCounts, Survey};

/// An answer has at least four numbers for each column, and Spark moves no value past 2 GiB.
const MAX_COLUMNS: usize = 100_000_000;

/// What is known of all parts together, before the first pass.
pub struct Totals {
    /// The rows of each part.
    pub part_rows: Vec<u64>,
    /// The sum of the rows' weights, in each part.
    pub part_weights: Vec<f64>,
    /// The columns of the whole.
    pub features: Features,
    /// The classes, in sort order.
    pub labels: Vec<String>,
    /// The rows of each class.
    pub label_rows: Vec<u64>,
    /// The sum of their weights.
    pub label_weights: Vec<f64>,
}

impl Totals {
    pub(super) fn rows(&self) -> u64 {
        self.part_rows.iter().sum()
    }

    fn weight(&self) -> f64 {
        self.part_weights.iter().sum()
    }

    /// No rows are held yet.
    pub(super) fn whole(&self) -> Result<Whole> {
        let columns = self.features.names.len();
        match &self.labels[..] {
            [] => Err(Fault::NoLabels),
            [only] => Err(Fault::OneClass(only.clone())),
            _ if columns == 0 => Err(Fault::NoFeatures),
            _ if columns > MAX_COLUMNS => Err(Fault::TooWideForRounds {
                columns,
                most: MAX_COLUMNS,
            }),
            _ if self.weight() <= 0.0 => Err(Fault::NoWeight),
            _ => Ok(Whole {
                parts: self.part_rows.len(),
                columns,
                classes: self.labels.len(),
                draws_per_weight: self.rows() as f64 / self.weight(),
                holdout_one_in: None,
            }),
        }
    }

    pub(super) fn survey(&self, rounds: Option<u32>) -> Survey {
        let (task, undetected) = match self.labels.len() {
            2 => (Task::TwoClasses, 1),
            _ => (Task::Multiclass, 0),
        };
        let rows = self.rows() as f64;
        let heaviest_part = self.part_weights.iter().copied().fold(0.0, f64::max);
        let shares: Vec<f64> = self
            .label_weights
            .iter()
            .map(|own| own / self.weight())
            .collect();
        // Weights matter to a plan only where they move the classes' shares.
        let is_moved = |(share, &own): (&f64, &u64)| (share * rows - own as f64).abs() >= 0.5;
        let is_weighted = shares.iter().zip(&self.label_rows).any(is_moved);
        let counts = LabelCounts {
            task,
            labels: self.labels.clone(),
            detected: (0..)
                .zip(self.label_rows.clone())
                .skip(undetected)
                .collect(),
            shares: shares[undetected..].to_vec(),
            rows,
            weighted: is_weighted.then_some((rows, rows as u32)),
        };
        Survey {
            cluster: Some(ClusterShape {
                parts: self.part_rows.len() as u32,
                full_parts: self.weight() / heaviest_part,
                rounds,
            }),
            ..Survey::new(counts, &self.features)
        }
    }
}
