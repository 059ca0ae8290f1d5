//! Format version 3 of the checkpoint file: version 2's state, followed by what is new.
//!
//! The order and the types of these fields and variants are the format. Once it is released, a
//! change belongs in a new version's module.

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

impl From<state::State> for State {
    fn from(state: state::State) -> Self {
        let trajectory = &state.plan.trajectory;
        Self {
            attempt: state.attempt,
            label_weights: match &trajectory.settings.class_weight {
                Some(ClassWeight::ByLabel(weights)) => Some(weights.clone()),
                _ => None,
            },
            strength: trajectory.settings.strength,
            holds_by_key: trajectory.holdout.is_some_and(|holdout| holdout.is_by_key),
            first_intercepts: trajectory.first_intercepts.clone(),
            choices: state.plan.choices.iter().cloned().map(fields_of).collect(),
            rows: trajectory.rows,
            prior: trajectory.earlier.zip(state.earlier),
            earlier: state.into(),
        }
    }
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

fn fields_of(choice: Choice) -> [String; 3] {
    [choice.topic, choice.outcome, choice.reason]
}

fn choice_of([topic, outcome, reason]: [String; 3]) -> Choice {
    Choice {
        topic,
        outcome,
        reason,
    }
}
