//! Draws the rows of the coming steps, and finds them in the data.

use std::borrow::Cow;
use std::ops::Range;

use irsmd_data::{ReadAhead, Row, RowIndex};
use irsmd_solver::lazy::{Example, ScaledValues};
use irsmd_solver::{Order, Sampler, Stream};

use crate::held::Fold;
use crate::plan::Path;
use crate::prepare::Prepared;
use crate::targets::skips_unlabelled;

/// The most steps between two looks at the clock and the observer.
const BATCH_STEPS: usize = 16_384;
/// About this many scaled values are made at a time, so that they are still in the cache when they
/// are used.
const BATCH_VALUES: usize = 1 << 19;

/// The rows of some consecutive steps.
#[derive(Default)]
pub(crate) struct Batch<'a> {
    /// `ξ`
    rows: Vec<Example<'a>>,
    /// `ξ̃`; empty unless the penalty is sampled. Only its columns count.
    penalty_rows: Vec<Example<'a>>,
    /// The values of `rows`, if columns are scaled.
    scaled: Option<ScaledValues>,
}

impl Batch<'_> {
    pub(crate) fn steps(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn clear(&mut self) {
        self.rows.clear();
    }

    /// `ξ` and `ξ̃` for a span of the steps.
    pub(crate) fn rows(&self, span: Range<usize>) -> (Cow<'_, [Example<'_>]>, &[Example<'_>]) {
        let rows = match &self.scaled {
            Some(scaled) => scaled.apply(&self.rows, span.clone()).into(),
            None => self.rows[span.clone()].into(),
        };
        (rows, self.penalty_rows.get(span).unwrap_or_default())
    }
}

pub(crate) struct Feed<'a> {
    index: RowIndex<'a>,
    scales: &'a [f32],
    batch_steps: usize,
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
    pub(crate) fn new(prepared: &Prepared<'a>, path: &Path, step: u64) -> Self {
        let Prepared { data, scales, .. } = *prepared;
        let row_length = (data.nonzeros() as usize).div_ceil(data.rows()).max(1);
        let draws = |stream| {
            let sampler = Sampler::new(data.rows() as u32, path.order, path.seed, stream, step);
            let reader = matches!(path.order, Order::Blocks { .. })
                .then(|| ReadAhead::start(data))
                .flatten();
            Draws {
                unread_round: sampler.round(),
                sampler,
                reader,
            }
        };
        let streams = [Stream::Loss]
            .into_iter()
            .chain(path.problem.sampled_penalty.then_some(Stream::Penalty));
        Self {
            index: data.index(),
            scales,
            batch_steps: if scales.is_empty() {
                BATCH_STEPS
            } else {
                (BATCH_VALUES / row_length).clamp(1, BATCH_STEPS)
            },
            skips_unlabelled: skips_unlabelled(path.task),
            held: path.held,
            step,
            streams: streams.map(draws).collect(),
        }
    }

    pub(crate) fn fill(&mut self, batch: &mut Batch<'a>) {
        let steps = self.batch_steps;
        for (draws, rows) in self
            .streams
            .iter_mut()
            .zip([&mut batch.rows, &mut batch.penalty_rows])
        {
            rows.clear();
            while rows.len() < steps {
                draws.read_ahead();
                let (first, numbers) = (rows.len(), draws.sampler.take(steps - rows.len()));
                self.index.for_each(
                    numbers,
                    |Row {
                         columns,
                         values,
                         labels,
                         weight,
                     }| {
                        let weight = if labels.is_empty() && self.skips_unlabelled {
                            0.0
                        } else {
                            weight
                        };
                        rows.push(Example::new(columns, values, labels, weight));
                    },
                );
                let Some(held) = self.held else { continue };
                let before_release = held
                    .until
                    .saturating_sub(self.step + first as u64)
                    .min(numbers.len() as u64) as usize;
                for (row, _) in rows[first..]
                    .iter_mut()
                    .zip(&numbers[..before_release])
                    .filter(|(_, number)| held.holds(**number))
                {
                    *row = Example::new(&[], None, &[], 0.0);
                }
            }
        }
        if !self.scales.is_empty() {
            batch
                .scaled
                .get_or_insert_default()
                .fill(&batch.rows, self.scales);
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
