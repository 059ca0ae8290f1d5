//! Tries shorter steps on multilabel data with few columns.
//!
//! A row's labels have scores that lie close together, and the noise of long steps reorders them.
//! But where the labels are clean, short steps leave the rare ones unlearned. No count of the data
//! tells which it is.

use irsmd_model::Task;
use irsmd_solver::Loss;

use super::trial::{Trial, is_small};
use crate::events::Reporter;
use crate::fault::Result;
use crate::plan::Trajectory;
use crate::plan::defaults::rounded;
use crate::rows::ScaledData;
use crate::step::Hardware;

/// The short steps end at `γ·ρ²` = this times `√(columns/steps)`.
const SHORT_STEP: f64 = 0.6;
/// Steps that would keep more of their length are not worth a trial.
const LARGEST_SHARE: f64 = 0.7;

/// Shortens the steps of `trajectory`, if that does better on rows that are held out.
pub(crate) fn match_steps_to_noise(
    trajectory: &mut Trajectory,
    scaled: &ScaledData<'_>,
    hardware: Hardware,
    reporter: &mut Reporter<'_>,
) -> Result<()> {
    let applies = matches!(trajectory.task, Task::Multilabel { .. })
        && trajectory.problem.loss == Loss::SquaredHinge
        && trajectory.shortlist.is_none()
        && is_small(scaled.data);
    if !applies {
        return Ok(());
    }
    let steps = trajectory.default_steps as f64;
    let columns = trajectory.problem.columns as f64;
    let last_gamma = SHORT_STEP * (columns / steps).sqrt() / scaled.mean_squared_norm();
    let share = last_gamma / trajectory.problem.schedule.gamma(steps);
    if share > LARGEST_SHARE {
        return Ok(());
    }

    let _stage = reporter.stage("tuning", tracing::info_span!("tuning"));
    let short = shortened(trajectory, share);
    let long_trial = Trial::new(trajectory, scaled.data, None, hardware);
    let short_trial = Trial::new(&short, scaled.data, None, hardware);
    let rows = trajectory.rows_without(long_trial.holdout, scaled);
    let long_loss = long_trial.loss(&rows, reporter)?;
    let short_loss = short_trial.loss(&rows, reporter)?;
    tracing::debug!(long_loss, short_loss, "held-out log loss of each step size");
    if short_loss < long_loss {
        *trajectory = short;
    }
    Ok(())
}

/// With a `share` of the step size. Short steps leave more small weights, so ℓ₁ grows; ℓ₂ stays.
fn shortened(trajectory: &Trajectory, share: f64) -> Trajectory {
    let mut short = trajectory.clone();
    let problem = &mut short.problem;
    problem.schedule.gamma0 = rounded(problem.schedule.gamma0 * share);
    problem.schedule.lambda0 = rounded(problem.schedule.lambda0 / share.sqrt());
    problem.mu = rounded(problem.mu * share.sqrt());
    short.copy_problem_to_settings();
    short
}
