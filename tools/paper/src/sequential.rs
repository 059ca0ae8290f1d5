//! One run with a falling penalty, against a sequence of problems with fixed penalties, each
//! started from the last.
//!
//! Both use the same steps, and each is tried over a grid of its own settings. The problem is
//! synthetic: least squares with more columns than rows, and each row measured twice with noise, so
//! that no `x` fits every sample.

use std::ops::ControlFlow;

use irsmd_solver::Schedule;
use irsmd_solver::bilevel::{Bilevel, ElasticNet, LeastSquares, Oracle, Random, Stop};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::Result;
use crate::quadratic::Program;

const MU: f64 = 0.5;
const ROWS: usize = 10;
const COLUMNS: usize = 30;
const NOISE: f64 = 0.1;
const SEEDS: u64 = 3;
/// Both gaps, each relative to its optimum, must be within these.
const TOLERANCES: [f64; 3] = [0.1, 0.03, 0.01];
const FIRST_STEPS: [f64; 3] = [0.03, 0.3, 3.0];
const FIRST_PENALTIES: [f64; 3] = [0.05, 0.2, 0.6];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Give up after this many samples
    #[arg(long, default_value_t = 1_000_000)]
    samples: u64,
}

#[derive(Clone, Copy)]
enum Decay {
    Iterative {
        delta: f64,
    },
    /// Each stage is `factor` times longer than the last, with a penalty smaller by its square
    /// root.
    Sequential {
        first_length: u64,
        factor: u64,
    },
}

struct Problem {
    fit: LeastSquares,
    least_fit: f64,
    least_penalty: f64,
}

impl Problem {
    fn new() -> Result<Self> {
        let mut random = Random::new(1);
        let mut entry = || 2.0 * random.uniform() - 1.0;
        let rows: Vec<(Vec<f64>, f64)> = (0..ROWS)
            .map(|_| ((0..COLUMNS).map(|_| entry()).collect(), 2.0 * entry()))
            .collect();
        let matrix = rows.iter().flat_map(|(row, _)| row.repeat(2)).collect();
        let right_side = rows
            .iter()
            .flat_map(|(_, mean)| [mean - NOISE, mean + NOISE])
            .collect();
        // `x` is a positive part less a negative one.
        let split = |(row, mean): &(Vec<f64>, f64)| {
            (
                row.iter()
                    .copied()
                    .chain(row.iter().map(|entry| -entry))
                    .enumerate()
                    .collect(),
                *mean,
            )
        };
        let selection = Program {
            slopes: vec![1.0; 2 * COLUMNS],
            curvatures: vec![MU; 2 * COLUMNS],
            equal: rows.iter().map(split).collect(),
            ..Program::default()
        };
        Ok(Self {
            fit: LeastSquares::new(matrix, right_side)?,
            least_fit: 2.0 * ROWS as f64 * NOISE * NOISE,
            least_penalty: selection.solve()?.0,
        })
    }

    /// For each tolerance, the samples after which the gaps stay within it, for as many samples
    /// again at least.
    fn samples_needed(
        &self,
        (gamma0, lambda0, decay): (f64, f64, Decay),
        seed: u64,
        most: u64,
    ) -> Result<[Option<u64>; 3]> {
        let (penalty, mut within_since) = (ElasticNet::new(MU), [None; 3]);
        let (mut x, mut used, mut next_look) = (vec![1.0; COLUMNS], 0, 10);
        let mut look = |x: &[f64], used: u64| {
            let gap = (self.fit.value(x) / self.least_fit - 1.0)
                .max((penalty.value(x) / self.least_penalty - 1.0).abs());
            for (since, tolerance) in within_since.iter_mut().zip(TOLERANCES) {
                if since.is_none_or(|since| used <= 2 * since) {
                    *since = (gap <= tolerance).then_some(since.unwrap_or(used));
                }
            }
            within_since
                .iter()
                .all(|since| since.is_some_and(|since| used > 2 * since))
        };
        for stage in 0.. {
            let (schedule, length) = match decay {
                Decay::Iterative { delta } => (Schedule::with_delta(gamma0, lambda0, delta)?, most),
                Decay::Sequential {
                    first_length,
                    factor,
                } => {
                    // The step size goes on falling as in one run. This exponent leaves the penalty
                    // as it is.
                    let (growth, offset) = (factor.pow(stage), used as f64 + 1.0);
                    (
                        Schedule::new(
                            gamma0 * offset.powf(-0.55),
                            lambda0 / (growth as f64).sqrt(),
                            0.55,
                            1e-12,
                        )
                        .offset(offset),
                        first_length * growth,
                    )
                }
            };
            let problem = Bilevel::new(
                Oracle::prox(&self.fit),
                Oracle::prox(&penalty),
                schedule.average_power(-2.0),
            );
            let length = length.min(most - used);
            let solution =
                problem
                    .seed(seed << 8 | u64::from(stage))
                    .solve_observed(&x, length, |now| {
                        // A sequence has an answer only when a stage ends.
                        let is_answer = if matches!(decay, Decay::Iterative { .. }) {
                            now.steps >= next_look
                        } else {
                            now.steps == length
                        };
                        if is_answer {
                            next_look = now.steps + now.steps / 10;
                        }
                        if is_answer && look(now.average, used + now.steps) {
                            ControlFlow::Break(())
                        } else {
                            ControlFlow::Continue(())
                        }
                    })?;
            (x, used) = (solution.average, used + solution.steps);
            if solution.stop != Stop::Finished || used == most {
                break;
            }
        }
        Ok(within_since)
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<Vec<Value>> {
    let problem = Problem::new()?;
    let iterative = [0.02, 0.1, 0.2, 0.3].map(|delta| Decay::Iterative { delta });
    let sequential =
        [(30, 2), (30, 4), (300, 2), (300, 4)].map(|(first_length, factor)| Decay::Sequential {
            first_length,
            factor,
        });
    let mut rows = Vec::new();
    for (method, decays) in [("one run", iterative), ("sequence", sequential)] {
        let grid = FIRST_STEPS.iter().flat_map(|&gamma0| {
            FIRST_PENALTIES
                .iter()
                .flat_map(move |&lambda0| decays.map(|decay| (gamma0, lambda0, decay)))
        });
        let runs = |settings| {
            (1..=SEEDS)
                .map(|seed| problem.samples_needed(settings, seed, arguments.samples))
                .collect::<Result<Vec<_>>>()
        };
        let outcomes: Vec<_> = grid
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(runs)
            .collect::<Result<_>>()?;
        for (at, tolerance) in TOLERANCES.into_iter().enumerate() {
            let mean = |runs: &Vec<[Option<u64>; 3]>| {
                runs.iter()
                    .map(|run| run[at])
                    .sum::<Option<u64>>()
                    .map(|sum| sum / SEEDS)
            };
            let mut reached: Vec<u64> = outcomes.iter().filter_map(mean).collect();
            reached.sort_unstable();
            rows.push(json!({
                "tolerance": tolerance,
                "method": method,
                "best_samples": reached.first(),
                "median_samples": reached.get(outcomes.len() / 2),
                "settings_that_reach_it": reached.len(),
                "settings_tried": outcomes.len(),
            }));
        }
    }
    rows.sort_by(|left, right| {
        right["tolerance"]
            .as_f64()
            .unwrap_or(0.0)
            .total_cmp(&left["tolerance"].as_f64().unwrap_or(0.0))
    });
    Ok(rows)
}
