//! The paper's figure: the mean hinge loss of the average over sample paths.

use std::path::PathBuf;

use irsmd_data::Dataset;
use irsmd_solver::{Loss, Schedule};
use irsmd_train::{Settings, Trainer};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::Result;
use crate::markets::{self, Source};
use crate::plot::{self, Panel};

const PAIRS: [(f64, f64); 3] = [(10.0, 1.0), (1.0, 10.0), (0.1, 0.1)];
const STARTS: [f64; 3] = [-10.0, 0.0, 10.0];
const POWERS: [f64; 4] = [0.9, 0.5, 0.0, -2.0];
const POINTS: u64 = 10;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Sample paths for each curve
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u64).range(1..))]
    paths: u64,
    /// Steps in a path
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u64).range(POINTS..=1 << 40))]
    steps: u64,
    /// The paper does not give its δ
    #[arg(long, default_value_t = 0.1)]
    delta: f64,
    /// Where the figure goes
    #[arg(long, value_name = "FILE", default_value = "rcv1.svg")]
    plot: PathBuf,
}

/// The loss and the accuracy at each stop.
type Curve = Vec<(f64, f64)>;

pub(crate) fn run(arguments: &Arguments) -> Result<Vec<Value>> {
    irsmd_data::refuse_overwrite(&arguments.plot, [&arguments.source.data])?;
    let data = arguments.source.load(usize::MAX)?;
    let stops: Vec<u64> = (1..=POINTS)
        .map(|point| arguments.steps * point / POINTS)
        .collect();
    let mean_curve = |path: &(dyn Fn(u64) -> Result<Curve> + Sync)| -> Result<Curve> {
        let paths: Vec<Curve> = (1..=arguments.paths)
            .into_par_iter()
            .map(path)
            .collect::<Result<_>>()?;
        let mean = |at: usize, of: fn((f64, f64)) -> f64| {
            paths.iter().map(|path| of(path[at])).sum::<f64>() / paths.len() as f64
        };
        Ok((0..paths[0].len())
            .map(|at| (mean(at, |point| point.0), mean(at, |point| point.1)))
            .collect())
    };
    let row = |settings: String, x0: f64, r: Option<f64>, steps: u64, curve: &Curve| {
        let (loss, accuracy) = curve[curve.len() - 1];
        let losses: Vec<f64> = curve.iter().map(|point| point.0).collect();
        json!({
            "settings": settings,
            "x0": x0,
            "r": r,
            "steps": steps,
            "loss": loss,
            "accuracy": accuracy,
            "losses": losses,
        })
    };
    let line = |name: String, curve: &Curve| {
        let mut points = Vec::new();
        for (&stop, (loss, _)) in stops.iter().zip(curve) {
            points.push((stop as f64, loss.log10()));
        }
        (name, points)
    };

    let defaults = mean_curve(&|seed| {
        stops
            .iter()
            .map(|&stop| Ok(with_defaults(&data, seed, Some(stop))?.1))
            .collect()
    })?;
    let mut rows = Vec::new();
    let mut panels = Vec::new();
    for (gamma0, lambda0) in PAIRS {
        for x0 in STARTS {
            let mut lines = Vec::new();
            for r in POWERS {
                let schedule =
                    Schedule::with_delta(gamma0, lambda0, arguments.delta)?.average_power(r);
                let curve = mean_curve(&|seed| {
                    markets::path(&data, schedule, x0, seed, &stops, |x| {
                        markets::loss_and_accuracy(&data, x)
                    })
                })?;
                rows.push(row(
                    format!("γ₀ = {gamma0}, λ₀ = {lambda0}"),
                    x0,
                    Some(r),
                    arguments.steps,
                    &curve,
                ));
                lines.push(line(format!("r = {r}"), &curve));
            }
            lines.push(line("irsmd's defaults".into(), &defaults));
            panels.push(Panel {
                title: format!("(γ₀, λ₀) = ({gamma0}, {lambda0}), x₀ = {x0}"),
                lines,
            });
        }
    }
    let (steps, whole_run) = with_defaults(&data, 1, None)?;
    rows.push(row(
        "irsmd's defaults".into(),
        0.0,
        None,
        arguments.steps,
        &defaults,
    ));
    rows.push(row(
        "irsmd's defaults".into(),
        0.0,
        None,
        steps,
        &vec![whole_run],
    ));
    plot::draw(
        &arguments.plot,
        &panels,
        STARTS.len(),
        ["steps", "log₁₀ of the mean hinge loss"],
    )?;
    Ok(rows)
}

/// The steps, loss and accuracy of the trainer's own settings for the hinge loss.
fn with_defaults(data: &Dataset, seed: u64, steps: Option<u64>) -> Result<(u64, (f64, f64))> {
    let mut settings = Settings::default();
    settings.loss = Some(Loss::Hinge);
    settings.seed = Some(seed);
    settings.steps = steps;
    let trained = Trainer::new(data).settings(settings).run()?;
    let metrics = trained.model.evaluate(data)?;
    Ok((trained.steps, (metrics.loss, metrics.accuracy)))
}
