//! What the coordinator asks of every part.

use std::sync::mpsc::{Receiver, Sender};

use irsmd_data::Dataset;
use serde::{Deserialize, Serialize};

use super::counts::Counting;
use super::holdout::Scoring;
use super::part::{PartRows, Whole};
use super::round::RoundOrders;
use crate::fault::{Fault, Result};

/// Classes are taken in batches, so that an answer has about so many numbers at most.
pub(super) const MAX_NUMBERS: usize = 64 << 20;

/// One pass over the parts.
#[derive(Debug, Serialize, Deserialize)]
pub struct Orders {
    whole: Whole,
    pass: Pass,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Pass {
    Counting(Counting),
    Round(Box<RoundOrders>),
    Scoring(Scoring),
}

impl Orders {
    /// The answer of the part with this `number`. It depends on the arguments alone.
    ///
    /// The part's columns are named by their places in the whole, and its labels are the classes.
    pub fn carry_out(&self, data: &Dataset, number: usize) -> crate::error::Result<Vec<f32>> {
        let part = PartRows::new(self.whole, data, number)?;
        match &self.pass {
            Pass::Counting(counting) => Ok(counting.work(&part)),
            Pass::Round(round) => round.work(&part),
            Pass::Scoring(scoring) => Ok(scoring.work(&part)),
        }
    }

    /// The numbers in each answer.
    pub fn answer_length(&self) -> usize {
        match &self.pass {
            Pass::Counting(counting) => counting.answer_length(&self.whole),
            Pass::Round(round) => round.iterate.len() + 2,
            Pass::Scoring(scoring) => scoring.answer_length(),
        }
    }
}

/// Takes orders to the caller's thread, and brings back the sum of the answers.
pub(super) struct OrderChannel {
    pub orders: Sender<Orders>,
    pub sums: Receiver<Vec<f32>>,
}

impl OrderChannel {
    /// The run stops if the caller has given up.
    pub(super) fn pass(&self, whole: Whole, pass: Pass) -> Result<Vec<f32>> {
        let orders = Orders { whole, pass };
        let length = orders.answer_length();
        self.orders.send(orders).map_err(|_| Fault::stopped(0))?;
        let sums = self.sums.recv().map_err(|_| Fault::stopped(0))?;
        if sums.len() != length || !sums.iter().all(|sum| sum.is_finite()) {
            return Err(Fault::not_finite(0));
        }
        Ok(sums)
    }
}
