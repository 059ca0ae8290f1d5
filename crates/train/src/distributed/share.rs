//! One part's rows, in the columns of the whole.

use std::sync::Arc;

use irsmd_data::{Dataset, Names, Row};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::rows::{Holdout, RowWeights};

/// What all parts have in common.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Whole {
    pub columns: usize,
    pub classes: usize,
    /// How often a row of weight 1 is drawn in an epoch.
    pub draws_a_weight: f64,
    /// One row in so many stays out of training, for calibration.
    pub held_one_in: Option<u32>,
}

impl Whole {
    /// The class that each classifier detects.
    pub(super) fn detected(&self) -> std::ops::Range<u32> {
        u32::from(self.classes == 2)..self.classes as u32
    }

    /// The numbers that a classifier has in an iterate: its weights, and then its intercept.
    pub(super) fn stride(&self) -> usize {
        self.columns + 1
    }

    pub(super) fn holdout(&self, part: usize) -> Option<Holdout> {
        let one_in = self.held_one_in?;
        Some(Holdout::permanent(part as u32 % one_in, one_in))
    }
}

/// A part numbers its columns itself, and names each by its place in the whole. A row's one label
/// is the number of its class.
pub(super) struct Share<'a> {
    pub whole: Whole,
    pub data: &'a Dataset,
    pub number: usize,
    /// For each of the part's columns.
    pub places: Vec<usize>,
}

impl<'a> Share<'a> {
    pub(super) fn new(whole: Whole, data: &'a Dataset, number: usize) -> Result<Self> {
        let Names::Indices(places) = &data.features().names else {
            return Err(Error::Data("a part must have numbered columns".into()));
        };
        let columns = whole.columns;
        if let Some(place) = places.iter().find(|&&place| place >= columns as u64) {
            return Err(Error::Data(format!(
                "a vector has an entry at {place}, past the size {columns}"
            )));
        }
        let has_one_label_a_row = data.unlabelled_rows() + data.multilabel_rows() == 0;
        if data.labels().len() != whole.classes || !has_one_label_a_row {
            return Err(Error::Data("a part must give each row a class".into()));
        }
        Ok(Self {
            whole,
            data,
            number,
            places: places.iter().map(|&place| place as usize).collect(),
        })
    }

    pub(super) fn holdout(&self) -> Option<Holdout> {
        self.whole.holdout(self.number)
    }

    pub(super) fn weights(&self) -> Option<Arc<RowWeights>> {
        RowWeights::at_rate(self.data, self.whole.draws_a_weight).map(Arc::new)
    }

    /// Of a number for each column of the whole, those of the part's columns.
    pub(super) fn own(&self, of_whole: &[f32]) -> Vec<f32> {
        self.places.iter().map(|&place| of_whole[place]).collect()
    }
}

/// `weights` has one for each of the row's columns.
pub(super) fn score(row: Row<'_>, weights: &[f32], intercept: f32) -> f32 {
    let term = |(column, value): (u32, f32)| weights[column as usize] * value;
    row.entries().map(term).sum::<f32>() + intercept
}
