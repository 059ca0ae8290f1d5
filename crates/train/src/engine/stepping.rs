//! The solvers of some labels, stepping together over one feed of rows.

use std::ops::ControlFlow;

use irsmd_model::{Classifier, prune};
use irsmd_solver::lazy::{Isa, Lane, MAX_LANES, Problem, Solver};
use rayon::prelude::*;

use super::feed::{Batch, Draws, Feed};
use crate::fault::{Fault, Result};
use crate::plan::ScaledData;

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

/// Lets a run go to its end.
pub(crate) struct Unwatched;

impl Watcher for Unwatched {
    fn look(&mut self, _: &Engine<'_>) -> Result<ControlFlow<Stop>> {
        Ok(ControlFlow::Continue(()))
    }
}

pub(crate) struct Engine<'a> {
    data: &'a ScaledData<'a>,
    draws: Draws,
    /// Blocks of lanes. They depend on the labels alone, so the threads do not change the result.
    pub solvers: Vec<Solver<'a>>,
}

/// For each column, `n / rows with it`, which makes the mean of the sampled penalty the whole
/// penalty. Empty unless the penalty is sampled.
pub(crate) fn penalty_shares(scaled: &ScaledData<'_>, problem: &Problem) -> Vec<f32> {
    if !problem.sampled_penalty {
        return Vec::new();
    }
    let rows = scaled.data.rows() as f32;
    scaled
        .data
        .column_rows()
        .iter()
        .map(|&own| rows / own.max(1) as f32)
        .collect()
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        data: &'a ScaledData<'a>,
        draws: Draws,
        problem: &Problem,
        lanes: &[Lane],
        penalty_shares: &'a [f32],
        isa: Isa,
    ) -> Result<Self> {
        let mut solvers = Vec::new();
        for block in lanes.chunks(MAX_LANES) {
            solvers
                .push(Solver::new(problem, block, penalty_shares, isa).map_err(Fault::NoMemory)?);
        }
        Ok(Self {
            data,
            draws,
            solvers,
        })
    }

    /// Takes steps up to `last_step`, unless the `watcher` ends the run before.
    pub(crate) fn run(&mut self, last_step: u64, watcher: &mut impl Watcher) -> Result<Stop> {
        let mut feed = Feed::new(self.data, self.draws, self.step());
        let mut batch = Batch::default();
        let mut next_batch = Batch::default();
        while self.step() < last_step {
            let pause = match watcher.next_pause(self.step()) {
                Some(pause) => pause.min(last_step),
                None => last_step,
            };
            if batch.is_used_up() {
                feed.refill(&mut next_batch);
                std::mem::swap(&mut batch, &mut next_batch);
            }
            let span = batch.take(pause - self.step());
            let (rows, penalty_rows) = batch.rows(span);
            // In place, so that a lone solver stays on its core, with its weights in that cache.
            rayon::in_place_scope(|scope| {
                if rayon::current_num_threads() > 1 {
                    scope.spawn(|_| feed.refill(&mut next_batch));
                }
                match &mut self.solvers[..] {
                    [only] => only.advance(&rows, penalty_rows),
                    all => all
                        .par_iter_mut()
                        .with_max_len(1)
                        .for_each(|solver| solver.advance(&rows, penalty_rows)),
                }
            });
            if !self.solvers.iter().all(Solver::scores_are_finite) {
                return Ok(Stop::NotFinite);
            }
            if let ControlFlow::Break(stop) = watcher.look(self)? {
                return Ok(stop);
            }
        }
        Ok(Stop::LastStep)
    }

    pub(crate) fn step(&self) -> u64 {
        self.solvers[0].step()
    }

    /// Starts each lane of a new run from its classifier, and holds its other weights at zero.
    pub(crate) fn restrict_to(&mut self, classifiers: &[Classifier]) {
        let data = self.data;
        let blocks = self
            .solvers
            .par_iter_mut()
            .zip(classifiers.par_chunks(MAX_LANES));
        blocks.for_each(|(solver, block)| {
            solver.freeze();
            for (lane, classifier) in block.iter().enumerate() {
                let scaled = |(column, weight)| (column, weight / data.scale(column));
                solver.start_from(lane, classifier.entries().map(scaled), classifier.intercept);
            }
        });
    }

    /// The average of each lane without its `tail`, for the original rows. None if one is not
    /// finite.
    pub(crate) fn classifiers(&self, tail: f64) -> Option<Vec<Classifier>> {
        if !self.solvers.par_iter().all(Solver::is_finite) {
            return None;
        }
        let averages = self.solvers.par_iter().flat_map_iter(Solver::average);
        let pruned = averages.map(|dense| prune::drop_tail(&dense, &self.data.norms, tail));
        Some(
            pruned
                .map(|classifier| self.data.unscaled(classifier))
                .collect(),
        )
    }
}
