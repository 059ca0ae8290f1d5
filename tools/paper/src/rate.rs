//! Theorem 2: `E f(x̄_N) − f* = O(N^−(0.5−δ))`, with the literal subgradient step in a box.

use std::ops::ControlFlow;
use std::path::PathBuf;

use irsmd_bilevel::{Bilevel, ElasticNet, Oracle, Random, Set, Subgradient, Term};
use irsmd_solver::Schedule;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::Result;
use crate::plot::{self, Panel};

const DELTAS: [f64; 5] = [0.05, 0.1, 0.2, 0.3, 0.4];
const ROWS: usize = 10;
const COLUMNS: usize = 20;
const POINTS_A_DECADE: u32 = 4;
/// The slope is fitted over the last two decades.
const FITTED: usize = 2 * POINTS_A_DECADE as usize + 1;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Sample paths for each curve
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    paths: u64,
    /// A path has 10 to this power steps
    #[arg(long, default_value_t = 6, value_parser = clap::value_parser!(u32).range(3..=12))]
    decades: u32,
    /// Where the figure goes
    #[arg(long, value_name = "FILE", default_value = "rate.svg")]
    plot: PathBuf,
}

/// The mean of `|⟨a_i, x⟩ − b_i|^power` over a random system with more columns than rows, so that
/// `f* = 0`.
struct Residuals {
    rows: Vec<(Vec<f64>, f64)>,
    power: f64,
}

impl Residuals {
    fn new(power: f64) -> Self {
        let mut random = Random::new(1);
        let mut entry = || 2.0 * random.uniform() - 1.0;
        Self {
            rows: (0..ROWS)
                .map(|_| ((0..COLUMNS).map(|_| entry()).collect(), entry()))
                .collect(),
            power,
        }
    }

    fn residual(&self, x: &[f64], row: usize) -> f64 {
        let (entries, target) = &self.rows[row];
        let product: f64 = entries.iter().zip(x).map(|(entry, x)| entry * x).sum();
        product - target
    }

    fn value(&self, x: &[f64]) -> f64 {
        (0..ROWS)
            .map(|row| self.residual(x, row).abs().powf(self.power))
            .sum::<f64>()
            / ROWS as f64
    }
}

impl Term for Residuals {
    type Sample = usize;

    fn draw(&self, random: &mut Random) -> usize {
        random.below(ROWS)
    }
}

impl Subgradient for Residuals {
    fn add_subgradient(&self, x: &[f64], &row: &usize, scale: f64, sum: &mut [f64]) {
        let residual = self.residual(x, row);
        let slope = scale * self.power * residual.signum() * residual.abs().powf(self.power - 1.0);
        let (entries, _) = &self.rows[row];
        for (sum, entry) in sum.iter_mut().zip(entries) {
            *sum += slope * entry;
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<Vec<Value>> {
    let exponents = (POINTS_A_DECADE..=arguments.decades * POINTS_A_DECADE)
        .map(|at| f64::from(at) / f64::from(POINTS_A_DECADE));
    let stops: Vec<u64> = exponents
        .map(|exponent| 10f64.powf(exponent).round() as u64)
        .collect();
    let mut rows = Vec::new();
    let mut panels = Vec::new();
    for (loss, power) in [("absolute", 1.0), ("squared", 2.0)] {
        let fit = Residuals::new(power);
        let mut lines = Vec::new();
        for delta in DELTAS {
            let paths: Vec<Vec<f64>> = (1..=arguments.paths)
                .into_par_iter()
                .map(|seed| path(&fit, delta, seed, &stops))
                .collect::<Result<_>>()?;
            let gaps: Vec<f64> = (0..stops.len())
                .map(|at| paths.iter().map(|path| path[at]).sum::<f64>() / paths.len() as f64)
                .collect();
            let points: Vec<_> = stops
                .iter()
                .zip(&gaps)
                .map(|(&stop, gap)| ((stop as f64).log10(), gap.log10()))
                .collect();
            rows.push(json!({
                "loss": loss,
                "delta": delta,
                "slope": slope(&points[points.len() - FITTED..]),
                "bound": delta - 0.5,
                "last_gap": gaps.last(),
                "steps": stops,
                "gaps": gaps,
            }));
            lines.push((format!("δ = {delta}"), points));
        }
        panels.push(Panel {
            title: format!("{loss} loss"),
            lines,
        });
    }
    plot::draw(
        &arguments.plot,
        &panels,
        2,
        ["log₁₀ N", "log₁₀ of the mean of f − f*"],
    )?;
    Ok(rows)
}

/// `f(x̄)` at each stop.
fn path(fit: &Residuals, delta: f64, seed: u64, stops: &[u64]) -> Result<Vec<f64>> {
    let penalty = ElasticNet::new(0.5);
    let mut gaps = Vec::new();
    let problem = Bilevel::new(
        Oracle::subgradient(fit),
        Oracle::subgradient(&penalty),
        Schedule::with_delta(0.5, 0.2, delta)?,
    );
    problem
        .set(Set::cube(COLUMNS, -2.0, 2.0))
        .seed(seed)
        .solve_observed(&[1.0; COLUMNS], stops[stops.len() - 1], |now| {
            if now.steps == stops[gaps.len()] {
                gaps.push(fit.value(now.average));
            }
            ControlFlow::Continue(())
        })?;
    Ok(gaps)
}

/// Of the least-squares line.
fn slope(points: &[(f64, f64)]) -> f64 {
    let centre = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let covariance: f64 = points.iter().map(|(x, y)| (x - centre) * y).sum();
    let variance: f64 = points.iter().map(|(x, _)| (x - centre).powi(2)).sum();
    covariance / variance
}
