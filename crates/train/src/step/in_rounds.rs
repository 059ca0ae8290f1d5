//! One block of classifiers on all cores: parts step from a common iterate, and are combined in a
//! fixed order after each round.

use std::borrow::Cow;
use std::ops::Range;

use irsmd_solver::Stream;
use irsmd_solver::lazy::{Example, Isa, Lane, Part, Solver, Weights};
use rayon::prelude::*;

use super::combination::{Changes, Combination, Standing};
use super::feed::{Draws, RowStream};
use crate::fault::{Fault, Result};
use crate::plan::{Rounds, Trajectory};
use crate::rows::ScaledData;

/// A part's most steps between two pauses.
const PAUSE_STEPS: u64 = 1 << 16;
/// A part draws so many rows at a time.
const DRAWN_ROWS: u64 = 1024;
/// A round's loss is a setback if it is this many times the one before, beyond chance.
const SETBACK: f64 = 1.05;

/// A part with its rows.
pub(crate) struct Worker<'a> {
    pub part: Part<'a>,
    rows: RowStream<'a>,
    drawn: Vec<Example<'a>>,
}

impl<'a> Worker<'a> {
    pub(crate) fn new(part: Part<'a>, rows: RowStream<'a>) -> Self {
        Self {
            part,
            rows,
            drawn: Vec::new(),
        }
    }

    pub(crate) fn take_steps(&mut self, mut steps: u64, gamma: f64) {
        while steps > 0 {
            let count = steps.min(DRAWN_ROWS);
            self.rows.draw(count as usize, &mut self.drawn);
            self.part.advance(&self.drawn, gamma as f32);
            steps -= count;
        }
    }

    /// How far each number of the iterate has moved from `start`.
    pub(crate) fn changes(&self, start: &[f32]) -> Vec<f32> {
        let own = std::slice::from_ref(self);
        let (start_weights, start_intercepts) = start.split_at(start.len() - self.part.width());
        let mut changes = vec![0.0; start.len()];
        let (weights, intercepts) = changes.split_at_mut(start_weights.len());
        own.add_weights(0, start_weights, weights);
        own.add_intercepts(start_intercepts, intercepts);
        changes
    }
}

impl Changes for [Worker<'_>] {
    fn add_weights(&self, first_column: usize, start: &[f32], sums: &mut [f32]) {
        for worker in self {
            worker.part.add_changes(first_column, start, sums);
        }
    }

    fn add_intercepts(&self, start: &[f32], sums: &mut [f32]) {
        for worker in self {
            for ((sum, start), intercept) in
                sums.iter_mut().zip(start).zip(worker.part.intercepts())
            {
                *sum += intercept - start;
            }
        }
    }
}

/// What a checkpoint holds: the start of the round that is under way. Resuming repeats the rest.
#[derive(Clone, Debug)]
pub(crate) struct RoundStart {
    pub standing: Standing,
    /// The loss above which this round is a setback.
    pub loss_limit: Option<f64>,
}

pub(crate) struct InRounds<'a> {
    data: &'a ScaledData<'a>,
    draws: Draws,
    rounds: Rounds,
    lanes: usize,
    combination: Combination,
    workers: Vec<Worker<'a>>,
    start: RoundStart,
    step: u64,
}

impl<'a> InRounds<'a> {
    pub(super) fn new(
        data: &'a ScaledData<'a>,
        trajectory: &Trajectory,
        rounds: Rounds,
        lanes: &[Lane],
        isa: Isa,
    ) -> Result<Self> {
        let problem = &trajectory.problem;
        let draws = Draws::along(trajectory);
        let worker = |number| {
            let part = Part::new(problem, lanes, &data.scales, isa).map_err(Fault::NoMemory)?;
            let part = part.with_row_margins(trajectory.row_margins);
            let rows = RowStream::new(data, draws.of_part(number, rounds.parts), Stream::Loss, 0);
            Ok(Worker::new(part, rows))
        };
        let workers = (0..rounds.parts)
            .into_par_iter()
            .map(worker)
            .collect::<Result<_>>()?;
        let width = Solver::width(lanes.len());
        let combination = Combination::new(problem, width, data.curvatures(), rounds.parts.into());
        let standing = combination.start(data.data.nonzeros() as f64 / data.data.rows() as f64);
        Ok(Self {
            data,
            draws,
            rounds,
            lanes: lanes.len(),
            combination,
            workers,
            start: RoundStart {
                standing,
                loss_limit: None,
            },
            step: 0,
        })
    }

    pub(super) fn step(&self) -> u64 {
        self.step
    }

    /// The steps of the round that is under way.
    fn round(&self) -> Range<u64> {
        self.start.standing.step..self.start.standing.step + self.rounds.steps()
    }

    /// Takes some steps, but none past step `limit`.
    pub(super) fn advance(&mut self, limit: u64) {
        let round = self.round();
        let parts = u64::from(self.rounds.parts);
        let first = self.step;
        let mut end = limit.min(round.end).min(first + PAUSE_STEPS * parts);
        // A part that ran ahead of the window would have the others read the file again.
        if let Some(own_steps) = self.workers[0].rows.end_of_window() {
            end = end.min(own_steps * parts);
        }
        let gamma = self.combination.gamma(&round);
        let iterate = &self.start.standing.iterate;
        self.workers
            .par_iter_mut()
            .enumerate()
            .with_max_len(1)
            .for_each(|(number, worker)| {
                if first == round.start {
                    worker.part.start_from(iterate);
                }
                let own_steps_before = |step: u64| (step + parts - 1 - number as u64) / parts;
                worker.take_steps(own_steps_before(end) - own_steps_before(first), gamma);
            });
        self.step = end;
        if end == round.end {
            self.watch_the_loss();
            self.combination
                .combine(&mut self.start.standing, round, gamma, &self.workers[..]);
        }
    }

    /// A rising loss shows that the sums overshoot.
    fn watch_the_loss(&mut self) {
        let mut loss = 0.0;
        let mut squares = 0.0;
        for worker in &self.workers {
            loss += worker.part.seen().sum;
            squares += worker.part.seen().squares;
        }
        if self.start.loss_limit.is_some_and(|limit| loss > limit) {
            tracing::debug!(
                step = self.step,
                loss,
                "the loss rose, so the parts are combined with more care"
            );
            self.start.standing.take_more_care();
        }
        self.start.loss_limit = Some(SETBACK * loss + 3.0 * (2.0 * squares).sqrt());
    }

    pub(super) fn scores_are_finite(&self) -> bool {
        self.workers
            .iter()
            .all(|worker| worker.part.seen().sum.is_finite())
    }

    /// The average of each lane, as if the round ended here. None if one is not finite.
    pub(super) fn averages(&self) -> Option<Vec<Weights>> {
        let round = self.round();
        let mut standing = Cow::Borrowed(&self.start.standing);
        if self.step > round.start {
            let gamma = self.combination.gamma(&round);
            self.combination.combine(
                standing.to_mut(),
                round.start..self.step,
                gamma,
                &self.workers[..],
            );
        }
        // No early exit, so that the loop vectorises.
        let is_finite = standing
            .average
            .iter()
            .fold(true, |all, x| all & x.is_finite());
        is_finite.then(|| {
            (0..self.lanes)
                .map(|lane| self.combination.average(&standing, lane))
                .collect()
        })
    }

    pub(crate) fn round_start(&self) -> &RoundStart {
        &self.start
    }

    /// Goes to `step` from the stored `start` of its round. Returns false if it cannot be one.
    #[must_use]
    pub(crate) fn restore(&mut self, start: RoundStart, step: u64) -> bool {
        let first = start.standing.step;
        let numbers = self.start.standing.iterate.len();
        let fits = start.standing.iterate.len() == numbers
            && start.standing.average.len() == numbers
            && step < 1 << 62
            && first == step - step % self.rounds.steps();
        if !fits {
            return false;
        }
        self.start = start;
        self.step = first;
        let parts = self.rounds.parts;
        for (worker, number) in self.workers.iter_mut().zip(0..) {
            let draws = self.draws.of_part(number, parts);
            worker.rows = RowStream::new(self.data, draws, Stream::Loss, first / u64::from(parts));
        }
        while self.step < step {
            self.advance(step);
        }
        true
    }
}
