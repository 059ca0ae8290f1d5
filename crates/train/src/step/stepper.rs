//! What every way of taking steps is given, and what it offers the driver.

use std::borrow::Cow;

use irsmd_core::Classifier;
use irsmd_solver::lazy::{MAX_LANES, Position};
use rayon::prelude::*;

use super::combination::Iterates;
use crate::fault::Result;
use crate::plan::{Plan, Trajectory};
use crate::rows::{NEVER_JOINS, ScaledData};

/// The entries that a thread steps through between two pauses, in some tenths of a second at most.
const ENTRIES_PER_PAUSE: f64 = (1 << 22) as f64;

/// One run along a trajectory: the main run, a fold, a search or a refit.
#[derive(Clone, Copy)]
pub(crate) struct RunSpec<'a> {
    pub trajectory: &'a Trajectory,
    pub steps: u64,
    /// What pruning drops at the end.
    pub tail: f64,
    /// The most weights that the model will keep. A stepper may drop others early.
    pub budget: Option<usize>,
    /// The step at which the hold-out rows join.
    pub holdout_until: u64,
    /// If given, each lane starts from its classifier here, and has no weight in any other column.
    pub support: Option<&'a [Classifier]>,
}

impl<'a> RunSpec<'a> {
    /// From the start of `plan` to its end.
    pub(crate) fn of(plan: &'a Plan) -> Self {
        let trajectory = &plan.trajectory;
        Self {
            trajectory,
            steps: plan.steps,
            tail: plan.tail(),
            budget: plan.budget(),
            holdout_until: trajectory
                .holdout
                .map_or(NEVER_JOINS, |holdout| holdout.until),
            support: None,
        }
    }

    /// The classifier that the lane at this `place` is held near, if training is incremental. A refit
    /// is held near what the cut has left.
    pub(crate) fn prior(&self, rows: &ScaledData<'a>, place: usize) -> Option<&'a Classifier> {
        let earlier = rows.prior?.of(&self.trajectory.lanes[place]);
        Some(self.support.map_or(earlier, |support| &support[place]))
    }

    /// A solver with priors learns only the `distances` from them. This makes whole classifiers of
    /// those, for the lanes at these `places`.
    pub(crate) fn add_priors(
        &self,
        rows: &ScaledData<'a>,
        places: impl Iterator<Item = usize>,
        distances: &mut [Classifier],
    ) {
        let priors: Vec<&Classifier> = places.filter_map(|place| self.prior(rows, place)).collect();
        let pairs = distances.par_iter_mut().zip(priors).with_min_len(MAX_LANES);
        pairs.for_each(|(distance, prior)| *distance = distance.plus(prior));
    }
}

/// Takes the steps of some classifiers.
pub(crate) trait Stepper {
    fn step(&self) -> u64;

    /// Takes steps for a moment, but none past step `limit`.
    fn advance(&mut self, limit: u64) -> Result<()>;

    /// The average of each lane without its `tail`, for the original rows.
    fn classifiers(&self, tail: f64) -> Result<Vec<Classifier>>;

    fn state(&self) -> StepperState<'_>;

    /// Goes on from the `state` at `step`. Only for a new stepper. False if it cannot be one.
    fn restore(&mut self, state: StepperState<'_>, step: u64) -> Result<bool>;
}

/// What a checkpoint holds of a stepper.
pub(crate) enum StepperState<'a> {
    /// The position and the slots of each.
    Solvers(Vec<(&'a Position, &'a [f32])>),
    Round(Cow<'a, RoundStart>),
    /// On shortlists, the classifiers are all that there is. One that is not trained yet is empty.
    Trained(Cow<'a, [Classifier]>),
}

/// The start of the round that is under way. Resuming repeats the rest.
#[derive(Clone, Debug)]
pub(crate) struct RoundStart {
    pub iterates: Iterates,
    /// The loss above which this round is a setback.
    pub loss_limit: Option<f64>,
}

/// The most steps between two pauses, for so many `lanes` and entries in a row.
pub(super) fn steps_per_pause(row_length: f64, lanes: usize) -> u64 {
    let entries = ENTRIES_PER_PAUSE * rayon::current_num_threads() as f64;
    let entries_per_step = row_length.max(1.0) * lanes.div_ceil(MAX_LANES) as f64;
    (entries / entries_per_step).ceil() as u64
}
