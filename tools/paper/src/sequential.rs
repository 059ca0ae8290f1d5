//! One run with a falling penalty, against a sequence of problems with fixed penalties, each
//! started from the last.
//!
//! Both use the same steps, and each is tried over a grid of its own settings. The problem is
//! synthetic: least squares with more columns than rows, and each row measured twice with noise, so
//! that no `x` fits every sample.

use std::ops::ControlFlow;

use irsmd_bilevel::{Bilevel, ElasticNet, LeastSquares, Oracle, Random, Stop};
use irsmd_solver::Schedule;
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

/// One point of the grid.
#[derive(Clone, Copy)]
struct Settings {
    gamma0: f64,
    lambda0: f64,
    decay: Decay,
}

impl Settings {
    /// The schedule and the length of a stage that begins after `used` samples. One run is a single
    /// stage, which has no length of its own.
    fn stage(self, stage: u32, used: u64) -> Result<(Schedule, Option<u64>)> {
        match self.decay {
            Decay::Iterative { delta } => {
                let schedule = Schedule::with_delta(self.gamma0, self.lambda0, delta)?;
                Ok((schedule, None))
            }
            Decay::Sequential {
                first_length,
                factor,
            } => {
                let growth = factor.pow(stage);
                let offset = used as f64 + 1.0;
                let gamma = self.gamma0 * offset.powf(-0.55);
                let lambda = self.lambda0 / (growth as f64).sqrt();
                // The step size goes on falling as in one run. The tiny exponent leaves the penalty
                // as it is.
                let schedule = Schedule::new(gamma, lambda, 0.55, 1e-12).offset(offset);
                Ok((schedule, Some(first_length * growth)))
            }
        }
    }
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
            let negated = row.iter().map(|entry| -entry);
            let entries = row.iter().copied().chain(negated);
            (entries.enumerate().collect(), *mean)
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
    fn samples_needed(&self, settings: Settings, seed: u64, most: u64) -> Result<[Option<u64>; 3]> {
        let penalty = ElasticNet::new(MU);
        let mut within_since = [None; 3];
        let mut x = vec![1.0; COLUMNS];
        let mut used = 0;
        let mut next_look = 10;
        // Notes the gaps of an answer, and says whether every tolerance is settled.
        let mut look = |x: &[f64], used: u64| {
            let f_gap = self.fit.value(x) / self.least_fit - 1.0;
            let h_gap = (penalty.value(x) / self.least_penalty - 1.0).abs();
            let gap = f_gap.max(h_gap);
            for (since, tolerance) in within_since.iter_mut().zip(TOLERANCES) {
                let is_settled = since.is_some_and(|since| used > 2 * since);
                if is_settled {
                    continue;
                }
                if gap <= tolerance {
                    since.get_or_insert(used);
                } else {
                    *since = None;
                }
            }
            within_since
                .iter()
                .all(|since| since.is_some_and(|since| used > 2 * since))
        };
        for stage in 0.. {
            let (schedule, length) = settings.stage(stage, used)?;
            let problem = Bilevel::new(
                Oracle::prox(&self.fit),
                Oracle::prox(&penalty),
                schedule.average_power(-2.0),
            )
            .seed(seed << 8 | u64::from(stage));
            let length = length.unwrap_or(most).min(most - used);
            let solution = problem.solve_observed(&x, length, |now| {
                // A sequence has an answer only when a stage ends.
                let is_answer = match settings.decay {
                    Decay::Iterative { .. } => now.steps >= next_look,
                    Decay::Sequential { .. } => now.steps == length,
                };
                if is_answer {
                    next_look = now.steps + now.steps / 10;
                    if look(now.average, used + now.steps) {
                        return ControlFlow::Break(());
                    }
                }
                ControlFlow::Continue(())
            })?;
            x = solution.average;
            used += solution.steps;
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
        let mut grid = Vec::new();
        for gamma0 in FIRST_STEPS {
            for lambda0 in FIRST_PENALTIES {
                for decay in decays {
                    grid.push(Settings {
                        gamma0,
                        lambda0,
                        decay,
                    });
                }
            }
        }
        let runs = |settings| {
            (1..=SEEDS)
                .map(|seed| problem.samples_needed(settings, seed, arguments.samples))
                .collect::<Result<Vec<_>>>()
        };
        let outcomes: Vec<_> = grid.into_par_iter().map(runs).collect::<Result<_>>()?;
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
    let tolerance = |row: &Value| row["tolerance"].as_f64().unwrap_or(0.0);
    rows.sort_by(|left, right| tolerance(right).total_cmp(&tolerance(left)));
    Ok(rows)
}
