//! Draws the rows of the coming steps, and finds them in the data.

use std::ops::Range;

use irsmd_data::{ReadAhead, RowIndex};
use irsmd_solver::lazy::Example;
use irsmd_solver::{Order, Sampler, Stream};

use super::stepper::RunSpec;
use crate::rows::{HoldoutRows, NEVER_JOINS, RowWeights, ScaledData, Share, skips_unlabelled};

/// Which row each step takes.
#[derive(Clone, Copy)]
pub(crate) struct Draws {
    pub order: Order,
    pub seed: u64,
    /// The part of the rows that is drawn from.
    pub share: Share,
    /// The step at which the hold-out rows join.
    pub holdout_until: u64,
    pub skips_unlabelled: bool,
    /// Whether a row's weight multiplies its step, as in the runs of format version 1.
    pub weighs_steps: bool,
}

impl Draws {
    /// From all rows, in a new order each epoch.
    pub(crate) fn shuffled(seed: u64) -> Self {
        Self {
            order: Order::Shuffle,
            seed,
            share: Share::WHOLE,
            holdout_until: NEVER_JOINS,
            skips_unlabelled: false,
            weighs_steps: false,
        }
    }

    pub(crate) fn along(spec: &RunSpec<'_>) -> Self {
        let trajectory = spec.trajectory;
        Self {
            order: trajectory.order,
            holdout_until: spec.holdout_until,
            skips_unlabelled: skips_unlabelled(trajectory.task),
            // Only version 1 stored no map.
            weighs_steps: trajectory.settings.mirror_map.is_none(),
            ..Self::shuffled(trajectory.seed)
        }
    }

    /// The draws of one of `parts`, which takes every `parts`-th step.
    pub(super) fn of_part(mut self, number: u32, parts: u32) -> Self {
        self.share = Share { number, of: parts };
        self.holdout_until = self
            .holdout_until
            .saturating_sub(number.into())
            .div_ceil(parts.into());
        match &mut self.order {
            // All parts keep the seed, so that they read the same blocks of the file.
            Order::Blocks { rows, .. } => *rows = rows.div_ceil(parts),
            Order::Iid | Order::Shuffle => self.seed = seed_of_part(self.seed, number.into()),
        }
        self
    }
}

pub(crate) fn seed_of_part(seed: u64, part: u64) -> u64 {
    seed ^ part.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The rows of consecutive steps.
pub(crate) struct RowStream<'a> {
    index: RowIndex<'a>,
    draws: Draws,
    weights: Option<&'a RowWeights>,
    /// The draws of all parts in an epoch.
    epoch: u32,
    held: &'a HoldoutRows,
    targets: &'a [f32],
    sampler: Sampler,
    /// The step of the next row.
    step: u64,
    reader: Option<ReadAhead<'a>>,
    /// The first of the sampler's rounds that the reader was not asked for.
    unread_round: u64,
    numbers: Vec<u32>,
    /// The places in `numbers` whose steps must teach nothing.
    idle: Vec<usize>,
}

impl<'a> RowStream<'a> {
    pub(crate) fn new(scaled: &'a ScaledData<'a>, draws: Draws, stream: Stream, step: u64) -> Self {
        let data = scaled.data;
        // The sampled penalty is right only if every row is drawn alike.
        let weights = scaled.weights.filter(|_| stream == Stream::Loss);
        let epoch = weights.map_or(data.rows() as u32, |weights| weights.draws);
        let sampler = Sampler::new(
            epoch.div_ceil(draws.share.of),
            draws.order,
            draws.seed,
            stream,
            step,
        );
        let reader = match draws.order {
            Order::Blocks { .. } if draws.share.number == 0 => ReadAhead::start(data),
            _ => None,
        };
        Self {
            index: data.index(),
            draws,
            weights,
            epoch,
            held: &scaled.held,
            targets: scaled.targets,
            unread_round: sampler.round(),
            sampler,
            step,
            reader,
            numbers: Vec::new(),
            idle: Vec::new(),
        }
    }

    /// Replaces `rows` by those of the next `steps`. A step that must teach nothing gets a row
    /// without weight.
    pub(super) fn draw(&mut self, steps: usize, rows: &mut Vec<Example<'a>>) {
        self.draw_numbers(steps);
        rows.clear();
        self.index.for_each(&self.numbers, |row| {
            let is_skipped = row.labels.is_empty() && self.draws.skips_unlabelled;
            let weight = if is_skipped {
                0.0
            } else if self.draws.weighs_steps {
                row.weight
            } else {
                1.0
            };
            let mut example = Example::new(row.columns, row.values, row.labels, weight);
            if !self.targets.is_empty() {
                example = example.with_target(
                    row.labels
                        .first()
                        .map_or(0.0, |&label| self.targets[label as usize]),
                );
            }
            rows.push(example);
        });
        for &place in &self.idle {
            rows[place] = Example::new(&[], None, &[], 0.0).with_target(0.0);
        }
    }

    /// If rows are drawn by blocks, the step at which those that are in memory are used up.
    pub(super) fn end_of_window(&mut self) -> Option<u64> {
        let is_by_blocks = matches!(self.draws.order, Order::Blocks { .. });
        is_by_blocks.then(|| self.step + self.sampler.left_in_round() as u64)
    }

    fn draw_numbers(&mut self, steps: usize) {
        self.numbers.clear();
        self.idle.clear();
        while self.numbers.len() < steps {
            self.read_ahead();
            for &stretch in self.sampler.take(steps - self.numbers.len()) {
                let draw = self.draws.share.row_in(stretch);
                // The last stretch may have no row for this part.
                let is_past_the_end = draw >= u64::from(self.epoch);
                let number = match self.weights {
                    _ if is_past_the_end => 0,
                    Some(weights) => weights.row(draw as u32, jitter(self.step)),
                    None => draw as u32,
                };
                let is_held = self.step < self.draws.holdout_until && self.held.contains(number);
                if is_past_the_end || is_held {
                    self.idle.push(self.numbers.len());
                }
                self.numbers.push(number);
                self.step += 1;
            }
        }
    }

    fn read_ahead(&mut self) {
        let Some(reader) = &self.reader else { return };
        while self.unread_round <= self.sampler.round() + 1 {
            let blocks = self.sampler.blocks_of(self.unread_round);
            reader.request(
                blocks
                    .into_iter()
                    .map(|block| self.rows_of(block))
                    .collect(),
            );
            self.unread_round += 1;
        }
    }

    /// The rows that any part draws for these `stretches`.
    fn rows_of(&self, stretches: Range<usize>) -> Range<usize> {
        let parts = self.draws.share.of as usize;
        let draws = stretches.start * parts..(stretches.end * parts).min(self.epoch as usize);
        match self.weights {
            Some(weights) => weights.rows_of(draws),
            None => draws,
        }
    }
}

/// Spreads consecutive steps evenly over `[0, 1)`, by the golden ratio. It stays clear of the ends,
/// where rounding could hand a draw to the neighbouring row.
fn jitter(step: u64) -> f64 {
    ((step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as f64 + 0.5) / 1024.0
}
