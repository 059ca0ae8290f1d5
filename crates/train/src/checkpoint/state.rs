//! What a checkpoint holds besides its model, in whichever version it was stored.

use irsmd_core::container::Array;
use irsmd_solver::lazy::Position;

use crate::patience::LossHistory;
use crate::plan::Plan;

#[derive(Debug)]
pub(super) struct State {
    pub plan: Plan,
    /// The steps between checkpoints, if they go by steps.
    pub every: Option<u64>,
    pub memo: String,
    /// Rises whenever a run goes on in a folder with another length or size than the one before.
    pub attempt: u32,
    pub column_scales: Array<f32>,
    /// The file of the model that training is incremental from.
    pub earlier: Option<Array<u8>>,
    /// The first classifier of the solvers. Those before it are finished, and stand in the model.
    pub first_lane: usize,
    /// Each solver's position and slots.
    pub solvers: Vec<(Position, Array<f32>)>,
    /// In place of `solvers`, for a run in rounds.
    pub round: Option<RoundState>,
    /// Only checked for damage. Versions 1 and 2 kept the scores of the uncut average here.
    pub unread_scores: Option<Array<f32>>,
    pub losses: LossHistory,
}

/// A [`RoundStart`](crate::step::RoundStart) whose arrays are in the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct RoundState {
    pub iterate: Array<f32>,
    pub average: Array<f32>,
    pub total_weight: f64,
    pub coupling: f64,
    pub step: u64,
    pub loss_limit: Option<f64>,
}
