//! The parts of a run in rounds, on the cores of one machine.

use std::ops::Range;

use irsmd_solver::Stream;
use irsmd_solver::lazy::{Example, Isa, Part, SeenLoss};
use rayon::prelude::*;

use super::combination::Changes;
use super::feed::{Draws, RowStream};
use super::rounds::{Parts, Round};
use super::stepper::{RunSpec, steps_per_pause};
use crate::fault::{Fault, Result};
use crate::rows::ScaledData;

/// A part draws so many rows at a time.
const DRAWN_ROWS: u64 = 1024;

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

    /// Goes on with other `rows`.
    pub(crate) fn seek(&mut self, rows: RowStream<'a>) {
        self.rows = rows;
    }

    pub(crate) fn take_steps(&mut self, mut steps: u64, gamma: f64) {
        while steps > 0 {
            let count = steps.min(DRAWN_ROWS);
            self.rows.draw(count as usize, &mut self.drawn);
            self.part.advance(&self.drawn, gamma as f32);
            steps -= count;
        }
    }

    /// How far the iterate has moved from its `start`.
    pub(crate) fn changes(&self, start: &[f32]) -> Vec<f32> {
        let (weights, intercepts) = start.split_at(start.len() - self.part.width());
        let mut changes = vec![0.0; weights.len()];
        self.part.add_changes(0, weights, &mut changes);
        let moved = self.part.intercepts().iter().zip(intercepts);
        changes.extend(moved.map(|(intercept, start)| intercept - start));
        changes
    }
}

impl Changes for Vec<Worker<'_>> {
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

/// Step `k` belongs to part `k mod parts`.
pub(crate) struct Threads<'a> {
    data: &'a ScaledData<'a>,
    draws: Draws,
    workers: Vec<Worker<'a>>,
    steps_per_pause: u64,
}

impl<'a> Threads<'a> {
    /// For all lanes of `spec`, which fit in one block.
    pub(crate) fn new(
        data: &'a ScaledData<'a>,
        spec: &RunSpec<'_>,
        parts: u32,
        isa: Isa,
    ) -> Result<Self> {
        let trajectory = spec.trajectory;
        let draws = Draws::along(spec);
        let worker = |number| {
            let scales = &data.columns.scales;
            let part = Part::new(&trajectory.problem, &trajectory.lanes, scales, isa);
            let part = part.map_err(Fault::NoMemory)?;
            let rows = RowStream::new(data, draws.of_part(number, parts), Stream::Loss, 0);
            Ok(Worker::new(
                part.with_row_margins(trajectory.row_margins),
                rows,
            ))
        };
        let workers = (0..parts).into_par_iter().map(worker);
        Ok(Self {
            data,
            draws,
            workers: workers.collect::<Result<_>>()?,
            steps_per_pause: steps_per_pause(data.row_length(), trajectory.lanes.len()),
        })
    }
}

impl Parts for Threads<'_> {
    fn advance(&mut self, round: &Round<'_>, steps: Range<u64>) -> Result<u64> {
        let parts = self.workers.len() as u64;
        let first = steps.start;
        let mut end = steps.end.min(first + self.steps_per_pause);
        // A part that ran ahead of the window would have the others read the file again.
        if let Some(own_steps) = self.workers[0].rows.end_of_window() {
            end = end.min(own_steps * parts);
        }
        let workers = self.workers.par_iter_mut().enumerate().with_max_len(1);
        workers.for_each(|(number, worker)| {
            if first == round.first_step {
                worker.part.start_from(round.iterate);
            }
            let own_steps_before = |step: u64| (step + parts - 1 - number as u64) / parts;
            worker.take_steps(own_steps_before(end) - own_steps_before(first), round.gamma);
        });
        Ok(end)
    }

    fn changes(&self) -> &dyn Changes {
        &self.workers
    }

    fn seen(&self) -> SeenLoss {
        let mut seen = SeenLoss::default();
        for worker in &self.workers {
            seen.sum += worker.part.seen().sum;
            seen.squares += worker.part.seen().squares;
        }
        seen
    }

    fn seek(&mut self, step: u64) {
        let parts = self.workers.len() as u32;
        for (worker, number) in self.workers.iter_mut().zip(0..) {
            let draws = self.draws.of_part(number, parts);
            worker.seek(RowStream::new(
                self.data,
                draws,
                Stream::Loss,
                step / u64::from(parts),
            ));
        }
    }
}
