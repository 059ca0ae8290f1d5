//! The driver's side of a run in rounds.
//!
//! A mean of the changes would starve rare columns, which one part alone sees; a sum would
//! overshoot in common ones, which every part settles by itself. If one part closes the share
//! `1 − e⁻ᵃ` of a column's gap, then `P` parts in turn would close `1 − e⁻ᴾᵃ`, so the sum is
//! multiplied by `(1 − e⁻ᴾᵃ)/(P·(1 − e⁻ᵃ))`.

use irsmd_data::wording::Wording;
use irsmd_data::{Features, Names, SeenIndices};
use irsmd_model::{Calibration, Description, Model, Task, prune};
use irsmd_solver::lazy::{Problem, Weights};
use irsmd_solver::soft;

use super::round::Round;
use crate::error::{Error, Result};
use crate::plan::defaults::{Defaults, SEED, Shape};
use crate::settings::Settings;

const EPOCHS: f64 = 6.0;
/// A column's curvature is its own times this share of a row's entries, which move with it.
const COUPLING: f64 = 0.2;
/// Past this, the sum is a plain mean already.
const MAX_COUPLING: f64 = 1e4;
/// A round's start is rejected if its loss is this many times the one before.
const SETBACK: f64 = 1.05;
/// There are few rounds, and the early ones are far off.
const AVERAGE_POWER: f64 = -12.0;

/// What is known of all parts together.
pub struct Totals {
    /// The rows of each part.
    pub part_rows: Vec<u64>,
    /// The entries of all rows.
    pub entries: u64,
    /// The sum of the rows' weights.
    pub weight: f64,
    /// For each position in the vectors, the sum of its squares.
    pub column_squares: Vec<f64>,
    /// In sort order.
    pub labels: Vec<String>,
}

/// The driver's side of a run.
pub struct Coordinator {
    totals: Totals,
    problem: Problem,
    description: Description,
    round: Round,
    rounds: u32,
    tail: f64,
    coupling: f64,
    iterate: Vec<f32>,
    /// The last round that was accepted: its start, and the sum that the parts returned.
    accepted: Option<(Vec<f32>, Vec<f32>)>,
    /// The average of the accepted iterates, and its total weight.
    average: (Vec<f32>, f64),
}

impl Coordinator {
    /// Uses the loss, the epochs and the seed of `settings`. More parts take more `rounds` by
    /// default.
    pub fn new(
        totals: Totals,
        settings: &Settings,
        rounds: Option<u32>,
        wording: Wording,
    ) -> Result<Self> {
        let (rows, columns) = (
            totals.part_rows.iter().sum::<u64>() as f64,
            totals.column_squares.len(),
        );
        if totals.labels.len() < 2 || totals.entries == 0 || totals.weight <= 0.0 {
            return Err(Error::Data(
                "training needs at least two classes, and rows with features and weight".into(),
            ));
        }
        let task = if totals.labels.len() == 2 {
            Task::TwoClasses
        } else {
            Task::Multiclass
        };
        let (detected, loss) = (
            totals.labels[usize::from(task.is_binary())..].to_vec(),
            settings.loss.unwrap_or_default(),
        );
        let defaults = Defaults::of(task, loss, rows, detected.len());
        let steps = settings
            .length(rows as usize)
            .map_err(|fault| fault.worded(wording))?
            .map_or(defaults.steps(rows).max(EPOCHS * rows), |steps| {
                steps as f64
            });
        let shape = Shape {
            rows,
            columns,
            entries: totals.entries as f64,
            squared_norm: totals.column_squares.iter().sum::<f64>() / rows,
        };
        let mut problem = defaults
            .problem(&shape, steps, settings)
            .map_err(|fault| fault.worded(wording))?;
        problem.schedule.r = AVERAGE_POWER;
        let rounds = rounds.unwrap_or(
            (1.5 * (totals.part_rows.len() as f64).sqrt())
                .ceil()
                .max(6.0) as u32,
        );
        if rounds == 0 {
            return Err(Error::Settings("rounds must be at least 1".into()));
        }

        let (seed, iterate) = (
            settings.seed.unwrap_or(SEED),
            vec![0.0; detected.len() * (columns + 1)],
        );
        let mut listed = Settings {
            loss: Some(loss),
            seed: Some(seed),
            mu: Some(problem.mu),
            ..Settings::default()
        }
        .listed();
        listed.extend([
            ("parts".into(), totals.part_rows.len().to_string()),
            ("rounds".into(), rounds.to_string()),
        ]);
        let (labels, calibration) = (totals.labels.clone(), Calibration::usual(loss));
        Ok(Self {
            description: Description {
                task,
                labels,
                loss,
                mu: problem.mu,
                calibration,
                step: steps as u64,
                settings: listed,
            },
            round: Round {
                problem: problem.clone(),
                detected,
                row_weight: (rows / totals.weight) as f32,
                epochs: steps / rows / f64::from(rounds),
                number: 0,
                seed,
            },
            coupling: (COUPLING * shape.entries / rows).max(2.0),
            tail: defaults.tail,
            average: (iterate.clone(), 0.0),
            accepted: None,
            totals,
            problem,
            rounds,
            iterate,
        })
    }

    /// The middle of round `number`, in steps of the one schedule.
    fn middle(&self, number: u32) -> f64 {
        (f64::from(number) + 0.5) * self.description.step as f64 / f64::from(self.rounds)
    }

    /// What the parts are to do next, with the iterate; none once the run is over.
    pub fn next_round(&self) -> Option<(Round, &[f32])> {
        let mut round = self.round.clone();
        let schedule = &mut round.problem.schedule;
        // Within a round the step size stands still, and the penalty is left to the coordinator.
        (schedule.gamma0, schedule.offset) = (schedule.gamma(self.middle(round.number)), 1e15);
        schedule.lambda0 *= 1e-6;
        (round.number < self.rounds).then_some((round, &self.iterate))
    }

    /// Takes the sum of what [`Round::work`] returned for all parts.
    pub fn absorb(&mut self, sum: Vec<f32>) -> Result<()> {
        let loss_of = |sum: &[f32]| f64::from(sum[sum.len() - 1]);
        if sum.len() != self.iterate.len() + 1 || !sum.iter().all(|number| number.is_finite()) {
            return Err(Error::NotFinite {
                step: self.middle(self.round.number) as u64,
                checkpoint: None,
            });
        }
        let parts = self.totals.part_rows.len() as f64;
        // Columns moved together more than was assumed. The last round is combined again, nearer to
        // a plain mean.
        let is_setback = self
            .accepted
            .as_ref()
            .is_some_and(|(_, before)| loss_of(&sum) > SETBACK * loss_of(before));
        if is_setback && parts > 1.0 && self.coupling < MAX_COUPLING {
            self.coupling *= 4.0;
        } else {
            if self.round.number > 0 {
                self.add_to_average();
            }
            self.accepted = Some((self.iterate.clone(), sum));
            self.round.number += 1;
        }
        self.combine();
        Ok(())
    }

    fn add_to_average(&mut self) {
        let (schedule, step) = (self.problem.schedule, self.middle(self.round.number - 1));
        let (weight, (average, total)) = (
            (schedule.gamma(step) / schedule.gamma0).powf(schedule.r),
            &mut self.average,
        );
        *total += weight;
        average
            .iter_mut()
            .zip(&self.iterate)
            .for_each(|(mean, x)| *mean += (x - *mean) * (weight / *total) as f32);
    }

    /// Makes the iterate from the accepted round.
    fn combine(&mut self) {
        let step = self.middle(self.round.number - 1);
        let (
            Some((start, sum)),
            Problem {
                schedule,
                mu,
                intercept_rate,
                columns,
                ..
            },
        ) = (&self.accepted, &self.problem)
        else {
            return;
        };
        let Totals {
            part_rows,
            column_squares,
            ..
        } = &self.totals;
        let rows = part_rows.iter().sum::<u64>() as f64;
        // Unequal parts count as so many of the largest.
        let parts = rows / part_rows.iter().copied().max().unwrap_or(1) as f64;
        let (gamma, squared_norm) = (
            schedule.gamma(step),
            column_squares.iter().sum::<f64>() / rows,
        );
        let rate =
            self.coupling * gamma / (1.0 + 2.0 * gamma * squared_norm) * self.round.epochs / parts;
        let shrink = gamma * schedule.lambda(step) * self.round.epochs * rows;
        for (column, squares) in column_squares
            .iter()
            .copied()
            .chain([intercept_rate * rows])
            .enumerate()
        {
            let a = rate * squares + 1e-12;
            let (closed_by_one, closed_by_all) = (-(-a).exp_m1(), -(-parts * a).exp_m1());
            // A column that settles within the round also undoes most of the round's shrinking.
            let threshold = if column == *columns {
                0.0
            } else {
                shrink * closed_by_all / (parts * a)
            };
            for at in (column..start.len()).step_by(columns + 1) {
                let moved = f64::from(start[at])
                    + f64::from(sum[at]) * closed_by_all / (parts * closed_by_one);
                self.iterate[at] = (soft(moved, threshold) / (1.0 + threshold * mu)) as f32;
            }
        }
    }

    /// The pruned average, once the rounds are over.
    pub fn into_model(mut self) -> Model {
        self.add_to_average();
        let (columns, squares) = (self.problem.columns, &self.totals.column_squares);
        let norms: Vec<f32> = squares
            .iter()
            .map(|squares| squares.sqrt() as f32)
            .collect();
        let pruned = |x: &[f32]| {
            prune::drop_tail(
                &Weights {
                    columns: x[..columns].to_vec(),
                    intercept: x[columns],
                },
                &norms,
                self.tail,
            )
        };
        let classifiers = self.average.0.chunks(columns + 1).map(pruned).collect();
        let seen = SeenIndices::of(&Names::Indices(
            (0..columns as u64)
                .filter(|&column| squares[column as usize] > 0.0)
                .collect(),
        ));
        Model::new(
            self.description,
            &Features::new(Names::Indices((0..columns as u64).collect())),
            seen,
            classifiers,
        )
    }
}
