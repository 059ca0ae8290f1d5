//! Lazy solvers that all take the same rows in the same order. Each block of labels has one thread.

use std::ops::Range;

use irsmd_core::Classifier;
use irsmd_solver::Stream;
use irsmd_solver::lazy::{Example, Isa, MAX_LANES, Solver};
use rayon::prelude::*;

use super::anchoring::anchor;
use super::feed::{Draws, RowStream};
use super::stepper::{RunSpec, Stepper, StepperState, steps_per_pause};
use crate::fault::{Fault, Result};
use crate::rows::ScaledData;

/// So many rows are drawn at a time.
const BATCH_STEPS: usize = 16_384;

/// The rows of some consecutive steps.
#[derive(Default)]
struct DrawnRows<'a> {
    /// `ξ`
    rows: Vec<Example<'a>>,
    /// `ξ̃`; empty unless the penalty is sampled. Only its columns count.
    penalty_rows: Vec<Example<'a>>,
    taken: usize,
}

/// The paper's two independent samples.
struct Feed<'a> {
    loss_rows: RowStream<'a>,
    penalty_rows: Option<RowStream<'a>>,
}

impl<'a> Feed<'a> {
    /// Draws the next rows into `batch`, if it is used up.
    fn refill(&mut self, batch: &mut DrawnRows<'a>) {
        if batch.taken < batch.rows.len() {
            return;
        }
        batch.taken = 0;
        self.loss_rows.draw(BATCH_STEPS, &mut batch.rows);
        if let Some(stream) = &mut self.penalty_rows {
            stream.draw(BATCH_STEPS, &mut batch.penalty_rows);
        }
    }
}

pub(crate) struct Serial<'a> {
    data: &'a ScaledData<'a>,
    draws: Draws,
    sampled_penalty: bool,
    steps_per_pause: u64,
    /// Blocks of lanes. They depend on the labels alone, so the threads do not change the result.
    solvers: Vec<Solver<'a>>,
    spec: RunSpec<'a>,
    lanes: Range<usize>,
    /// Opened at the first step, which a checkpoint may have moved.
    feed: Option<Feed<'a>>,
    batch: DrawnRows<'a>,
    next_batch: DrawnRows<'a>,
}

impl<'a> Serial<'a> {
    /// At the start of `spec`, with some of its `lanes`.
    pub(crate) fn new(
        data: &'a ScaledData<'a>,
        spec: &RunSpec<'a>,
        lanes: Range<usize>,
        isa: Isa,
    ) -> Result<Self> {
        let trajectory = spec.trajectory;
        let problem = &trajectory.problem;
        let shares = if problem.sampled_penalty {
            data.penalty_shares()
        } else {
            &[]
        };
        let mut solvers = Vec::new();
        for block in trajectory.lanes[lanes.clone()].chunks(MAX_LANES) {
            let solver = Solver::new(problem, block, shares, isa).map_err(Fault::NoMemory)?;
            let solver = solver.with_scales(&data.columns.scales);
            solvers.push(solver.with_row_margins(trajectory.row_margins));
        }
        let priors: Vec<_> = lanes
            .clone()
            .filter_map(|place| spec.prior(data, place))
            .collect();
        for (place, prior) in priors.iter().enumerate() {
            solvers[place / MAX_LANES].set_prior(place % MAX_LANES, data.columns.within(prior));
        }
        let epoch = trajectory.draws.map_or(data.data.rows() as f64, f64::from);
        for (solver, first) in solvers.iter_mut().zip(lanes.clone().step_by(MAX_LANES)) {
            let places = first..first + solver.lanes().len();
            if let Some(anchor) = anchor(spec, data, places, 0..problem.columns as u32, epoch) {
                solver.set_anchor(anchor);
            }
        }
        let mut serial = Self {
            data,
            draws: Draws::along(spec),
            sampled_penalty: problem.sampled_penalty,
            steps_per_pause: steps_per_pause(data.row_length(), lanes.len()),
            solvers,
            spec: *spec,
            lanes: lanes.clone(),
            feed: None,
            batch: DrawnRows::default(),
            next_batch: DrawnRows::default(),
        };
        if let Some(support) = spec.support {
            serial.restrict_to(&support[lanes]);
        } else if let Some(intercepts) = trajectory.first_intercepts.get(lanes) {
            for (solver, block) in serial.solvers.iter_mut().zip(intercepts.chunks(MAX_LANES)) {
                for (lane, &intercept) in block.iter().enumerate() {
                    solver.start_from(lane, std::iter::empty(), intercept);
                }
            }
        }
        Ok(serial)
    }

    /// Starts each lane from its classifier, and holds its other weights at zero.
    fn restrict_to(&mut self, classifiers: &[Classifier]) {
        let data = self.data;
        let blocks = self
            .solvers
            .par_iter_mut()
            .zip(classifiers.par_chunks(MAX_LANES));
        blocks.for_each(|(solver, block)| {
            solver.freeze();
            for (lane, classifier) in block.iter().enumerate() {
                solver.start_from(lane, data.start_of_refit(classifier), classifier.intercept);
            }
        });
    }
}

impl Stepper for Serial<'_> {
    fn step(&self) -> u64 {
        self.solvers[0].step()
    }

    fn advance(&mut self, limit: u64) -> Result<()> {
        let step = self.step();
        let stream = |stream| RowStream::new(self.data, self.draws, stream, step);
        let feed = self.feed.get_or_insert_with(|| Feed {
            loss_rows: stream(Stream::Loss),
            penalty_rows: self.sampled_penalty.then(|| stream(Stream::Penalty)),
        });
        if self.batch.taken == self.batch.rows.len() {
            feed.refill(&mut self.next_batch);
            std::mem::swap(&mut self.batch, &mut self.next_batch);
        }
        let first = self.batch.taken;
        let windows = steps_per_pause(self.data.columns.norms.len() as f64, self.lanes.len());
        let in_windows = windows.saturating_mul(self.solvers[0].steps_per_window());
        let wanted = (limit - step).min(self.steps_per_pause).min(in_windows);
        self.batch.taken += wanted.min((BATCH_STEPS - first) as u64) as usize;
        let rows = &self.batch.rows[first..self.batch.taken];
        let penalty_rows = self
            .batch
            .penalty_rows
            .get(first..self.batch.taken)
            .unwrap_or_default();

        // In place, so that a lone solver stays on its core, with its weights in that cache.
        rayon::in_place_scope(|scope| {
            if rayon::current_num_threads() > 1 {
                scope.spawn(|_| feed.refill(&mut self.next_batch));
            }
            match &mut self.solvers[..] {
                [only] => only.advance(rows, penalty_rows),
                all => all
                    .par_iter_mut()
                    .with_max_len(1)
                    .for_each(|solver| solver.advance(rows, penalty_rows)),
            }
        });
        if !self.solvers.iter().all(Solver::scores_are_finite) {
            return Err(Fault::not_finite(self.step()));
        }
        Ok(())
    }

    fn classifiers(&self, tail: f64) -> Result<Vec<Classifier>> {
        if !self.solvers.par_iter().all(Solver::is_finite) {
            return Err(Fault::not_finite(self.step()));
        }
        let averages = self.solvers.par_iter().flat_map(Solver::average);
        let pruned = |average| self.data.columns.pruned(&average, tail);
        let mut classifiers: Vec<Classifier> = averages.map(pruned).collect();
        self.spec
            .add_priors(self.data, self.lanes.clone(), &mut classifiers);
        Ok(classifiers)
    }

    fn state(&self) -> StepperState<'_> {
        StepperState::Solvers(self.solvers.iter().map(Solver::state).collect())
    }

    fn restore(&mut self, state: StepperState<'_>, step: u64) -> Result<bool> {
        let StepperState::Solvers(stored) = state else {
            return Ok(false);
        };
        let mut fits = stored.len() == self.solvers.len();
        for (solver, (position, slots)) in self.solvers.iter_mut().zip(stored) {
            fits &= position.step == step && solver.restore(position, slots);
        }
        Ok(fits)
    }
}
