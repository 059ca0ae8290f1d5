//! Draws the rows of the coming steps, and finds them in the data.

use std::collections::VecDeque;
use std::ops::Range;

use irsmd_data::{Dataset, Row, RowIndex};
use irsmd_solver::lazy::Example;
use irsmd_solver::{Order, Sampler, Stream};

use crate::plan::Path;
use crate::targets::skips_unlabelled;

/// The rows of some consecutive steps.
#[derive(Default)]
pub(crate) struct Batch<'a> {
    /// `ξ`
    pub rows: Vec<Example<'a>>,
    /// `ξ̃`; empty unless the penalty is sampled.
    pub penalty_rows: Vec<Example<'a>>,
}

pub(crate) struct Feed<'a> {
    source: Source<'a>,
    loss: Draws,
    penalty: Option<Draws>,
}

struct Source<'a> {
    data: &'a Dataset,
    index: RowIndex<'a>,
    skips_unlabelled: bool,
}

struct Draws {
    sampler: Sampler,
    /// The first round whose blocks are neither asked of the disk nor in `unread`.
    next_round: u64,
    unread: VecDeque<Range<usize>>,
    /// How many more rows may be asked of the disk now.
    allowance: usize,
}

impl<'a> Feed<'a> {
    pub(crate) fn new(data: &'a Dataset, path: &Path, step: u64) -> Self {
        if matches!(path.order, Order::Blocks { .. }) {
            data.expect_read_ahead();
        }
        let draws = |stream| {
            let sampler = Sampler::new(data.rows() as u32, path.order, path.seed, stream, step);
            Draws { next_round: sampler.round(), sampler, unread: VecDeque::new(), allowance: 0 }
        };
        Self {
            source: Source { data, index: data.index(), skips_unlabelled: skips_unlabelled(path.task) },
            loss: draws(Stream::Loss),
            penalty: path.problem.sampled_penalty.then(|| draws(Stream::Penalty)),
        }
    }

    pub(crate) fn fill(&mut self, batch: &mut Batch<'a>, steps: usize) {
        self.loss.fill(&self.source, &mut batch.rows, steps);
        if let Some(penalty) = &mut self.penalty {
            penalty.fill(&self.source, &mut batch.penalty_rows, steps);
        }
    }
}

impl Draws {
    fn fill<'a>(&mut self, source: &Source<'a>, rows: &mut Vec<Example<'a>>, steps: usize) {
        rows.clear();
        while rows.len() < steps {
            self.read_ahead(source.data, steps - rows.len());
            source.index.for_each(self.sampler.take(steps - rows.len()), |Row { columns, values, labels, weight }| {
                let weight = if labels.is_empty() && source.skips_unlabelled { 0.0 } else { weight };
                rows.push(Example::new(columns, values, labels, weight));
            });
        }
    }

    /// Asks for the next window bit by bit while this one is used, so that reading and stepping overlap.
    fn read_ahead(&mut self, data: &Dataset, steps: usize) {
        while self.next_round <= self.sampler.round() + 1 {
            self.unread.drain(..).for_each(|block| data.read_ahead(block));
            self.unread.extend(self.sampler.blocks_of(self.next_round));
            (self.next_round, self.allowance) = (self.next_round + 1, 0);
        }
        self.allowance += steps + steps / 2;
        while let Some(block) = self.unread.front().filter(|block| block.len() <= self.allowance) {
            self.allowance -= block.len();
            data.read_ahead(block.clone());
            self.unread.pop_front();
        }
    }
}
