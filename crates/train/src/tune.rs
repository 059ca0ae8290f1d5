//! Tries penalty strengths side by side in vector lanes, and keeps the best.

use irsmd_data::{Dataset, NO_COLUMN, Renumbered, Row, RowsBuf};
use irsmd_model::{Calibration, HeldScores, Task};
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

use crate::held::{self, Fold};
use crate::plan::Path;
use crate::side::Workshop;
use crate::targets::skips_unlabelled;
use crate::{Event, Result};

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

/// Changes `path` to the strengths that do best on `valid`, or on rows that are held out.
pub(crate) fn tune(
    path: &mut Path,
    data: &Dataset,
    valid: Option<&Dataset>,
    workshop: &mut Workshop<'_, '_>,
) -> Result<()> {
    workshop.tell(Event::Stage("tuning"));
    let detectors = representatives(path, data);
    let lanes_of = |&(l1, l2): &(f64, f64)| {
        // Weighing the loss more is the same as weakening both penalties, with longer steps.
        let (l1_scale, gain) = ((l1 / l2) as f32, l2.recip() as f32);
        detectors.iter().map(move |it| Lane {
            l1_scale,
            positive_weight: gain * it.positive_weight,
            negative_weight: gain * it.negative_weight,
            ..*it
        })
    };
    let fold = Fold::always(0, (data.rows() / MAX_HELD_ROWS).max(5) as u32);
    let mut trial = Path {
        lanes: CANDIDATES.iter().flat_map(lanes_of).collect(),
        held: valid.is_none().then_some(fold),
        ..path.clone()
    };
    // Shorter, and ending at the same step size and penalty.
    let length = (TRIAL_STEPS / path.default_steps as f64).clamp(1.0 / 3.0, 0.5);
    trial.problem.schedule.offset *= length;
    let classifiers = workshop.side_run(
        &trial,
        (path.default_steps as f64 * length) as u64,
        path.tail,
        None,
    )?;

    let translated = valid.map(|valid| translate(valid, data));
    let mut rows: Vec<Row<'_>> = translated.as_ref().map_or_else(
        || fold.rows(&data.index(), data.rows()),
        |rows| rows.view().iter().collect(),
    );
    let labelled = |row: &Row<'_>| !(row.labels.is_empty() && skips_unlabelled(path.task));
    rows.retain(labelled);
    let (scores, truths) = (
        held::scores(&classifiers, path.problem.columns, &rows),
        held::truths(&detectors, &rows),
    );
    // The log loss after calibration is smoother than the accuracy, and blind to the scale of the
    // scores.
    let log_loss = |scores| {
        Calibration::fit(
            Task::Multilabel {
                at_least_one: false,
            },
            path.problem.loss,
            HeldScores {
                scores,
                truths: &truths,
                rows: rows.len(),
            },
        )
        .1
    };
    let losses: Vec<f64> = scores
        .par_chunks(truths.len().max(1))
        .map(log_loss)
        .collect();
    let (l1, l2) = choose(
        &losses,
        if matches!(path.task, Task::Multilabel { .. }) {
            NEAR_TIE
        } else {
            0.0
        },
    );
    let (schedule, mu) = (&mut path.problem.schedule, &mut path.problem.mu);
    (schedule.gamma0, schedule.lambda0, *mu) =
        (schedule.gamma0 / l2, schedule.lambda0 * l1, *mu * l2 / l1);
    path.relist();
    workshop.tell(Event::Note(&format!(
        "of {} penalties, the best on {} held-out rows has {l1} times the default ℓ₁ and {l2} times its ℓ₂",
        CANDIDATES.len(),
        rows.len()
    )));
    Ok(())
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
fn representatives(path: &Path, data: &Dataset) -> Vec<Lane> {
    let mut lanes = path.lanes.clone();
    lanes.sort_by_key(|lane| std::cmp::Reverse(data.label_rows()[lane.label as usize]));
    lanes
        .into_iter()
        .step_by(2)
        .take(path.lanes.len().div_ceil(4))
        .collect()
}

/// The rows of `valid`, with the column and label numbers of `data`.
fn translate(valid: &Dataset, data: &Dataset) -> RowsBuf {
    let column_of = valid.features().names.positions_in(&data.features().names);
    let number_of = |name: &String| {
        data.labels()
            .iter()
            .position(|known| known == name)
            .map_or(NO_COLUMN, |number| number as u32)
    };
    let (label_of, mut rows, mut entries) = (
        valid.labels().iter().map(number_of).collect::<Vec<_>>(),
        RowsBuf::default(),
        Renumbered::default(),
    );
    for row in valid
        .iter()
        .step_by(valid.rows().div_ceil(4 * MAX_HELD_ROWS))
    {
        entries.fill_from(row, &column_of);
        rows.push(
            entries.row(
                &row.labels
                    .iter()
                    .map(|&label| label_of[label as usize])
                    .collect::<Vec<_>>(),
                row.weight,
            ),
        );
    }
    rows
}

/// The diagonal map for 0/1 data, as a factor on each column: a step goes by
/// `(‖column‖² + constant)^−¼`.
///
/// The factor falls on the penalty too, so that all columns still share one clock. Common columns
/// pay more for a weight.
pub(crate) fn diagonal_scales(data: &Dataset) -> Vec<f32> {
    let constant = (data.rows() as f64 * 1e-3).max(1.0) as f32;
    data.column_rows()
        .iter()
        .map(|&rows| (1.0 + rows as f32 / constant).powf(-0.125))
        .collect()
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
