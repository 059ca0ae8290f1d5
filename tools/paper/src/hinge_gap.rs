//! How slowly `h` converges on the hinge loss, on rows that can be separated.

use irsmd_bilevel::ElasticNet;
use irsmd_data::Dataset;
use irsmd_solver::Schedule;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::Result;
use crate::markets::{self, MU, Source, sign};

/// The paper's three, and two with a weaker penalty.
const PAIRS: [(f64, f64); 5] = [
    (10.0, 1.0),
    (1.0, 10.0),
    (0.1, 0.1),
    (1.0, 0.1),
    (1.0, 0.001),
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Use the first rows
    #[arg(long, default_value_t = 2000)]
    rows: usize,
    /// Passes over them
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(100..))]
    epochs: u32,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Vec<Value>> {
    let data = arguments.source.load(arguments.rows.max(1))?;
    let optimum = least_penalty(&data)?;
    let epochs = [100, 10, 1].map(|divisor| u64::from(arguments.epochs / divisor));
    let stops = epochs.map(|epochs| epochs * data.rows() as u64);
    let measure = |x: &[f32]| {
        let (f, _) = markets::loss_and_accuracy(&data, x);
        let x: Vec<f64> = x.iter().copied().map(f64::from).collect();
        (f, ElasticNet::new(MU).value(&x))
    };
    let rows_of = |&(gamma0, lambda0): &(f64, f64)| -> Result<Vec<Value>> {
        let schedule = Schedule::with_delta(gamma0, lambda0, 0.1)?.average_power(-2.0);
        let points = markets::path(&data, schedule, 0.0, 1, &stops, measure)?;
        let mut rows = Vec::new();
        for ((f, h), epochs) in points.into_iter().zip(epochs) {
            rows.push(json!({
                "gamma0": gamma0,
                "lambda0": lambda0,
                "epochs": epochs,
                "f": f,
                "h": h,
                "optimal_h": optimum,
                "ratio": h / optimum,
            }));
        }
        Ok(rows)
    };
    let rows: Vec<Vec<Value>> = PAIRS.par_iter().map(rows_of).collect::<Result<_>>()?;
    Ok(rows.concat())
}

/// The least `h` with every margin at least 1, by coordinate ascent on the dual, to a certified
/// relative gap.
fn least_penalty(data: &Dataset) -> Result<f64> {
    const GAP: f64 = 1e-3;
    const MAX_ROUNDS: usize = 2000;
    const EPOCHS_A_ROUND: usize = 100;
    // With `v = Σ α_i y_i a_i`, the primal point is `x = soft(v, 1)/μ`.
    let weight = |v: f64| (v - v.clamp(-1.0, 1.0)) / MU;
    let margin = |row: irsmd_core::Row<'_>, v: &[f64]| {
        let weights = row.columns.iter().map(|&column| weight(v[column as usize]));
        sign(row) * weights.sum::<f64>()
    };
    let mut multipliers = vec![0.0; data.rows()];
    let mut v = vec![0.0; data.features().names.len()];
    for _ in 0..MAX_ROUNDS {
        for _ in 0..EPOCHS_A_ROUND {
            for (row, multiplier) in data.iter().zip(&mut multipliers) {
                let squared_norm = row.columns.len().max(1) as f64;
                let step = MU * (1.0 - margin(row, &v)) / squared_norm;
                // A multiplier stays at or above zero.
                let change = step.max(-*multiplier);
                *multiplier += change;
                if change != 0.0 {
                    for &column in row.columns {
                        v[column as usize] += change * sign(row);
                    }
                }
            }
        }
        let lower = multipliers.iter().sum::<f64>()
            - v.iter().map(|&v| MU / 2.0 * weight(v).powi(2)).sum::<f64>();
        let least_margin = data
            .iter()
            .map(|row| margin(row, &v))
            .fold(f64::MAX, f64::min);
        let feasible: Vec<f64> = v.iter().map(|&v| weight(v) / least_margin).collect();
        let upper = ElasticNet::new(MU).value(&feasible);
        if least_margin > 0.0 && upper - lower <= GAP * lower {
            return Ok((lower + upper) / 2.0);
        }
    }
    Err("the rows could not be separated; use fewer with --rows".into())
}
