//! Draws the rows of the coming steps, and finds them in the data.

use irsmd_data::{Dataset, ReadAhead, Row, RowIndex};
use irsmd_solver::lazy::Example;
use irsmd_solver::{Order, Sampler, Stream};

use crate::held::Fold;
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
    index: RowIndex<'a>,
    skips_unlabelled: bool,
    held: Option<Fold>,
    /// The step of the next row.
    step: u64,
    /// For `ξ`, then for `ξ̃` if it is drawn.
    streams: Vec<Draws<'a>>,
}

struct Draws<'a> {
    sampler: Sampler,
    reader: Option<ReadAhead<'a>>,
    /// The first round that the reader was not asked for.
    unread_round: u64,
}

impl<'a> Feed<'a> {
    pub(crate) fn new(data: &'a Dataset, path: &Path, step: u64) -> Self {
        let draws = |stream| {
            let sampler = Sampler::new(data.rows() as u32, path.order, path.seed, stream, step);
            let reader = matches!(path.order, Order::Blocks { .. }).then(|| ReadAhead::start(data)).flatten();
            Draws { unread_round: sampler.round(), sampler, reader }
        };
        let streams = [Stream::Loss].into_iter().chain(path.problem.sampled_penalty.then_some(Stream::Penalty));
        Self {
            index: data.index(),
            skips_unlabelled: skips_unlabelled(path.task),
            held: path.held,
            step,
            streams: streams.map(draws).collect(),
        }
    }

    pub(crate) fn fill(&mut self, batch: &mut Batch<'a>, steps: usize) {
        for (draws, rows) in self.streams.iter_mut().zip([&mut batch.rows, &mut batch.penalty_rows]) {
            rows.clear();
            while rows.len() < steps {
                draws.read_ahead();
                let (first, numbers) = (rows.len(), draws.sampler.take(steps - rows.len()));
                self.index.for_each(numbers, |Row { columns, values, labels, weight }| {
                    let weight = if labels.is_empty() && self.skips_unlabelled { 0.0 } else { weight };
                    rows.push(Example::new(columns, values, labels, weight));
                });
                let Some(held) = self.held else { continue };
                let before_release =
                    held.until.saturating_sub(self.step + first as u64).min(numbers.len() as u64) as usize;
                for (row, _) in
                    rows[first..].iter_mut().zip(&numbers[..before_release]).filter(|(_, number)| held.holds(**number))
                {
                    *row = Example::new(&[], None, &[], 0.0);
                }
            }
        }
        self.step += steps as u64;
    }
}

impl Draws<'_> {
    fn read_ahead(&mut self) {
        let Some(reader) = &self.reader else { return };
        while self.unread_round <= self.sampler.round() + 1 {
            reader.request(self.sampler.blocks_of(self.unread_round));
            self.unread_round += 1;
        }
    }
}
