//! Calibration without a second run, and without losing rows.
//!
//! A few rows sit out the first part of the run. The average is scored on them at that point, and
//! then they join in.

use irsmd_data::{Dataset, Row, RowsBuf};
use irsmd_model::{Calibration, Classifier, HeldScores};
use irsmd_solver::Order;

use super::estimate::Estimate;
use super::held_scores::{scores, truths};
use crate::plan::Trajectory;
use crate::rows::{Holdout, skips_unlabelled};

/// Some rows of the data.
enum Sample<'a> {
    Borrowed(Vec<Row<'a>>),
    /// Rows from all over a file that is larger than memory cost a pass over it for each use.
    Copied(Box<RowsBuf>),
}

impl<'a> Sample<'a> {
    fn for_order(order: Order) -> Self {
        match order {
            Order::Blocks { .. } => Self::Copied(Box::default()),
            Order::Iid | Order::Shuffle => Self::Borrowed(Vec::new()),
        }
    }

    fn push(&mut self, row: Row<'a>) {
        match self {
            Self::Borrowed(rows) => rows.push(row),
            Self::Copied(rows) => rows.push(row),
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Borrowed(rows) => rows.len(),
            Self::Copied(rows) => rows.view().len(),
        }
    }

    fn rows(&self) -> Vec<Row<'_>> {
        match self {
            Self::Borrowed(rows) => rows.clone(),
            Self::Copied(rows) => rows.view().iter().collect(),
        }
    }
}

/// Collects the held-out scores of one run.
pub(crate) struct Calibrator<'a> {
    trajectory: &'a Trajectory,
    held: Sample<'a>,
    /// As many rows that were never held. Their scores show how much the model grew after it was
    /// scored.
    probes: Sample<'a>,
    /// For each classifier that was scored: its scores of `held`, then the spread of its scores of
    /// `probes`.
    pub scores: Vec<f32>,
}

impl<'a> Calibrator<'a> {
    pub(crate) fn new(data: &'a Dataset, trajectory: &'a Trajectory) -> Self {
        let mut held = Sample::for_order(trajectory.order);
        let mut probes = Sample::for_order(trajectory.order);
        if let Some(holdout) = trajectory.holdout {
            let neighbours = Holdout {
                number: 1,
                ..holdout
            };
            let mut numbers: Vec<usize> = holdout.numbers(data.rows()).collect();
            numbers.extend(neighbours.numbers(data.rows()));
            // In the order of the file, so that it is read once.
            numbers.sort_unstable();
            let index = data.index();
            for number in numbers {
                let row = index.row(number);
                let is_skipped = row.labels.is_empty() && skips_unlabelled(trajectory.task);
                if is_skipped || row.weight == 0.0 {
                    continue;
                }
                if holdout.holds(number as u32) {
                    held.push(row);
                } else {
                    probes.push(row);
                }
            }
        }
        Self {
            trajectory,
            held,
            probes,
            scores: Vec::new(),
        }
    }

    /// The numbers that each classifier has in `scores`.
    fn stride(&self) -> usize {
        self.held.len() + 1
    }

    /// Whether the classifiers up to `end` still have to be scored.
    pub(crate) fn lacks(&self, end: usize) -> bool {
        self.trajectory.holdout.is_some() && self.scores.len() < end * self.stride()
    }

    /// Scores the next classifiers.
    pub(crate) fn score(&mut self, classifiers: &[Classifier]) {
        let both: Vec<Row<'_>> = [self.held.rows(), self.probes.rows()].concat();
        let all = scores(classifiers, self.trajectory.problem.columns, &both);
        for classifier in 0..classifiers.len() {
            let own = &all[classifier * both.len()..][..both.len()];
            let (of_held, of_probes) = own.split_at(self.held.len());
            self.scores.extend_from_slice(of_held);
            self.scores.push(spread(of_probes));
        }
    }

    /// How well the held rows were predicted, in a run that ended at `last_step`.
    pub(crate) fn estimate(&self, last_step: u64) -> Option<Estimate> {
        let trajectory = self.trajectory;
        if self.scores.len() != trajectory.lanes.len() * self.stride() {
            return None;
        }
        let step = trajectory
            .holdout?
            .until
            .map_or(last_step, |until| until.min(last_step));
        let scores_of = |row: usize| self.scores[row..].iter().step_by(self.stride()).copied();
        let rows = self.held.rows().into_iter().enumerate();
        Estimate::of_scores(
            trajectory,
            step,
            rows.map(|(at, row)| (row.labels, scores_of(at).collect())),
        )
    }

    /// The calibration of the classifiers as they were when they were scored.
    pub(crate) fn fit_as_scored(&self) -> Calibration {
        let Trajectory {
            task,
            problem,
            lanes,
            ..
        } = self.trajectory;
        let held = self.held.rows();
        if held.is_empty()
            || self.probes.len() == 0
            || self.scores.len() != lanes.len() * self.stride()
        {
            return Calibration::usual(problem.loss);
        }
        let mut scores = Vec::new();
        for own in self.scores.chunks(self.stride()) {
            scores.extend_from_slice(&own[..held.len()]);
        }
        let evidence = HeldScores {
            scores: &scores,
            truths: &truths(lanes, &held),
            rows: held.len(),
        };
        Calibration::fit(*task, problem.loss, evidence).0
    }

    /// The calibration of the `classifiers`, which have been trained further since.
    pub(crate) fn fit(&self, classifiers: &[Classifier]) -> Calibration {
        let calibration = self.fit_as_scored();
        if !calibration.is_fitted {
            return calibration;
        }
        let probes = self.probes.rows();
        let spread_then: f32 = self
            .scores
            .chunks(self.stride())
            .map(|own| own[self.held.len()])
            .sum();
        let probe_scores = scores(classifiers, self.trajectory.problem.columns, &probes);
        let spread_now: f32 = probe_scores.chunks(probes.len()).map(spread).sum();
        let growth = f64::from(spread_now / spread_then).sqrt();
        calibration.for_scores_grown_by(if growth.is_normal() { growth } else { 1.0 })
    }
}

/// The summed squares of the scores about their mean.
fn spread(scores: &[f32]) -> f32 {
    let mean = scores.iter().sum::<f32>() / scores.len().max(1) as f32;
    scores.iter().map(|score| (score - mean).powi(2)).sum()
}
