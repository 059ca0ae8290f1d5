//! A part's side of a round.

use std::ops::Range;

use irsmd_constants::TABLE;
use irsmd_core::wording::Wording;
use irsmd_solver::Stream;
use irsmd_solver::lazy::{Isa, Lane, MAX_LANES, Part, Problem, RowMargins, SeenLoss};
use serde::{Deserialize, Serialize};

use super::part::PartRows;
use crate::error::Result;
use crate::fault::Fault;
use crate::rows::ScaledData;
use crate::step::{Draws, RowStream, Worker, seed_of_part};

/// What every part gets in a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RoundOrders {
    pub problem: Problem,
    pub row_margins: Option<RowMargins>,
    /// For each classifier, its class and the weight of its own rows.
    pub lanes: Vec<(u32, f32)>,
    /// The mirror map.
    pub scales: Vec<f32>,
    /// In a refit, the only columns in which each classifier may have a weight.
    pub support: Option<Vec<Vec<u32>>>,
    /// Where the round starts and ends.
    pub epochs: Range<f64>,
    pub seed: u64,
    /// The size of every step.
    pub gamma: f64,
    /// A number for each lane, column after column, and then the intercepts.
    pub iterate: Vec<f32>,
}

impl RoundOrders {
    /// The change that a part makes to the iterate, and then the two sums of a [`SeenLoss`].
    pub(super) fn work(&self, part: &PartRows<'_>) -> Result<Vec<f32>> {
        let weights = part.weights();
        let rows = ScaledData::new(part.data, Vec::new(), weights.as_ref(), part.held());
        // Lanes share their scales, and a refit gives each classifier its own.
        let together = if self.support.is_some() { 1 } else { MAX_LANES };
        let mut answer = vec![0.0; self.iterate.len()];
        let mut loss = SeenLoss::default();
        for first in (0..self.lanes.len()).step_by(together) {
            let block = first..self.lanes.len().min(first + together);
            let seen = self.step(block, part, &rows, &mut answer)?;
            loss.sum += seen.sum;
            loss.squares += seen.squares;
        }
        answer.extend([loss.sum as f32, loss.squares as f32]);
        Ok(answer)
    }

    /// For the part's columns. A column outside the support gets the scale 0.
    fn scales_of(&self, lane: usize, part: &PartRows<'_>) -> Vec<f32> {
        let Some(support) = &self.support else {
            return part.own(&self.scales);
        };
        let mut scales = vec![0.0; self.scales.len()];
        for &column in &support[lane] {
            scales[column as usize] = self.scales[column as usize];
        }
        part.own(&scales)
    }

    /// Takes the steps of a `block` of lanes, and writes how far they led into `changes`. Gives the
    /// loss at the start.
    fn step(
        &self,
        block: Range<usize>,
        part: &PartRows<'_>,
        rows: &ScaledData<'_>,
        changes: &mut [f32],
    ) -> Result<SeenLoss> {
        let epoch = rows
            .weights
            .map_or(part.data.rows() as u64, |weights| weights.draws.into());
        if epoch == 0 {
            return Ok(SeenLoss::default());
        }
        let lane = |&(class, positive_weight)| Lane {
            positive_weight,
            ..Lane::plain(class)
        };
        let lanes: Vec<Lane> = self.lanes[block.clone()].iter().map(lane).collect();
        let problem = Problem {
            columns: part.places.len(),
            ..self.problem.clone()
        };
        let scales = self.scales_of(block.start, part);
        let solver = Part::new(&problem, &lanes, &scales, Isa::best())
            .map_err(|fault| Fault::NoMemory(fault).worded(Wording::default()))?
            .with_row_margins(self.row_margins);

        // The intercepts follow the columns, here as in the whole.
        let width = solver.width();
        let places = [&part.places[..], &[part.whole.columns]].concat();
        let in_the_whole = |place: usize| {
            let first = place * self.lanes.len();
            first + block.start..first + block.end
        };
        let mut start = vec![0.0; places.len() * width];
        for (own, &place) in start.chunks_mut(width).zip(&places) {
            own[..block.len()].copy_from_slice(&self.iterate[in_the_whole(place)]);
        }

        let draws = Draws::shuffled(seed_of_part(self.seed, part.number as u64));
        let rows_from = |step| RowStream::new(rows, draws, Stream::Loss, step);
        let mut worker = Worker::new(solver, rows_from(0));
        worker.part.start_from(&start);
        // A part soon mends a bad start, so the loss that it sees in a long round would hide one.
        worker.take_steps(epoch.min(TABLE.probed_rows as u64), 0.0);
        let loss = worker.part.seen();

        let step_at = |epochs: f64| (epochs * epoch as f64).ceil() as u64;
        let first_step = step_at(self.epochs.start);
        worker.seek(rows_from(first_step));
        worker.take_steps(step_at(self.epochs.end) - first_step, self.gamma);

        for (own, &place) in worker.changes(&start).chunks(width).zip(&places) {
            changes[in_the_whole(place)].copy_from_slice(&own[..block.len()]);
        }
        Ok(loss)
    }
}
