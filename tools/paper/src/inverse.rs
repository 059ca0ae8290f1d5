//! The paper's table: the least elastic net among the least-squares solutions of three ill-posed
//! systems.

use std::time::Instant;

use clap::ValueEnum;
use irsmd_bilevel::{Bilevel, ElasticNet, LeastSquares, Oracle, Random};
use irsmd_solver::Schedule;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::Result;
use crate::hansen::{self, Kind, System};

const MU: f64 = 0.5;
const SIZES: [usize; 5] = [20, 100, 200, 500, 1000];
const STARTS: [f64; 3] = [-10.0, 0.0, 10.0];

/// The paper's gaps for each start and size: in `f` for Baart, Foxgood and Phillips, then in `h`.
/// It ran for 250 s.
#[rustfmt::skip]
const PAPER: [[[f64; 6]; 5]; 3] = [
    [
        [3.12e-7, 3.48e-6, 7.87e-9, 0.01, 0.07, 0.00],
        [1.26e-6, 1.28e-5, 2.95e-8, 0.02, 0.19, 0.00],
        [4.04e-6, 3.23e-5, 7.96e-8, 0.04, 0.41, 0.00],
        [3e-5, 1.48e-4, 4.8e-7, 0.18, 1.22, 0.00],
        [2.46e-4, 8.49e-4, 3.59e-6, 0.74, 3.5, 0.01],
    ],
    [
        [3.15e-7, 3.47e-6, 7.84e-9, 0.01, 0.07, 0.00],
        [1.29e-6, 1.26e-5, 2.94e-8, 0.02, 0.19, 0.00],
        [4e-6, 3.29e-5, 7.99e-8, 0.04, 0.41, 0.00],
        [2.91e-5, 1.45e-4, 4.97e-7, 0.18, 1.22, 0.00],
        [2.5e-4, 8.3e-4, 3.64e-6, 0.75, 3.47, 0.01],
    ],
    [
        [3.15e-7, 3.47e-6, 7.96e-9, 0.01, 0.07, 0.00],
        [1.27e-6, 1.26e-5, 2.94e-8, 0.02, 0.19, 0.00],
        [3.94e-6, 3.29e-5, 8.16e-8, 0.04, 0.41, 0.00],
        [2.99e-5, 1.51e-4, 4.85e-7, 0.18, 1.23, 0.00],
        [2.3e-4, 8.35e-4, 3.89e-6, 0.72, 3.48, 0.01],
    ],
];
/// What the paper's 0.00 is read as.
const HALF_A_LAST_DIGIT: f64 = 0.005;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Only this problem
    #[arg(long)]
    problem: Option<Kind>,
    /// Only this size
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4000))]
    n: Option<u16>,
    /// Only this start
    #[arg(long, allow_negative_numbers = true)]
    x0: Option<f64>,
    /// Steps for each case [default: from the size]
    #[arg(long)]
    steps: Option<u64>,
    /// Chooses the samples
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Vec<Value>> {
    let kinds = match arguments.problem {
        Some(kind) => vec![kind],
        None => Kind::value_variants().to_vec(),
    };
    let sizes = match arguments.n {
        Some(n) => vec![usize::from(n)],
        None => SIZES.to_vec(),
    };
    let starts = match arguments.x0 {
        Some(x0) => vec![x0],
        None => STARTS.to_vec(),
    };
    let mut cases = Vec::new();
    for kind in kinds {
        for &n in &sizes {
            if !n.is_multiple_of(kind.granularity()) {
                return Err(format!(
                    "{} needs an --n that is a multiple of {}",
                    kind.name(),
                    kind.granularity()
                )
                .into());
            }
            for &x0 in &starts {
                cases.push((kind, n, x0));
            }
        }
    }
    cases
        .into_par_iter()
        .with_max_len(1)
        .map(|(kind, n, x0)| solve(kind, n, x0, arguments))
        .collect()
}

/// The one rule for all cases. It sees the matrix, and neither the right side nor the answer.
fn settings(matrix: &[f64], n: usize) -> Result<(Schedule, u64)> {
    let squares = |entries: &[f64]| entries.iter().map(|entry| entry * entry).sum::<f64>();
    // About the same work at every size, and steps so long that each is nearly a projection onto
    // its row.
    let steps = 3e9 / (n as f64 + 150.0);
    let gamma0 = 1e8 / squares(matrix);
    // One step of inverse iteration estimates the least singular value, whose square sets how fast
    // projections converge.
    let mut random = Random::new(1);
    let probe: Vec<f64> = (0..n).map(|_| random.uniform() - 0.5).collect();
    let least_square = squares(&probe) / squares(&hansen::solve(matrix, &probe));
    // Where the rows alone can settle every direction in time, the penalty has nothing to select,
    // and only adds bias.
    let shrink = if steps * least_square / squares(matrix) > 0.01 {
        0.01
    } else {
        0.5
    };
    let schedule = Schedule::with_delta(gamma0, shrink / gamma0, 0.1)?.average_power(-4.0);
    Ok((schedule, steps as u64))
}

/// The distances of `f` and `h` from their optimal values.
#[derive(Clone, Copy)]
struct Gaps {
    f: f64,
    h: f64,
}

/// None for a case that is not in the paper's table.
fn gaps_in_paper(kind: Kind, n: usize, x0: f64) -> Option<Gaps> {
    let start = STARTS.iter().position(|&start| start == x0)?;
    let size = SIZES.iter().position(|&size| size == n)?;
    let row = PAPER[start][size];
    Some(Gaps {
        f: row[kind as usize],
        h: row[3 + kind as usize],
    })
}

fn solve(kind: Kind, n: usize, x0: f64, arguments: &Arguments) -> Result<Value> {
    let System {
        matrix,
        right_side,
        answer,
    } = kind.system(n);
    let started = Instant::now();
    let (schedule, steps) = settings(&matrix, n)?;
    let fit = LeastSquares::new(matrix, right_side)?;
    let penalty = ElasticNet::new(MU);
    let problem =
        Bilevel::new(Oracle::prox(&fit), Oracle::prox(&penalty), schedule).seed(arguments.seed);
    let solution = problem.solve(&vec![x0; n], arguments.steps.unwrap_or(steps))?;
    let seconds = started.elapsed().as_secs_f64();

    let f_gap = fit.value(&solution.average);
    let h_gap = (penalty.value(&solution.average) - penalty.value(&answer)).abs();
    let paper = gaps_in_paper(kind, n, x0);
    Ok(json!({
        "problem": kind.name(),
        "n": n,
        "x0": x0,
        "f_gap": f_gap,
        "paper_f_gap": paper.map(|gaps| gaps.f),
        "h_gap": h_gap,
        "paper_h_gap": paper.map(|gaps| gaps.h),
        "within_paper": paper.map(|gaps| f_gap <= gaps.f && h_gap <= gaps.h.max(HALF_A_LAST_DIGIT)),
        "steps": solution.steps,
        "seconds": seconds,
        "x": solution.average,
    }))
}
