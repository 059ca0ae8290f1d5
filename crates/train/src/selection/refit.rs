//! The best model of a given size: prune by importance, and refit what is left.

use irsmd_model::{Classifier, prune};
use irsmd_solver::lazy::Problem;

use crate::events::Reporter;
use crate::fault::Result;
use crate::plan::Trajectory;
use crate::rows::ScaledData;
use crate::step::{Hardware, SideRun};

/// Each cut's size over the final one, and the length of its refit over a default run's. Refitting
/// between the two cuts lets weights that stood in for each other show which of them is needed.
const CUTS: [(f64, f64); 2] = [(1.5, 0.6), (1.0, 0.8)];
/// Pruned rows are shorter, so they take longer steps.
const STEP_FACTOR: f64 = 4.0;
const L2_SHARE: f64 = 0.6;
/// A short run's average must leave its start behind.
const AVERAGE_POWER: f64 = -4.0;

/// One cut on the way to a size.
pub(crate) struct Cut {
    /// Counted from 1.
    pub number: u64,
    /// The weights that stay, and their share of the first model's.
    pub kept: usize,
    pub kept_share: f64,
    /// Of the refit that follows, over a default run's.
    pub length: f64,
}

/// The cuts that bring the `classifiers` down to `size` weights; none if they have no more.
pub(crate) fn cuts(classifiers: &[Classifier], size: usize) -> Vec<Cut> {
    let full: usize = classifiers
        .iter()
        .map(|classifier| classifier.weights.len())
        .sum();
    let mut cuts = Vec::new();
    for (number, (oversize, length)) in (1..).zip(CUTS) {
        let kept = (size as f64 * oversize) as usize;
        if kept < full {
            cuts.push(Cut {
                number,
                kept,
                kept_share: kept as f64 / full as f64,
                length,
            });
        }
    }
    cuts
}

/// Shrinks the `classifiers` of a run along `trajectory` to at most `size` weights in all.
pub(crate) fn shrink(
    mut classifiers: Vec<Classifier>,
    size: usize,
    trajectory: &Trajectory,
    data: &ScaledData<'_>,
    hardware: Hardware,
    reporter: &mut Reporter<'_>,
) -> Result<Vec<Classifier>> {
    let cuts = cuts(&classifiers, size);
    if cuts.is_empty() {
        return Ok(classifiers);
    }
    let _stage = reporter.stage("refitting", tracing::info_span!("refitting"));
    let norms = data.original_norms();
    for cut in cuts {
        prune::keep_largest(&mut classifiers, &norms, cut.kept);
        let refit = SideRun {
            trajectory: &continuation(trajectory, cut.number, cut.kept_share),
            steps: (trajectory.default_steps as f64 * cut.length).ceil() as u64,
            tail: 0.0,
            support: Some(&classifiers),
        };
        classifiers = refit.run(data, hardware, reporter)?;
    }
    Ok(classifiers)
}

/// Goes on where a default run along `trajectory` ends, once a `kept_share` of the weights is left.
fn continuation(trajectory: &Trajectory, cut_number: u64, kept_share: f64) -> Trajectory {
    Trajectory {
        problem: refit_problem(&trajectory.problem, trajectory.default_steps, kept_share),
        seed: trajectory.seed.wrapping_add(cut_number),
        holdout: trajectory.permanent_holdout(),
        ..trajectory.clone()
    }
}

/// What follows `steps` steps on `problem`, once a `kept_share` of the weights is left.
pub(crate) fn refit_problem(problem: &Problem, steps: u64, kept_share: f64) -> Problem {
    let end = steps as f64;
    let schedule = problem.schedule;
    // Selection has done the work of ℓ₁, the more so the less is left.
    let l1_share = kept_share.sqrt();

    let mut refit = problem.clone();
    refit.schedule = schedule.offset(end).average_power(AVERAGE_POWER);
    refit.schedule.gamma0 = schedule.gamma(end) * STEP_FACTOR;
    refit.schedule.lambda0 = schedule.lambda(end) * l1_share;
    refit.mu *= L2_SHARE / l1_share;
    refit
}
