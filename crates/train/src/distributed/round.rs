//! A part's side of a round.

use irsmd_data::wording::Wording;
use irsmd_data::{Dataset, Names};
use irsmd_solver::Stream;
use irsmd_solver::lazy::{Isa, Lane, MAX_LANES, Part, Problem};
use serde::{Deserialize, Serialize};

use crate::engine::{Draws, RowStream, Worker, seed_of_part};
use crate::error::{Error, Result};
use crate::fault::Fault;
use crate::plan::ScaledData;

/// The rows of each part on which the loss of an iterate is measured.
const PROBED_ROWS: usize = 1000;

/// What every part gets in a round, besides the iterate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Round {
    pub(super) problem: Problem,
    /// The label of each classifier.
    pub(super) detected: Vec<String>,
    pub(super) row_weight: f32,
    pub(super) epochs: f64,
    /// The size of every step.
    pub(super) gamma: f64,
    pub(super) number: u32,
    pub(super) seed: u64,
}

fn positions(data: &Dataset) -> Result<&[u64]> {
    match &data.features().names {
        Names::Indices(positions) => Ok(positions),
        Names::Terms(_) => Err(Error::Data("a part must have numbered columns".into())),
    }
}

/// For each of `width` positions, the sum of its squares in one part.
pub fn column_squares(data: &Dataset, width: usize) -> Result<Vec<f64>> {
    let mut squares = vec![0.0; width];
    for (&position, &norm) in positions(data)?.iter().zip(data.column_norms()) {
        let too_wide = || {
            Error::Data(format!(
                "a vector has an entry at {position}, past the size {width}"
            ))
        };
        *squares.get_mut(position as usize).ok_or_else(too_wide)? = f64::from(norm).powi(2);
    }
    Ok(squares)
}

impl Round {
    /// The change that the part numbered `part` makes to `iterate`, and last, the loss of `iterate`
    /// on some of its rows.
    ///
    /// An iterate has each classifier's weights and then its intercept. The result depends on the
    /// arguments alone.
    pub fn work(&self, iterate: &[f32], data: &Dataset, part: u64) -> Result<Vec<f32>> {
        // The part numbers its columns itself. The intercept follows them.
        let stride = self.problem.columns + 1;
        let mut places: Vec<usize> = positions(data)?
            .iter()
            .map(|&position| position as usize)
            .collect();
        let problem = Problem {
            columns: places.len(),
            ..self.problem.clone()
        };
        places.push(stride - 1);

        let step_at =
            |round: u32| (f64::from(round) * self.epochs * data.rows() as f64).ceil() as u64;
        let first_step = step_at(self.number);
        let draws = Draws::shuffled(seed_of_part(self.seed, part));
        let scaled = ScaledData::new(data, Vec::new(), None);
        let lanes: Vec<Lane> = self
            .detected
            .iter()
            .map(|name| self.lane(name, data))
            .collect();

        let mut changes = vec![0.0; iterate.len()];
        let mut loss = 0.0;
        let blocks = iterate
            .chunks(MAX_LANES * stride)
            .zip(changes.chunks_mut(MAX_LANES * stride));
        for (lanes, (starts, changes)) in lanes.chunks(MAX_LANES).zip(blocks) {
            let part = Part::new(&problem, lanes, &scaled.scales, Isa::best())
                .map_err(|fault| Fault::NoMemory(fault).worded(Wording::default()))?;
            let width = part.width();
            let mut start = vec![0.0; places.len() * width];
            for (at, (lane, weights)) in lanes.iter().zip(starts.chunks(stride)).enumerate() {
                let own: Vec<f32> = places.iter().map(|&place| weights[place]).collect();
                loss += self.probed_loss(&own, lane.label, data);
                for (column, weight) in own.into_iter().enumerate() {
                    start[column * width + at] = weight;
                }
            }

            let mut worker = Worker::new(
                part,
                RowStream::new(&scaled, draws, Stream::Loss, first_step),
            );
            worker.part.start_from(&start);
            worker.take_steps(step_at(self.number + 1) - first_step, self.gamma);

            let moved = worker.changes(&start);
            for (at, change) in changes.chunks_mut(stride).enumerate() {
                for (column, &place) in places.iter().enumerate() {
                    change[place] = moved[column * width + at];
                }
            }
        }
        changes.push(loss as f32);
        Ok(changes)
    }

    /// `weights` has one for each of the part's columns, and then the intercept.
    fn probed_loss(&self, weights: &[f32], label: u32, data: &Dataset) -> f64 {
        let mut loss = 0.0;
        for row in data.iter().take(PROBED_ROWS) {
            let dot: f32 = row
                .entries()
                .map(|(column, value)| weights[column as usize] * value)
                .sum();
            let score = f64::from(dot + weights[weights.len() - 1]);
            let margin = if row.labels.contains(&label) {
                score
            } else {
                -score
            };
            loss += f64::from(row.weight) * self.problem.loss.value(margin);
        }
        loss
    }

    fn lane(&self, name: &str, data: &Dataset) -> Lane {
        // A label that the part lacks gets a number that none of its rows has.
        let label = data.labels().iter().position(|known| known == name);
        Lane {
            positive_weight: self.row_weight,
            negative_weight: self.row_weight,
            ..Lane::plain(label.unwrap_or(data.labels().len()) as u32)
        }
    }
}
