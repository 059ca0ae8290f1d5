//! Draws the rows of the coming steps, and finds them in the data.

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
    data: &'a Dataset,
    index: RowIndex<'a>,
    loss: Draws,
    penalty: Option<Draws>,
    skips_unlabelled: bool,
}

struct Draws {
    sampler: Sampler,
    /// The rounds before this one have been asked of the disk.
    read_up_to: u64,
}

impl<'a> Feed<'a> {
    pub(crate) fn new(data: &'a Dataset, path: &Path, step: u64) -> Self {
        if matches!(path.order, Order::Blocks { .. }) {
            data.expect_read_ahead();
        }
        let draws = |stream| {
            let sampler = Sampler::new(data.rows() as u32, path.order, path.seed, stream, step);
            Draws { read_up_to: sampler.round(), sampler }
        };
        Self {
            data,
            index: data.index(),
            loss: draws(Stream::Loss),
            penalty: path.problem.sampled_penalty.then(|| draws(Stream::Penalty)),
            skips_unlabelled: skips_unlabelled(path.task) && data.unlabelled_rows() > 0,
        }
    }

    pub(crate) fn fill(&mut self, batch: &mut Batch<'a>, steps: usize) {
        self.loss.fill(self.data, &self.index, &mut batch.rows, steps);
        if let Some(penalty) = &mut self.penalty {
            penalty.fill(self.data, &self.index, &mut batch.penalty_rows, steps);
        }
        if self.skips_unlabelled {
            batch.rows.iter_mut().filter(|row| row.labels.is_empty()).for_each(|row| row.weight = 0.0);
        }
    }
}

impl Draws {
    fn fill<'a>(&mut self, data: &Dataset, index: &RowIndex<'a>, rows: &mut Vec<Example<'a>>, steps: usize) {
        rows.clear();
        while rows.len() < steps {
            while self.read_up_to <= self.sampler.round() + 1 {
                self.sampler.blocks_of(self.read_up_to).into_iter().for_each(|block| data.read_ahead(block));
                self.read_up_to += 1;
            }
            rows.extend(self.sampler.take(steps - rows.len()).iter().map(|&number| {
                let Row { columns, values, labels, weight } = index.row(number as usize);
                Example { columns, values, labels, weight }
            }));
        }
    }
}
