//! The paper's text problem: 0/1 features, the hinge loss without an intercept, and `μ = 0.1`.

use std::path::PathBuf;

use irsmd_core::{Row, labels};
use irsmd_data::{Dataset, DatasetWriter};
use irsmd_solver::lazy::{Example, Isa, Lane, Problem, Solver};
use irsmd_solver::{Loss, Order, Sampler, Schedule, Stream};

use crate::Result;

pub(crate) const MU: f64 = 0.1;

#[derive(clap::Args)]
pub(crate) struct Source {
    /// Labelled rows; every value becomes 1
    #[arg(long, value_name = "FILE")]
    pub data: PathBuf,
    /// The label to learn against the rest, such as MCAT [default: the greater of two]
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true)]
    positive: Option<String>,
}

impl Source {
    /// The first `most` rows, with 0/1 features, and with the label number 1 for the positive ones.
    pub(crate) fn load(&self, most: usize) -> Result<Dataset> {
        let data = irsmd_ingest::load(&[&self.data], &irsmd_ingest::Options::default())?;
        let Some(positive) = self.positive_label(&data) else {
            let file = self.data.display();
            let known = labels::some_of(data.labels());
            return Err(format!("{file}: --positive must name one of {known}").into());
        };
        let mut writer = DatasetWriter::scratch()?;
        for row in data.iter().take(most) {
            writer.push(Row {
                values: None,
                labels: &[row.labels.contains(&positive).into()],
                weight: 1.0,
                ..row
            })?;
        }
        Ok(writer.finish(data.features().clone(), vec!["-1".into(), "1".into()])?)
    }

    /// The number of the label that was named, or else of the greater of two.
    fn positive_label(&self, data: &Dataset) -> Option<u32> {
        if let Some(name) = &self.positive {
            let name = labels::canonical(name);
            let at = data.labels().iter().position(|label| *label == name)?;
            return Some(at as u32);
        }
        match labels::sorted(data.labels())[..] {
            [_, greater] => Some(greater),
            _ => None,
        }
    }
}

pub(crate) fn sign(row: Row<'_>) -> f64 {
    if row.labels[0] == 1 { 1.0 } else { -1.0 }
}

/// The mean hinge loss and the accuracy of the weights `x`.
pub(crate) fn loss_and_accuracy(data: &Dataset, x: &[f32]) -> (f64, f64) {
    let mut loss = 0.0;
    let mut right = 0.0;
    for row in data.iter() {
        let weights = row.columns.iter().map(|&column| x[column as usize]);
        let score = f64::from(weights.sum::<f32>());
        loss += Loss::Hinge.value(sign(row) * score);
        right += f64::from((score > 0.0) == (sign(row) > 0.0));
    }
    (loss / data.rows() as f64, right / data.rows() as f64)
}

/// Runs one sample path, and measures its average at each of the rising `stops`.
pub(crate) fn path<T>(
    data: &Dataset,
    schedule: Schedule,
    x0: f64,
    seed: u64,
    stops: &[u64],
    measure: impl Fn(&[f32]) -> T,
) -> Result<Vec<T>> {
    let problem = Problem {
        columns: data.features().names.len(),
        loss: Loss::Hinge,
        mu: MU,
        schedule,
        x0,
        bound: None,
        intercept_rate: 0.0,
        sampled_penalty: false,
        typical_value: 1.0,
    };
    problem.check()?;
    let mut solver = Solver::new(&problem, &[Lane::plain(1)], &[], Isa::best())?;
    let index = data.index();
    let mut sampler = Sampler::new(data.rows() as u32, Order::Iid, seed, Stream::Loss, 0);
    let mut rows = Vec::new();
    let mut measures = Vec::new();
    for &stop in stops {
        while solver.step() < stop {
            rows.clear();
            let drawn = sampler.take((stop - solver.step()) as usize);
            index.for_each(drawn, |row| {
                rows.push(Example::new(row.columns, None, row.labels, 1.0))
            });
            solver.advance(&rows, &[]);
        }
        measures.push(measure(&solver.average()[0].columns));
    }
    Ok(measures)
}
