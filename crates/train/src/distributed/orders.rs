//! What the coordinator asks of every part.

use irsmd_data::Dataset;
use serde::{Deserialize, Serialize};

use super::held::Scoring;
use super::round::Round;
use super::share::{Share, Whole};
use super::survey;
use crate::error::Result;

/// One pass over the parts.
#[derive(Debug, Serialize, Deserialize)]
pub struct Orders {
    pub(super) whole: Whole,
    pub(super) pass: Pass,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Pass {
    Survey,
    Round(Box<Round>),
    Scoring(Scoring),
}

impl Orders {
    /// The answer of the part with this `number`. It depends on the arguments alone.
    ///
    /// The part's columns are named by their places in the whole, and its labels are the classes.
    pub fn carry_out(&self, data: &Dataset, number: usize) -> Result<Vec<f32>> {
        let share = Share::new(self.whole, data, number)?;
        match &self.pass {
            Pass::Survey => Ok(survey::count(&share)),
            Pass::Round(round) => round.work(&share),
            Pass::Scoring(scoring) => Ok(scoring.work(&share)),
        }
    }

    /// The numbers in each answer.
    pub fn answer_length(&self) -> usize {
        match &self.pass {
            Pass::Survey => survey::answer_length(&self.whole),
            Pass::Round(round) => round.iterate.len() + 1,
            Pass::Scoring(scoring) => scoring.answer_length(&self.whole),
        }
    }
}
