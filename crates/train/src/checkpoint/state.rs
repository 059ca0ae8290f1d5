//! What a checkpoint holds besides its model, in whichever version it was stored.

use irsmd_data::container::Array;
use irsmd_solver::lazy::Position;

use crate::plan::Plan;
use crate::selection::LossHistory;

#[derive(Debug)]
pub(super) struct State {
    pub plan: Plan,
    /// The steps between checkpoints, if they go by steps.
    pub every: Option<u64>,
    pub memo: String,
    pub column_scales: Array<f32>,
    /// The first classifier of the solvers. Those before it are finished, and stand in the model.
    pub first_lane: usize,
    /// Each solver's position and slots.
    pub solvers: Vec<(Position, Array<f32>)>,
    /// What calibration has seen so far.
    pub held_scores: Array<f32>,
    pub losses: LossHistory,
}
