//! Answers that are a number: a regression's, or the expected value of a classifier.

use irsmd_core::calibration::sigmoid;
use irsmd_core::{Answer, Task};
use irsmd_model::Model;

use crate::failure::{Failure, Result};

pub(super) struct Numbers {
    /// The value of each class; empty in regression.
    values: Vec<f64>,
    /// About where the numbers lie, and how far apart.
    center: f64,
    spread: f64,
    /// Records with a lower number are dropped.
    pub min_score: Option<f64>,
}

impl Numbers {
    /// None if the model answers with labels.
    pub(super) fn of(
        model: &Model,
        is_expected: bool,
        min_score: Option<f64>,
    ) -> Result<Option<Self>> {
        if model.is_regression() {
            let (spread, center) = model.units();
            return Ok(Some(Self {
                values: Vec::new(),
                center,
                spread,
                min_score,
            }));
        }
        if !is_expected {
            return Ok(None);
        }
        let Some(values) = model
            .label_values()
            .filter(|_| !matches!(model.task, Task::Multilabel { .. }))
        else {
            return Err(Failure::WrongCall(
                "--expected needs a model with one class a row, whose labels are all numbers"
                    .into(),
            ));
        };
        let (least, most) = (
            values.iter().copied().fold(f64::MAX, f64::min),
            values.iter().copied().fold(f64::MIN, f64::max),
        );
        Ok(Some(Self {
            center: (least + most) / 2.0,
            spread: (most - least).max(f64::MIN_POSITIVE) / 16.0,
            values,
            min_score,
        }))
    }

    pub(super) fn value(&self, answer: &Answer) -> f64 {
        if self.values.is_empty() {
            return answer.scores[0];
        }
        answer
            .probabilities
            .iter()
            .zip(&self.values)
            .map(|(probability, value)| probability * value)
            .sum()
    }

    /// Between 0 and 1, and rising with the `value`, so that `--keep-share` ranks it as a probability.
    pub(super) fn rank_of(&self, value: f64) -> f64 {
        sigmoid((value - self.center) / self.spread)
    }

    /// Undoes [`rank_of`](Self::rank_of).
    pub(super) fn value_at(&self, rank: f64) -> f64 {
        self.center + self.spread * (rank / (1.0 - rank)).ln()
    }

    /// With the digits that the weights' precision supports.
    pub(super) fn rounded(&self, value: f64) -> f64 {
        let unit = 10f64.powf((6.0 - self.spread.log10().floor()).clamp(-300.0, 300.0));
        (value * unit).round() / unit
    }
}
