//! Tries kinds of terms, then penalty strengths side by side in vector lanes, and keeps the best.

use irsmd_data::{Dataset, NO_COLUMN, Renumbered, RowsBuf, Weighting};
use irsmd_model::Task;

use super::terms::{TermChoice, term_choices};
use super::trial::{MAX_HELD_ROWS, Trial, is_small};
use crate::events::Reporter;
use crate::fault::Result;
use crate::note::Note;
use crate::plan::Trajectory;
use crate::plan::defaults::rounded;
use crate::rows::ScaledData;
use crate::step::Hardware;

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
/// The same, for [`match_penalty_to_noise`].
const NOISE_LEVELS: [(f64, f64); 4] = [(1.0, 1.0), (1.0, 0.5), (1.0, 2.0), (1.0, 4.0)];
/// Multilabel losses this close count as equal. The trial sees only common labels, and the rare
/// ones need more ℓ₁.
const NEAR_TIE: f64 = 0.01;

/// Changes `trajectory` to the strengths, and `scaled` to the terms, that do best on `valid`, or on
/// rows that are held out.
pub(crate) fn tune(
    trajectory: &mut Trajectory,
    scaled: &mut ScaledData<'_>,
    valid: Option<&Dataset>,
    hardware: Hardware,
    reporter: &mut Reporter<'_>,
) -> Result<()> {
    let _stage = reporter.stage("tuning", tracing::info_span!("tuning"));
    let data = scaled.data;
    let translated = valid.map(|valid| translate(valid, data));
    let trial = Trial::new(trajectory, data, translated.as_ref(), hardware);
    let mut trial_rows = trajectory.rows_without(trial.holdout, scaled);

    let mut best: Option<(f64, TermChoice)> = None;
    for choice in term_choices(data) {
        let loss = trial.loss(&trial_rows.only(&choice.is_used), reporter)?;
        tracing::debug!(loss, choice.name, "held-out log loss");
        if best.as_ref().is_none_or(|(least, _)| loss < *least) {
            best = Some((loss, choice));
        }
    }
    if let Some((_, choice)) = best {
        trial_rows = trial_rows.only(&choice.is_used);
        *scaled = scaled.only(&choice.is_used);
        reporter.note(Note::TunedTerms(choice.name));
    }

    let losses = trial.losses(&CANDIDATES, &trial_rows, reporter)?;
    tracing::debug!(?losses, "held-out log loss of each candidate");
    let is_multilabel = matches!(trajectory.task, Task::Multilabel { .. });
    let (l1, l2) = choose(
        &CANDIDATES,
        &losses,
        if is_multilabel { NEAR_TIE } else { 0.0 },
    );
    reporter.note(Note::Tuned {
        candidates: CANDIDATES.len(),
        rows: trial.rows.len(),
        l1,
        l2,
    });
    strengthen(trajectory, l1, l2);
    Ok(())
}

/// Chooses ℓ₂ for a small set of texts, where a trial costs next to nothing. The noisier the
/// labels, the more of it they need, and no count of the data tells how noisy they are.
pub(crate) fn match_penalty_to_noise(
    trajectory: &mut Trajectory,
    scaled: &ScaledData<'_>,
    hardware: Hardware,
    reporter: &mut Reporter<'_>,
) -> Result<()> {
    let data = scaled.data;
    let is_worthwhile = data.features().recipe.weighting == Weighting::Compact
        && !matches!(trajectory.task, Task::Multilabel { .. })
        && trajectory.shortlist.is_none()
        && is_small(data);
    if !is_worthwhile {
        return Ok(());
    }
    let _stage = reporter.stage("tuning", tracing::info_span!("tuning"));
    let trial = Trial::new(trajectory, data, None, hardware);
    let losses = trial.losses(
        &NOISE_LEVELS,
        &trajectory.rows_without(trial.holdout, scaled),
        reporter,
    )?;
    tracing::debug!(?losses, "held-out log loss of each strength of ℓ₂");
    let (l1, l2) = choose(&NOISE_LEVELS, &losses, 0.0);
    strengthen(trajectory, l1, l2);
    Ok(())
}

/// Multiplies the two penalties by `l1` and `l2`, as a candidate's lanes did.
fn strengthen(trajectory: &mut Trajectory, l1: f64, l2: f64) {
    let problem = &mut trajectory.problem;
    let schedule = &mut problem.schedule;
    schedule.gamma0 = rounded(schedule.gamma0 / l2);
    problem.mu = rounded(problem.mu * l2 / l1);
    schedule.lambda0 = rounded(schedule.lambda0 * l1).min(1.0 / (schedule.gamma0 * problem.mu));
    trajectory.copy_problem_to_settings();
}

/// Of the candidates within a share `slack` of the least loss: the strongest ℓ₁, and then the least
/// loss.
fn choose(candidates: &[(f64, f64)], losses: &[f64], slack: f64) -> (f64, f64) {
    let limit = losses.iter().copied().fold(f64::INFINITY, f64::min) * (1.0 + slack);
    let close = candidates
        .iter()
        .copied()
        .zip(losses)
        .filter(|&(_, &loss)| loss <= limit);
    let best = close.max_by(|(left, left_loss), (right, right_loss)| {
        left.0
            .total_cmp(&right.0)
            .then(right_loss.total_cmp(left_loss))
    });
    best.map_or(candidates[0], |(candidate, _)| candidate)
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
        assert_eq!(choose(&CANDIDATES, &losses, 0.0), (0.01, 1.0));
        assert_eq!(choose(&CANDIDATES, &losses, 0.004), (0.3, 1.0));
        assert_eq!(choose(&CANDIDATES, &losses, 0.01), (1.0, 1.0));
        assert_eq!(choose(&CANDIDATES, &[], 0.0), (1.0, 1.0));
    }
}
