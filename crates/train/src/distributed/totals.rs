//! What is known of all parts together, before the first pass.

use irsmd_core::{Features, Task};

use super::part::Whole;
use crate::fault::{Fault, Result};
use crate::plan::{ClusterShape, Survey};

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

    /// Until the first pass has counted them, every row is taken to have one entry.
    pub(super) fn survey(&self, rounds: Option<u32>) -> Survey {
        let (task, undetected) = match self.labels.len() {
            2 => (Task::TwoClasses, 1),
            _ => (Task::Multiclass, 0),
        };
        let rows = self.rows() as f64;
        let heaviest_part = self.part_weights.iter().copied().fold(0.0, f64::max);
        Survey {
            fingerprint: 0,
            task,
            labels: self.labels.clone(),
            detected: (0..)
                .zip(self.label_rows.clone())
                .skip(undetected)
                .collect(),
            shares: self.label_weights[undetected..]
                .iter()
                .map(|own| own / self.weight())
                .collect(),
            rows,
            distinct_rows: rows,
            weighted_rows: rows,
            draws: None,
            columns: self.features.names.len(),
            entries: rows,
            given_squared_norm: 1.0,
            is_compact: self.features.is_compact(),
            has_fixed_intercepts: self.features.has_fixed_intercepts(),
            is_out_of_scale: false,
            bytes: 0,
            memory: u64::MAX,
            valid: None,
            earlier: None,
            cluster: Some(ClusterShape {
                parts: self.part_rows.len() as u32,
                full_parts: self.weight() / heaviest_part,
                rounds,
            }),
        }
    }
}
