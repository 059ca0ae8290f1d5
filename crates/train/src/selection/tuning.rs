//! Tries penalty strengths side by side in vector lanes, and keeps the best.

use std::cmp::Reverse;

use irsmd_data::{Dataset, NO_COLUMN, Renumbered, Row, RowsBuf};
use irsmd_model::{Calibration, HeldScores, Task};
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

use super::held_scores::{scores, truths};
use crate::engine::{Hardware, SideRun};
use crate::events::Reporter;
use crate::fault::Result;
use crate::note::Note;
use crate::plan::defaults::rounded;
use crate::plan::{Holdout, ScaledData, Trajectory, skips_unlabelled};

/// The strengths of ℓ₁ and of ℓ₂, over the default ones.
const CANDIDATES: [(f64, f64); 8] = [
    (1.0, 1.0),
    (0.3, 0.4),
    (0.3, 1.0),
    (0.3, 2.5),
    (0.01, 1.0),
    (0.01, 2.5),
    (0.01, 5.0),
    (2.5, 1.0),
];
/// The steps that rank the candidates well. The trial takes them, but from a third to a half of a
/// default run.
const TRIAL_STEPS: f64 = 100_000.0;
/// Multilabel losses this close count as equal. The trial sees only common labels, and the rare
/// ones need more ℓ₁.
const NEAR_TIE: f64 = 0.01;
/// More held-out rows than this settle nothing more.
const MAX_HELD_ROWS: usize = 30_000;

/// Changes `trajectory` to the strengths that do best on `valid`, or on rows that are held out.
pub(crate) fn tune(
    trajectory: &mut Trajectory,
    scaled: &ScaledData<'_>,
    valid: Option<&Dataset>,
    hardware: Hardware,
    reporter: &mut Reporter<'_>,
) -> Result<()> {
    let _stage = reporter.stage("tuning", tracing::info_span!("tuning"));
    let data = scaled.data;
    let tried = representatives(trajectory, data);
    let holdout = Holdout::permanent(0, (data.rows() / MAX_HELD_ROWS).max(5) as u32);
    let mut trial = Trajectory {
        lanes: candidate_lanes(&tried),
        holdout: valid.is_none().then_some(holdout),
        // Only the lazy solver gives each lane a penalty of its own.
        rounds: None,
        ..trajectory.clone()
    };
    // Shorter, and ending at the same step size and penalty.
    let length = (TRIAL_STEPS / trajectory.default_steps as f64).clamp(1.0 / 3.0, 0.5);
    trial.problem.schedule.offset *= length;
    let run = SideRun {
        trajectory: &trial,
        steps: (trajectory.default_steps as f64 * length) as u64,
        tail: trajectory.tail,
        support: None,
    };
    let classifiers = match trial.holdout {
        Some(holdout) => run.run(
            &trajectory.rows_without(holdout, scaled),
            hardware,
            reporter,
        )?,
        None => run.run(scaled, hardware, reporter)?,
    };

    let translated = valid.map(|valid| translate(valid, data));
    let mut rows: Vec<Row<'_>> = match &translated {
        Some(rows) => rows.view().iter().collect(),
        None => holdout.rows(data),
    };
    if skips_unlabelled(trajectory.task) {
        rows.retain(|row| !row.labels.is_empty());
    }
    let scores = scores(&classifiers, trajectory.problem.columns, &rows);
    let truths = truths(&tried, &rows);
    // The log loss after calibration is smoother than the accuracy, and blind to the scale of the
    // scores.
    let log_loss = |scores| {
        let task = Task::Multilabel {
            at_least_one: false,
        };
        let held = HeldScores {
            scores,
            truths: &truths,
            rows: rows.len(),
        };
        Calibration::fit(task, trajectory.problem.loss, held).1
    };
    let losses: Vec<f64> = scores
        .par_chunks(truths.len().max(1))
        .map(log_loss)
        .collect();
    tracing::debug!(?losses, "held-out log loss of each candidate");

    let is_multilabel = matches!(trajectory.task, Task::Multilabel { .. });
    let (l1, l2) = choose(&losses, if is_multilabel { NEAR_TIE } else { 0.0 });
    strengthen(trajectory, l1, l2);
    reporter.note(Note::Tuned {
        candidates: CANDIDATES.len(),
        rows: rows.len(),
        l1,
        l2,
    });
    Ok(())
}

/// The `tried` lanes, once for each candidate.
fn candidate_lanes(tried: &[Lane]) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for (l1, l2) in CANDIDATES {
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

/// Multiplies the two penalties by `l1` and `l2`, as a candidate's lanes did.
fn strengthen(trajectory: &mut Trajectory, l1: f64, l2: f64) {
    let problem = &mut trajectory.problem;
    let schedule = &mut problem.schedule;
    schedule.gamma0 = rounded(schedule.gamma0 / l2);
    problem.mu = rounded(problem.mu * l2 / l1);
    schedule.lambda0 = rounded(schedule.lambda0 * l1).min(1.0 / (schedule.gamma0 * problem.mu));
    trajectory.settings.gamma0 = Some(schedule.gamma0);
    trajectory.settings.lambda0 = Some(schedule.lambda0);
    trajectory.settings.mu = Some(problem.mu);
}

/// Of the candidates within a share `slack` of the least loss: the strongest ℓ₁, and then the least
/// loss.
fn choose(losses: &[f64], slack: f64) -> (f64, f64) {
    let limit = losses.iter().copied().fold(f64::INFINITY, f64::min) * (1.0 + slack);
    let close = CANDIDATES
        .into_iter()
        .zip(losses)
        .filter(|&(_, &loss)| loss <= limit);
    let best = close.max_by(|(left, left_loss), (right, right_loss)| {
        left.0
            .total_cmp(&right.0)
            .then(right_loss.total_cmp(left_loss))
    });
    best.map_or(CANDIDATES[0], |(candidate, _)| candidate)
}

/// The labels that are tried: a quarter of them, spread over the commoner half, which holds most of
/// the rows.
fn representatives(trajectory: &Trajectory, data: &Dataset) -> Vec<Lane> {
    let mut lanes = trajectory.lanes.clone();
    lanes.sort_by_key(|lane| Reverse(data.label_rows()[lane.label as usize]));
    let count = lanes.len().div_ceil(4);
    lanes.into_iter().step_by(2).take(count).collect()
}

/// The rows of `valid`, with the column and label numbers of `data`.
fn translate(valid: &Dataset, data: &Dataset) -> RowsBuf {
    let column_of = valid.features().names.positions_in(&data.features().names);
    let mut label_of = Vec::new();
    for name in valid.labels() {
        let number = data.labels().iter().position(|known| known == name);
        label_of.push(number.map_or(NO_COLUMN, |number| number as u32));
    }
    let mut rows = RowsBuf::default();
    let mut entries = Renumbered::default();
    for row in valid
        .iter()
        .step_by(valid.rows().div_ceil(4 * MAX_HELD_ROWS))
    {
        entries.fill_from(row, &column_of);
        let labels: Vec<u32> = row
            .labels
            .iter()
            .map(|&label| label_of[label as usize])
            .collect();
        rows.push(entries.row(&labels, row.weight));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_tie_goes_to_the_stronger_penalty() {
        let losses = [100.5, 103.0, 100.2, 100.3, 100.0, 100.1, 104.0, 101.5];
        assert_eq!(choose(&losses, 0.0), (0.01, 1.0));
        assert_eq!(choose(&losses, 0.004), (0.3, 1.0));
        assert_eq!(choose(&losses, 0.01), (1.0, 1.0));
        assert_eq!(choose(&[], 0.0), (1.0, 1.0));
    }
}
