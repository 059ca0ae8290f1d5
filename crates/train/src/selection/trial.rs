//! A short run that judges some settings on held-out rows.

use std::cmp::Reverse;

use irsmd_data::{Dataset, Row, RowsBuf};
use irsmd_model::{Calibration, HeldScores, Task};
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

use super::held_scores::{scores, truths};
use crate::events::Reporter;
use crate::fault::Result;
use crate::plan::Trajectory;
use crate::rows::{Holdout, ScaledData, skips_unlabelled};
use crate::step::{Hardware, SideRun};

/// A trial that nobody asked for takes data of at least so many rows, and at most so many entries.
const LEAST_JUDGED_ROWS: usize = 1000;
const SMALL_DATA: u64 = 2_500_000;
/// The steps that rank the candidates well. The trial takes them, but from a third to a half of a
/// default run.
const TRIAL_STEPS: f64 = 100_000.0;
/// More held-out rows than this settle nothing more.
pub(super) const MAX_HELD_ROWS: usize = 30_000;

/// Whether a trial costs little, and has enough rows to judge by.
pub(super) fn is_small(data: &Dataset) -> bool {
    data.rows() >= LEAST_JUDGED_ROWS && data.nonzeros() <= SMALL_DATA
}

/// A short run on some of the labels, and the rows that judge it.
pub(super) struct Trial<'a> {
    trajectory: &'a Trajectory,
    tried: Vec<Lane>,
    pub holdout: Option<Holdout>,
    pub rows: Vec<Row<'a>>,
    hardware: Hardware,
}

impl<'a> Trial<'a> {
    /// Without `valid` rows, some of the data is held out.
    pub(super) fn new(
        trajectory: &'a Trajectory,
        data: &'a Dataset,
        valid: Option<&'a RowsBuf>,
        hardware: Hardware,
    ) -> Self {
        let holdout = Holdout::permanent(0, (data.rows() / MAX_HELD_ROWS).max(5) as u32);
        let mut rows: Vec<Row<'_>> = match valid {
            Some(rows) => rows.view().iter().collect(),
            None => holdout.rows(data),
        };
        if skips_unlabelled(trajectory.task) {
            rows.retain(|row| !row.labels.is_empty());
        }
        Self {
            trajectory,
            tried: representatives(trajectory, data),
            holdout: valid.is_none().then_some(holdout),
            rows,
            hardware,
        }
    }

    /// The held-out log loss of the trajectory as it is.
    pub(super) fn loss(&self, scaled: &ScaledData<'_>, reporter: &mut Reporter<'_>) -> Result<f64> {
        Ok(self.losses(&[(1.0, 1.0)], scaled, reporter)?[0])
    }

    /// The held-out log loss of each of the `candidates`. After calibration it is smoother than the
    /// accuracy, and blind to the scale of the scores.
    pub(super) fn losses(
        &self,
        candidates: &[(f64, f64)],
        scaled: &ScaledData<'_>,
        reporter: &mut Reporter<'_>,
    ) -> Result<Vec<f64>> {
        let mut short = Trajectory {
            lanes: candidate_lanes(candidates, &self.tried),
            holdout: self.holdout,
            // Only the lazy solver gives each lane a penalty of its own.
            rounds: None,
            shortlist: None,
            ..self.trajectory.clone()
        };
        // Shorter, and ending at the same step size and penalty.
        let length = (TRIAL_STEPS / short.default_steps as f64).clamp(1.0 / 3.0, 0.5);
        short.problem.schedule.offset *= length;
        let run = SideRun {
            trajectory: &short,
            steps: (short.default_steps as f64 * length) as u64,
            tail: short.tail,
            support: None,
        };
        let classifiers = run.run(scaled, self.hardware, reporter)?;

        let scores = scores(&classifiers, short.problem.columns, &self.rows);
        let truths = truths(&self.tried, &self.rows);
        let log_loss = |candidate: usize| {
            let scores = &scores[candidate * truths.len()..][..truths.len()];
            let held = HeldScores {
                scores,
                truths: &truths,
                rows: self.rows.len(),
            };
            Calibration::fit(
                Task::Multilabel {
                    at_least_one: false,
                },
                short.problem.loss,
                held,
            )
            .1
        };
        Ok((0..candidates.len())
            .into_par_iter()
            .map(log_loss)
            .collect())
    }
}

/// The `tried` lanes, once for each candidate.
fn candidate_lanes(candidates: &[(f64, f64)], tried: &[Lane]) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for &(l1, l2) in candidates {
        // Weighing the loss more is the same as weakening both penalties, with longer steps.
        let gain = l2.recip() as f32;
        for lane in tried {
            lanes.push(Lane {
                l1_scale: (l1 / l2) as f32,
                positive_weight: gain * lane.positive_weight,
                negative_weight: gain * lane.negative_weight,
                ..*lane
            });
        }
    }
    lanes
}

/// The labels that are tried: a quarter of them, spread over the commoner half, which holds most of
/// the rows.
fn representatives(trajectory: &Trajectory, data: &Dataset) -> Vec<Lane> {
    let mut lanes = trajectory.lanes.clone();
    lanes.sort_by_key(|lane| Reverse(data.label_rows()[lane.label as usize]));
    let mut count = lanes.len().div_ceil(4);
    if trajectory.shortlist.is_some() {
        // A trial shows every row to every lane.
        count = count.min(16);
    }
    let stride = (lanes.len() / (2 * count)).max(2);
    lanes.into_iter().step_by(stride).take(count).collect()
}
