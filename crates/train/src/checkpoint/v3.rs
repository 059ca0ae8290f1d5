//! Format version 3 of the checkpoint file: version 2's state, followed by what is new.
//!
//! Frozen. The order and the types of these fields and variants are the format.

use irsmd_core::container::Array;
use irsmd_core::stored::model::v2::Model;
use serde::{Deserialize, Serialize};

use super::{state, v2};
use crate::plan::Choice;
use crate::settings::ClassWeight;

#[derive(Serialize, Deserialize)]
pub(super) struct Checkpoint {
    /// First, so that a checkpoint opens as a model.
    pub model: Model,
    pub state: State,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    earlier: v2::State,
    attempt: u32,
    /// The listed settings cannot spell every label.
    label_weights: Option<Vec<(String, f64)>>,
    strength: Option<f64>,
    holds_by_key: bool,
    first_intercepts: Vec<f32>,
    /// The topic, the outcome and the reason of each.
    choices: Vec<[String; 3]>,
    rows: Option<u64>,
    /// The fingerprint and the file of the model that training is incremental from.
    prior: Option<(u64, Array<u8>)>,
}

impl State {
    /// None if the listed settings cannot be read.
    pub(super) fn into_working(self) -> Option<state::State> {
        let mut state = self.earlier.into_working()?;
        state.attempt = self.attempt;
        state.plan.choices = self.choices.into_iter().map(choice_of).collect();
        let trajectory = &mut state.plan.trajectory;
        trajectory.rows = self.rows;
        (trajectory.earlier, state.earlier) = self.prior.unzip();
        trajectory.settings.strength = self.strength;
        trajectory.first_intercepts = self.first_intercepts;
        if let Some(holdout) = &mut trajectory.holdout {
            holdout.is_by_key = self.holds_by_key;
        }
        if let Some(weights) = self.label_weights {
            trajectory.settings.class_weight = Some(ClassWeight::ByLabel(weights));
        }
        Some(state)
    }
}

pub(super) fn choice_of([topic, outcome, reason]: [String; 3]) -> Choice {
    Choice {
        topic,
        outcome,
        reason,
    }
}
