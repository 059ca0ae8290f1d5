//! One part's rows, in the columns of the whole.

use irsmd_core::{Names, Renumbered};
use irsmd_data::Dataset;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::rows::{HoldoutRows, RowWeights, Share, hash_of, key_of, keys_of_share};

/// What all parts have in common.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Whole {
    pub parts: usize,
    pub columns: usize,
    pub classes: usize,
    /// How often a row of weight 1 is drawn in an epoch.
    pub draws_per_weight: f64,
    /// One row in so many stays out of training, for calibration.
    pub holdout_one_in: Option<u32>,
}

impl Whole {
    pub(super) fn holdout_share(&self) -> Option<Share> {
        self.holdout_one_in.map(|of| Share { number: 0, of })
    }
}

/// A part numbers its columns itself, and names each by its place in the whole. A row's one label
/// is the number of its class.
pub(super) struct PartRows<'a> {
    pub whole: Whole,
    pub data: &'a Dataset,
    pub number: usize,
    /// For each of the part's columns.
    pub places: Vec<usize>,
}

impl<'a> PartRows<'a> {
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
        if number >= whole.parts {
            return Err(Error::Data(format!("there is no part {number}")));
        }
        Ok(Self {
            whole,
            data,
            number,
            places: places.iter().map(|&place| place as usize).collect(),
        })
    }

    /// Keys go by the columns of the whole, so copies in different parts agree.
    pub(super) fn held(&self) -> HoldoutRows {
        let Some(share) = self.whole.holdout_share() else {
            return HoldoutRows::default();
        };
        let keys = keys_of_share(share);
        let places: Vec<u32> = self.places.iter().map(|&place| place as u32).collect();
        let mut in_the_whole = Renumbered::default();
        let numbers = self.data.iter().enumerate().filter_map(|(number, row)| {
            in_the_whole.fill_from(row, &places);
            let key = key_of(hash_of(in_the_whole.row(&[], 1.0)));
            (keys.contains(&key) && row.weight > 0.0).then_some(number)
        });
        HoldoutRows::with(numbers)
    }

    pub(super) fn weights(&self) -> Option<RowWeights> {
        RowWeights::at_rate(self.data, self.whole.draws_per_weight)
    }

    /// Of a number for each column of the whole, those of the part's columns.
    pub(super) fn own(&self, of_whole: &[f32]) -> Vec<f32> {
        self.places.iter().map(|&place| of_whole[place]).collect()
    }
}
