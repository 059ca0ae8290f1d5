//! The loop, and what it asks of those who run it.

use std::ops::ControlFlow;

use irsmd_model::{Classifier, prune};
use irsmd_solver::lazy::{Isa, Lane, Solver};
use rayon::prelude::*;

use super::in_rounds::InRounds;
use super::serial::Serial;
use crate::fault::Result;
use crate::plan::Trajectory;
use crate::rows::ScaledData;

/// Why [`Engine::run`] came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    LastStep,
    /// The held-out loss has stopped falling.
    Converged,
    /// The observer asked for it.
    Interrupted,
    NotFinite,
}

/// Looks at a run whenever it pauses, which is every few milliseconds.
pub(crate) trait Watcher {
    /// The first step after `step` that the run must not pass without a pause.
    fn next_pause(&self, _step: u64) -> Option<u64> {
        None
    }

    fn look(&mut self, engine: &Engine<'_>) -> Result<ControlFlow<Stop>>;
}

/// How the steps are taken.
pub(crate) enum Stepper<'a> {
    Serial(Box<Serial<'a>>),
    InRounds(Box<InRounds<'a>>),
}

pub(crate) struct Engine<'a> {
    data: &'a ScaledData<'a>,
    pub stepper: Stepper<'a>,
}

impl<'a> Engine<'a> {
    /// At the start of `trajectory`, with some of its `lanes`.
    pub(crate) fn new(
        data: &'a ScaledData<'a>,
        trajectory: &Trajectory,
        lanes: &[Lane],
        isa: Isa,
    ) -> Result<Self> {
        let stepper = match trajectory.rounds {
            Some(rounds) => {
                Stepper::InRounds(InRounds::new(data, trajectory, rounds, lanes, isa)?.into())
            }
            None => Stepper::Serial(Serial::new(data, trajectory, lanes, isa)?.into()),
        };
        Ok(Self { data, stepper })
    }

    /// A serial run in which each lane starts from its classifier in `support`, and has no weight
    /// in any other column.
    pub(crate) fn restricted(
        data: &'a ScaledData<'a>,
        trajectory: &Trajectory,
        lanes: &[Lane],
        support: &[Classifier],
        isa: Isa,
    ) -> Result<Self> {
        let mut serial = Serial::new(data, trajectory, lanes, isa)?;
        serial.restrict_to(support);
        Ok(Self {
            data,
            stepper: Stepper::Serial(serial.into()),
        })
    }

    /// Takes steps up to `last_step`, unless the `watcher` ends the run before.
    pub(crate) fn run(&mut self, last_step: u64, watcher: &mut impl Watcher) -> Result<Stop> {
        while self.step() < last_step {
            let pause = match watcher.next_pause(self.step()) {
                Some(pause) => pause.min(last_step),
                None => last_step,
            };
            match &mut self.stepper {
                Stepper::Serial(serial) => serial.advance(pause),
                Stepper::InRounds(rounds) => rounds.advance(pause),
            }
            if !self.scores_are_finite() {
                return Ok(Stop::NotFinite);
            }
            if let ControlFlow::Break(stop) = watcher.look(self)? {
                return Ok(stop);
            }
        }
        Ok(Stop::LastStep)
    }

    pub(crate) fn step(&self) -> u64 {
        match &self.stepper {
            Stepper::Serial(serial) => serial.step(),
            Stepper::InRounds(rounds) => rounds.step(),
        }
    }

    fn scores_are_finite(&self) -> bool {
        match &self.stepper {
            Stepper::Serial(serial) => serial.solvers.iter().all(Solver::scores_are_finite),
            Stepper::InRounds(rounds) => rounds.scores_are_finite(),
        }
    }

    /// The average of each lane without its `tail`, for the original rows. None if one is not
    /// finite.
    pub(crate) fn classifiers(&self, tail: f64) -> Option<Vec<Classifier>> {
        let _span = tracing::debug_span!("pruning").entered();
        let pruned = |dense| {
            self.data
                .unscaled(prune::drop_tail(&dense, &self.data.norms, tail))
        };
        match &self.stepper {
            Stepper::Serial(serial) => {
                if !serial.solvers.par_iter().all(Solver::is_finite) {
                    return None;
                }
                Some(
                    serial
                        .solvers
                        .par_iter()
                        .flat_map(Solver::average)
                        .map(pruned)
                        .collect(),
                )
            }
            Stepper::InRounds(rounds) => {
                Some(rounds.averages()?.into_par_iter().map(pruned).collect())
            }
        }
    }
}
