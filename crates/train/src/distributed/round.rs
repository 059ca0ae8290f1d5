//! A part's side of a round.

use irsmd_data::{Dataset, Names};
use irsmd_solver::Order;
use irsmd_solver::lazy::{Isa, Lane, MAX_LANES, Problem};
use serde::{Deserialize, Serialize};

use crate::engine::{Draws, Engine, Unwatched};
use crate::error::{Error, Result};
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
        let positions = positions(data)?;
        let width = self.problem.columns;
        let problem = Problem {
            columns: positions.len(),
            ..self.problem.clone()
        };
        let step_at =
            |round: u32| (f64::from(round) * self.epochs * data.rows() as f64).ceil() as u64;
        let draws = Draws {
            order: Order::Shuffle,
            seed: self.seed ^ part.wrapping_mul(0x9e37_79b9_7f4a_7c15),
            skipped: step_at(self.number),
            holdout: None,
            skips_unlabelled: false,
            sampled_penalty: false,
        };
        let lanes: Vec<Lane> = self
            .detected
            .iter()
            .map(|name| self.lane(name, data))
            .collect();
        let scaled = ScaledData::new(data, Vec::new());
        let worded = |fault: crate::fault::Fault| fault.worded(Default::default());
        let mut engine =
            Engine::new(&scaled, draws, &problem, &lanes, &[], Isa::best()).map_err(worded)?;

        let mut loss = 0.0;
        for (at, start) in iterate.chunks(width + 1).enumerate() {
            let weight = |column: u32| start[positions[column as usize] as usize];
            let weights = (0..positions.len() as u32).map(|column| (column, weight(column)));
            engine.solvers[at / MAX_LANES].start_from(at % MAX_LANES, weights, start[width]);
            for row in data.iter().take(PROBED_ROWS) {
                let dot: f32 = row
                    .entries()
                    .map(|(column, value)| weight(column) * value)
                    .sum();
                let sign = if row.labels.contains(&lanes[at].label) {
                    1.0
                } else {
                    -1.0
                };
                let margin = sign * f64::from(start[width] + dot);
                loss += f64::from(row.weight) * problem.loss.value(margin);
            }
        }
        engine
            .run(step_at(self.number + 1) - draws.skipped, &mut Unwatched)
            .map_err(worded)?;

        let mut changes = Vec::new();
        let ends = engine.solvers.iter().flat_map(|solver| solver.last());
        for (end, start) in ends.zip(iterate.chunks(width + 1)) {
            let mut change = vec![0.0; width];
            for (&position, weight) in positions.iter().zip(end.columns) {
                change[position as usize] = weight - start[position as usize];
            }
            changes.extend(change);
            changes.push(end.intercept - start[width]);
        }
        changes.push(loss as f32);
        Ok(changes)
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
