//! A part's side of a round.

use irsmd_data::wording::Wording;
use irsmd_solver::Stream;
use irsmd_solver::lazy::{Isa, Lane, MAX_LANES, Part, Problem, RowMargins};
use serde::{Deserialize, Serialize};

use super::share::{Share, score};
use super::survey::products;
use crate::error::Result;
use crate::fault::Fault;
use crate::rows::ScaledData;
use crate::step::{Draws, RowStream, Worker, seed_of_part};

/// The rows of each part on which the loss of an iterate is measured.
const PROBED_ROWS: usize = 1000;

/// What every part gets in a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Round {
    pub problem: Problem,
    pub row_margins: Option<RowMargins>,
    /// For each classifier, the weight of its own rows.
    pub positive_weights: Vec<f32>,
    /// The mirror map.
    pub scales: Vec<f32>,
    /// In a refit, the only columns in which each classifier may have a weight.
    pub support: Option<Vec<Vec<u32>>>,
    /// The length of a round.
    pub epochs: f64,
    pub seed: u64,
    pub number: u32,
    /// The size of every step.
    pub gamma: f64,
    /// Classifier after classifier.
    pub iterate: Vec<f32>,
}

impl Round {
    /// The change that a part makes to the iterate, and last, the loss of the iterate on some of
    /// its rows.
    pub(super) fn work(&self, share: &Share<'_>) -> Result<Vec<f32>> {
        let stride = share.whole.stride();
        let lane = |(class, &positive_weight)| Lane {
            positive_weight,
            ..Lane::plain(class)
        };
        let classes = share.whole.detected();
        let lanes: Vec<Lane> = classes.zip(&self.positive_weights).map(lane).collect();
        // Lanes share their scales, and a refit gives each classifier its own.
        let together = if self.support.is_some() { 1 } else { MAX_LANES };

        let rows = ScaledData::new(share.data, Vec::new(), share.weights());
        let mut answer = vec![0.0; self.iterate.len()];
        let mut loss = 0.0;
        let starts = self.iterate.chunks(together * stride);
        let blocks = starts.zip(answer.chunks_mut(together * stride));
        for (number, (lanes, (starts, changes))) in lanes.chunks(together).zip(blocks).enumerate() {
            let block = Block {
                share,
                rows: &rows,
                lanes,
                scales: self.scales_of(number, share),
                starts,
            };
            loss += self.probed_loss(&block);
            self.step(&block, changes)?;
        }
        answer.push(loss as f32);
        Ok(answer)
    }

    /// For the part's columns. A column outside the support gets the scale 0.
    fn scales_of(&self, block: usize, share: &Share<'_>) -> Vec<f32> {
        let Some(support) = &self.support else {
            return share.own(&self.scales);
        };
        let mut scales = vec![0.0; self.scales.len()];
        for &column in &support[block] {
            scales[column as usize] = self.scales[column as usize];
        }
        share.own(&scales)
    }

    /// Takes the part's steps of this round, and writes how far they led into `changes`.
    fn step(&self, block: &Block<'_>, changes: &mut [f32]) -> Result<()> {
        let share = block.share;
        let epoch = match &block.rows.weights {
            Some(weights) => f64::from(weights.draws),
            None => share.data.rows() as f64,
        };
        if epoch == 0.0 {
            return Ok(());
        }
        let step_at = |round: u32| (f64::from(round) * self.epochs * epoch).ceil() as u64;
        let steps = step_at(self.number)..step_at(self.number + 1);
        let draws = Draws {
            holdout: share.holdout(),
            ..Draws::shuffled(seed_of_part(self.seed, share.number as u64))
        };
        let problem = Problem {
            columns: share.places.len(),
            ..self.problem.clone()
        };
        let part = Part::new(&problem, block.lanes, &block.scales, Isa::best())
            .map_err(|fault| Fault::NoMemory(fault).worded(Wording::default()))?
            .with_row_margins(self.row_margins);

        // A part keeps the lanes of a column side by side. The intercepts follow the columns.
        let width = part.width();
        let stride = share.whole.stride();
        let places = [&share.places[..], &[stride - 1]].concat();
        let mut start = vec![0.0; places.len() * width];
        for (lane, weights) in block.starts.chunks(stride).enumerate() {
            for (column, &place) in places.iter().enumerate() {
                start[column * width + lane] = weights[place];
            }
        }

        let rows = RowStream::new(block.rows, draws, Stream::Loss, steps.start);
        let mut worker = Worker::new(part, rows);
        worker.part.start_from(&start);
        worker.take_steps(steps.end - steps.start, self.gamma);

        let moved = worker.changes(&start);
        for (lane, change) in changes.chunks_mut(stride).enumerate() {
            for (column, &place) in places.iter().enumerate() {
                change[place] = moved[column * width + lane];
            }
        }
        Ok(())
    }

    fn probed_loss(&self, block: &Block<'_>) -> f64 {
        let share = block.share;
        let starts = block.starts.chunks(share.whole.stride());
        let mut loss = 0.0;
        for (lane, start) in block.lanes.iter().zip(starts) {
            let weights = products(&share.own(start), &block.scales);
            for row in share.data.iter().take(PROBED_ROWS) {
                let score = f64::from(score(row, &weights, start[share.whole.columns]));
                let is_own = row.labels.contains(&lane.label);
                let margin = if is_own { score } else { -score };
                loss += f64::from(row.weight) * self.problem.loss.value(margin);
            }
        }
        loss
    }
}

/// Classifiers that step together.
struct Block<'a> {
    share: &'a Share<'a>,
    rows: &'a ScaledData<'a>,
    lanes: &'a [Lane],
    /// For the part's columns.
    scales: Vec<f32>,
    /// Their share of the iterate.
    starts: &'a [f32],
}
