//! The driver's side of a run in rounds.

use std::ops::Range;

use irsmd_data::wording::{Setting, Wording};
use irsmd_data::{Features, Names, SeenIndices};
use irsmd_model::{Calibration, Description, Model, Task, prune};

use super::round::Round;
use crate::engine::{Changes, Combination, Standing};
use crate::error::Error;
use crate::fault::{Fault, Result};
use crate::plan::defaults::{Defaults, SEED, Shape};
use crate::settings::{MirrorMap, Settings};

const EPOCHS: f64 = 6.0;
/// A round's start is rejected if its loss is this many times the one before.
const SETBACK: f32 = 1.05;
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
    description: Description,
    combination: Combination,
    /// The next one.
    round: Round,
    rounds: u32,
    tail: f64,
    /// One for each classifier.
    standings: Vec<Standing>,
    accepted: Option<Accepted>,
}

/// The last round whose start was no setback.
struct Accepted {
    starts: Vec<Standing>,
    /// The changes of each classifier.
    sums: Vec<f32>,
    loss: f32,
}

/// One classifier's changes, added up over the parts already.
impl Changes for [f32] {
    fn add_weights(&self, first_column: usize, _: &[f32], sums: &mut [f32]) {
        sums.copy_from_slice(&self[first_column..][..sums.len()]);
    }

    fn add_intercepts(&self, _: &[f32], sums: &mut [f32]) {
        sums[0] = self[self.len() - 1];
    }
}

impl Coordinator {
    /// Uses the loss, the epochs and the seed of `settings`. More parts take more `rounds` by
    /// default.
    pub fn new(
        totals: Totals,
        settings: &Settings,
        rounds: Option<u32>,
        wording: Wording,
    ) -> Result<Self, Error> {
        Self::plan(totals, settings, rounds).map_err(|fault| fault.worded(wording))
    }

    fn plan(totals: Totals, settings: &Settings, rounds: Option<u32>) -> Result<Self> {
        let task = match &totals.labels[..] {
            [] => return Err(Fault::NoLabels),
            [only] => return Err(Fault::OneClass(only.clone())),
            _ if totals.entries == 0 => return Err(Fault::NoFeatures),
            _ if totals.weight <= 0.0 => return Err(Fault::NoWeight),
            [_, _] => Task::TwoClasses,
            _ => Task::Multiclass,
        };
        let part_count = totals.part_rows.len();
        let rounds = rounds.unwrap_or((1.5 * (part_count as f64).sqrt()).ceil().max(6.0) as u32);
        if rounds == 0 {
            return Err(Fault::Zero(Setting::Rounds));
        }

        let rows = totals.part_rows.iter().sum::<u64>() as f64;
        let shape = Shape {
            rows,
            weighted_rows: rows,
            is_compact_text: false,
            columns: totals.column_squares.len(),
            entries: totals.entries as f64,
            squared_norm: totals.column_squares.iter().sum::<f64>() / rows,
        };
        let detected = totals.labels[usize::from(task.is_binary())..].to_vec();
        let loss = settings.loss.unwrap_or_default();
        let seed = settings.seed.unwrap_or(SEED);
        let settings = &Settings {
            mirror_map: Some(MirrorMap::Euclidean),
            ..settings.clone()
        };
        let defaults = Defaults::of(task, settings, &shape, detected.len());
        let steps = match settings.length(rows as usize)? {
            Some(steps) => steps.max(rounds.into()) as f64,
            None => defaults.steps(rows).max(EPOCHS * rows),
        };
        let mut problem = defaults.problem(&shape, steps, settings)?;
        problem.schedule.r = AVERAGE_POWER;

        // Unequal parts count as so many of the largest.
        let largest_part = totals.part_rows.iter().copied().max().unwrap_or(1);
        let curvatures = totals
            .column_squares
            .iter()
            .map(|squares| (squares / rows) as f32)
            .collect();
        let combination = Combination::new(&problem, 1, curvatures, rows / largest_part as f64);

        let decided = Settings {
            loss: Some(loss),
            seed: Some(seed),
            mu: Some(problem.mu),
            ..Settings::default()
        };
        let mut listed = decided.listed();
        listed.push(("parts".into(), part_count.to_string()));
        listed.push((Setting::Rounds.key().into(), rounds.to_string()));
        Ok(Self {
            description: Description {
                task,
                labels: totals.labels.clone(),
                loss,
                mu: problem.mu,
                calibration: Calibration::usual(loss),
                step: steps as u64,
                settings: listed,
            },
            standings: vec![combination.start(shape.entries / rows); detected.len()],
            round: Round {
                problem,
                detected,
                row_weight: (rows / totals.weight) as f32,
                epochs: steps / rows / f64::from(rounds),
                gamma: 0.0,
                number: 0,
                seed,
            },
            tail: defaults.tail,
            accepted: None,
            combination,
            totals,
            rounds,
        })
    }

    /// The steps of round `number`, on the one schedule.
    fn steps_of(&self, number: u32) -> Range<u64> {
        let start_of = |number: u32| {
            (u128::from(self.description.step) * u128::from(number) / u128::from(self.rounds))
                as u64
        };
        start_of(number)..start_of(number + 1)
    }

    /// Whether all rounds are done.
    pub fn is_over(&self) -> bool {
        self.round.number == self.rounds
    }

    /// What the parts are to do next, with the iterate; none once the run is over.
    pub fn next_round(&self) -> Option<(Round, Vec<f32>)> {
        if self.is_over() {
            return None;
        }
        let gamma = self.combination.gamma(&self.steps_of(self.round.number));
        let iterate = self
            .standings
            .iter()
            .flat_map(|standing| &standing.iterate)
            .copied()
            .collect();
        Some((
            Round {
                gamma,
                ..self.round.clone()
            },
            iterate,
        ))
    }

    /// Takes the sum of what [`Round::work`] returned for all parts.
    pub fn absorb(&mut self, mut sums: Vec<f32>) -> Result<(), Error> {
        let stride = self.totals.column_squares.len() + 1;
        if sums.len() != stride * self.standings.len() + 1
            || !sums.iter().all(|sum| sum.is_finite())
        {
            return Err(Error::NotFinite {
                step: self.steps_of(self.round.number).start,
                checkpoint: None,
            });
        }
        let loss = sums.pop().unwrap_or_default();
        let accepted = match self.accepted.take() {
            // The round before is combined again, and this one is repeated.
            Some(mut before)
                if loss > SETBACK * before.loss && before.starts[0].can_take_more_care() =>
            {
                for start in &mut before.starts {
                    start.take_more_care();
                }
                before
            }
            _ => {
                self.round.number += 1;
                Accepted {
                    starts: self.standings.clone(),
                    sums,
                    loss,
                }
            }
        };

        let steps = self.steps_of(self.round.number - 1);
        let gamma = self.combination.gamma(&steps);
        self.standings.clone_from(&accepted.starts);
        for (standing, sums) in self.standings.iter_mut().zip(accepted.sums.chunks(stride)) {
            self.combination
                .combine(standing, steps.clone(), gamma, sums);
        }
        self.accepted = Some(accepted);
        Ok(())
    }

    /// The pruned average, once the rounds are over.
    pub fn into_model(self) -> Model {
        let squares = &self.totals.column_squares;
        let norms: Vec<f32> = squares
            .iter()
            .map(|squares| squares.sqrt() as f32)
            .collect();
        let mut classifiers = Vec::new();
        for standing in &self.standings {
            classifiers.push(prune::drop_tail(
                &self.combination.average(standing, 0),
                &norms,
                self.tail,
            ));
        }
        let all: Vec<u64> = (0..squares.len() as u64).collect();
        let occurring = all
            .iter()
            .copied()
            .filter(|&column| squares[column as usize] > 0.0)
            .collect();
        let seen = SeenIndices::of(&Names::Indices(occurring));
        Model::new(
            self.description,
            &Features::new(Names::Indices(all)),
            seen,
            classifiers,
        )
    }
}
