//! Draws the rows of the coming steps, and finds them in the data.

use std::borrow::Cow;
use std::ops::Range;

use irsmd_data::{ReadAhead, RowIndex};
use irsmd_solver::lazy::{Example, ScaledValues};
use irsmd_solver::{Order, Sampler, Stream};

use crate::plan::{Holdout, ScaledData, Trajectory, skips_unlabelled};

/// The most steps between two looks at the clock and the observer.
const BATCH_STEPS: usize = 16_384;
/// About this many scaled values are made at a time, so that they are still in the cache when they
/// are used.
const BATCH_VALUES: usize = 1 << 19;

/// Which row each step takes.
#[derive(Clone, Copy)]
pub(crate) struct Draws {
    pub order: Order,
    pub seed: u64,
    /// How many draws come before that of step 0.
    pub skipped: u64,
    pub holdout: Option<Holdout>,
    pub skips_unlabelled: bool,
    /// Whether each step also takes a row for the penalty.
    pub sampled_penalty: bool,
}

impl Draws {
    pub(crate) fn along(trajectory: &Trajectory) -> Self {
        Self {
            order: trajectory.order,
            seed: trajectory.seed,
            skipped: 0,
            holdout: trajectory.holdout,
            skips_unlabelled: skips_unlabelled(trajectory.task),
            sampled_penalty: trajectory.problem.sampled_penalty,
        }
    }
}

/// The rows of some consecutive steps.
#[derive(Default)]
pub(super) struct Batch<'a> {
    /// `ξ`
    rows: Vec<Example<'a>>,
    /// `ξ̃`; empty unless the penalty is sampled. Only its columns count.
    penalty_rows: Vec<Example<'a>>,
    /// The values of `rows`, if columns are scaled.
    scaled: Option<ScaledValues>,
    taken: usize,
}

impl Batch<'_> {
    pub(super) fn is_used_up(&self) -> bool {
        self.taken == self.rows.len()
    }

    /// The places of the next steps, up to `most` of them.
    pub(super) fn take(&mut self, most: u64) -> Range<usize> {
        let first = self.taken;
        self.taken += most.min((self.rows.len() - first) as u64) as usize;
        first..self.taken
    }

    /// `ξ` and `ξ̃` for a span of the steps.
    pub(super) fn rows(&self, span: Range<usize>) -> (Cow<'_, [Example<'_>]>, &[Example<'_>]) {
        let rows = match &self.scaled {
            Some(scaled) => scaled.apply(&self.rows, span.clone()).into(),
            None => self.rows[span.clone()].into(),
        };
        (rows, self.penalty_rows.get(span).unwrap_or_default())
    }
}

pub(super) struct Feed<'a> {
    scales: &'a [f32],
    batch_steps: usize,
    loss_rows: RowStream<'a>,
    penalty_rows: Option<RowStream<'a>>,
}

impl<'a> Feed<'a> {
    pub(super) fn new(scaled: &'a ScaledData<'a>, draws: Draws, step: u64) -> Self {
        let data = scaled.data;
        let mut batch_steps = BATCH_STEPS;
        if !scaled.scales.is_empty() {
            let row_length = (data.nonzeros() as usize).div_ceil(data.rows()).max(1);
            batch_steps = (BATCH_VALUES / row_length).clamp(1, BATCH_STEPS);
        }
        let stream = |stream| RowStream::new(scaled, draws, stream, step);
        Self {
            scales: &scaled.scales,
            batch_steps,
            loss_rows: stream(Stream::Loss),
            penalty_rows: draws.sampled_penalty.then(|| stream(Stream::Penalty)),
        }
    }

    /// Draws the next rows into `batch`, if it is used up.
    pub(super) fn refill(&mut self, batch: &mut Batch<'a>) {
        if !batch.is_used_up() {
            return;
        }
        batch.taken = 0;
        self.loss_rows.draw(self.batch_steps, &mut batch.rows);
        if let Some(stream) = &mut self.penalty_rows {
            stream.draw(self.batch_steps, &mut batch.penalty_rows);
        }
        if !self.scales.is_empty() {
            batch
                .scaled
                .get_or_insert_default()
                .fill(&batch.rows, self.scales);
        }
    }
}

/// One of the paper's two independent samples.
struct RowStream<'a> {
    index: RowIndex<'a>,
    draws: Draws,
    sampler: Sampler,
    /// The step of the next row.
    step: u64,
    reader: Option<ReadAhead<'a>>,
    /// The first of the sampler's rounds that the reader was not asked for.
    unread_round: u64,
}

impl<'a> RowStream<'a> {
    fn new(scaled: &ScaledData<'a>, draws: Draws, stream: Stream, step: u64) -> Self {
        let data = scaled.data;
        let first_draw = draws.skipped + step;
        let sampler = Sampler::new(
            data.rows() as u32,
            draws.order,
            draws.seed,
            stream,
            first_draw,
        );
        let reader = match draws.order {
            Order::Blocks { .. } => ReadAhead::start(data),
            Order::Iid | Order::Shuffle => None,
        };
        Self {
            index: data.index(),
            draws,
            unread_round: sampler.round(),
            sampler,
            step,
            reader,
        }
    }

    /// Replaces `rows` by those of the next `steps`. A row that must teach nothing is there too,
    /// without weight, so that every step has its row.
    fn draw(&mut self, steps: usize, rows: &mut Vec<Example<'a>>) {
        rows.clear();
        while rows.len() < steps {
            self.read_ahead();
            let first = rows.len();
            let numbers = self.sampler.take(steps - first);
            self.index.for_each(numbers, |row| {
                let is_skipped = row.labels.is_empty() && self.draws.skips_unlabelled;
                let weight = if is_skipped { 0.0 } else { row.weight };
                rows.push(Example::new(row.columns, row.values, row.labels, weight));
            });
            if let Some(holdout) = self.draws.holdout {
                for (at, &number) in numbers.iter().enumerate() {
                    if holdout.holds_at(number, self.step + at as u64) {
                        rows[first + at] = Example::new(&[], None, &[], 0.0);
                    }
                }
            }
            self.step += numbers.len() as u64;
        }
    }

    fn read_ahead(&mut self) {
        let Some(reader) = &self.reader else { return };
        while self.unread_round <= self.sampler.round() + 1 {
            reader.request(self.sampler.blocks_of(self.unread_round));
            self.unread_round += 1;
        }
    }
}
