//! Calibration without a second run, and without losing rows.
//!
//! A few rows sit out the first part of the run. The average is scored on them at that point, and
//! then they join in.

use irsmd_data::{Dataset, Row, RowsBuf};
use irsmd_model::{Calibration, Classifier, HeldScores};

use crate::held::{self, Fold};
use crate::plan::Path;
use crate::targets::skips_unlabelled;

/// The rows that sit out until step `until`; none if there are too few to spare.
pub(crate) fn fold(rows: usize, classifiers: usize, until: u64) -> Option<Fold> {
    const MAX_SCORES: usize = 200_000;
    let wanted = (rows / 20)
        .clamp((rows / 8).min(300), 3000)
        .min((MAX_SCORES / classifiers).max(20));
    (wanted >= 10).then(|| Fold {
        number: 0,
        of: (rows / wanted) as u32,
        until,
    })
}

/// Collects the evidence of one run.
pub(crate) struct Calibrator<'a> {
    path: &'a Path,
    /// Copied, since rows from all over a file that is larger than memory cost a pass over it for
    /// each use.
    held: RowsBuf,
    /// As many rows that were never held. Their scores show how much the model grew after it was
    /// scored.
    probes: RowsBuf,
    /// For each classifier that was scored: its scores of `held`, then the sum of its squared
    /// scores of `probes`.
    pub evidence: Vec<f32>,
}

impl<'a> Calibrator<'a> {
    pub(crate) fn new(data: &Dataset, path: &'a Path) -> Self {
        let (index, mut copies) = (data.index(), [RowsBuf::default(), RowsBuf::default()]);
        let numbers = |number| {
            path.held
                .into_iter()
                .flat_map(move |fold| Fold { number, ..fold }.numbers(data.rows()))
        };
        let mut wanted: Vec<_> = (0..2)
            .flat_map(|copy| numbers(copy).map(move |row| (row, copy as usize)))
            .collect();
        wanted.sort_unstable();
        for (number, copy) in wanted {
            let row = index.row(number);
            if row.weight > 0.0 && !(row.labels.is_empty() && skips_unlabelled(path.task)) {
                copies[copy].push(row);
            }
        }
        let [held, probes] = copies;
        Self {
            path,
            held,
            probes,
            evidence: Vec::new(),
        }
    }

    /// Whether the classifiers up to `end` still have to be scored.
    pub(crate) fn lacks(&self, end: usize) -> bool {
        self.path.held.is_some() && self.evidence.len() < end * (self.held.view().len() + 1)
    }

    /// Scores the next classifiers.
    pub(crate) fn score(&mut self, classifiers: &[Classifier]) {
        let both: Vec<Row<'_>> = self
            .held
            .view()
            .iter()
            .chain(self.probes.view().iter())
            .collect();
        let scores = held::scores(classifiers, self.path.problem.columns, &both);
        let (rows, length) = (self.held.view().len(), both.len());
        for own in (0..classifiers.len()).map(|at| &scores[at * length..][..length]) {
            self.evidence
                .extend(own[..rows].iter().copied().chain([spread(&own[rows..])]));
        }
    }

    /// The calibration of the finished `classifiers`.
    pub(crate) fn fit(&self, classifiers: &[Classifier]) -> Calibration {
        let (held, probes) = (listed(&self.held), listed(&self.probes));
        let (
            Path {
                task,
                problem,
                lanes,
                ..
            },
            rows,
        ) = (self.path, held.len());
        if rows == 0 || probes.is_empty() || self.evidence.len() != lanes.len() * (rows + 1) {
            return Calibration::usual(problem.loss);
        }
        let scores: Vec<f32> = self
            .evidence
            .chunks(rows + 1)
            .flat_map(|own| &own[..rows])
            .copied()
            .collect();
        let (calibration, _) = Calibration::fit(
            *task,
            problem.loss,
            HeldScores {
                scores: &scores,
                truths: &held::truths(lanes, &held),
                rows,
            },
        );
        let then: f32 = self.evidence.chunks(rows + 1).map(|own| own[rows]).sum();
        let now: f32 = held::scores(classifiers, problem.columns, &probes)
            .chunks(probes.len())
            .map(spread)
            .sum();
        let growth = f64::from(now / then).sqrt();
        calibration.for_scores_grown_by(if growth.is_normal() { growth } else { 1.0 })
    }
}

fn listed(rows: &RowsBuf) -> Vec<Row<'_>> {
    rows.view().iter().collect()
}

/// The summed squares of the scores about their mean.
fn spread(scores: &[f32]) -> f32 {
    let mean = scores.iter().sum::<f32>() / scores.len().max(1) as f32;
    scores.iter().map(|score| (score - mean).powi(2)).sum()
}
