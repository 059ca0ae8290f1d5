//! Format version 2 of the checkpoint file: version 1's state, followed by what is new.
//!
//! Frozen. The order and the types of these fields and variants are the format.

use irsmd_core::container::Array;
use irsmd_core::stored::model::v2::Model;
use serde::{Deserialize, Serialize};

use super::{state, v1};
use crate::{plan, settings};

#[derive(Serialize, Deserialize)]
pub(super) struct Checkpoint {
    /// First, so that a checkpoint opens as a model.
    pub model: Model,
    pub state: State,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    earlier: v1::State,
    mirror_map: Option<MirrorMap>,
    weight_budget: Option<usize>,
    draws: Option<u32>,
    rounds: Option<Rounds>,
    round: Option<RoundState>,
    no_shortlist: bool,
    shortlist: Option<Shortlist>,
    /// Not read: the model shows which labels are trained.
    blocks_done: usize,
}

#[derive(Serialize, Deserialize)]
enum MirrorMap {
    Euclidean,
    Diagonal,
    DiagonalWithRowMargins { typical_squared_norm: f32 },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Rounds {
    parts: u32,
    part_steps: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Shortlist {
    confusions: u32,
    one_in: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct RoundState {
    iterate: Array<f32>,
    average: Array<f32>,
    total_weight: f64,
    coupling: f64,
    step: u64,
    loss_limit: Option<f64>,
}

same_fields!(Shortlist, plan::Shortlist: confusions, one_in);
same_fields!(Rounds, plan::Rounds: parts, part_steps);
same_fields!(RoundState, state::RoundState: iterate, average, total_weight, coupling, step, loss_limit);

impl MirrorMap {
    fn restore(self, trajectory: &mut plan::Trajectory) {
        trajectory.settings.mirror_map = Some(match self {
            Self::Euclidean => settings::MirrorMap::Euclidean,
            Self::Diagonal | Self::DiagonalWithRowMargins { .. } => settings::MirrorMap::Diagonal,
        });
        if let Self::DiagonalWithRowMargins {
            typical_squared_norm,
        } = self
        {
            trajectory.row_margins = Some(plan::row_margins(typical_squared_norm));
        }
    }
}

impl State {
    /// None if the listed settings cannot be read.
    pub(super) fn into_working(self) -> Option<state::State> {
        let mut state = self.earlier.into_working()?;
        state.round = self.round.map(Into::into);
        let trajectory = &mut state.plan.trajectory;
        if let Some(mirror_map) = self.mirror_map {
            mirror_map.restore(trajectory);
        }
        trajectory.weight_budget = self.weight_budget;
        trajectory.draws = self.draws;
        trajectory.rounds = self.rounds.map(Into::into);
        trajectory.settings.no_shortlist = self.no_shortlist;
        trajectory.shortlist = self.shortlist.map(Into::into);
        Some(state)
    }
}
