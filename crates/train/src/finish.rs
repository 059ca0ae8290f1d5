//! The one ending: cut the model to its size, and only then calibrate it and estimate its quality.
//!
//! Where rows are many, the held ones never join the run, and the model itself is scored on them.
//! Where rows are few, they join halfway. Then a stand-in is scored: the average as it was before
//! they joined, with the same cuts.

use irsmd_core::{Calibration, Classifier};
use irsmd_model::prune::keep_largest;

use crate::constants::TABLE;
use crate::driver::{Site, walk};
use crate::estimate::Estimate;
use crate::events::Reporter;
use crate::fault::Result;
use crate::plan::{Plan, Trajectory};
use crate::rows::{Centre, FOR_GOOD};
use crate::step::Leg;

/// What the held rows say of a model.
#[derive(Default)]
pub(crate) struct Verdict {
    /// None if nothing could be fitted.
    pub calibration: Option<Calibration>,
    pub estimate: Option<Estimate>,
}

/// The model that is written, from the `average` at `step`. `before_joining` is the average when
/// the held rows joined, if the run saw that; else those steps are taken again.
pub(crate) fn finish(
    site: &dyn Site,
    plan: &Plan,
    average: Vec<Classifier>,
    step: u64,
    before_joining: Option<Vec<Classifier>>,
    reporter: &Reporter<'_>,
) -> Result<(Vec<Classifier>, Verdict)> {
    let Some(joining) = plan.trajectory.joining_before(step) else {
        let model = cut(site, plan, average, FOR_GOOD, reporter)?;
        let verdict = judge(site, plan, &model, step)?;
        return Ok((model, verdict));
    };
    let model = cut(site, plan, average, 0, reporter)?;
    let earlier = match before_joining {
        Some(earlier) => earlier,
        None => {
            let _stage = reporter.stage("calibrating", tracing::info_span!("stepping again"));
            let leg = Leg {
                steps: joining,
                ..Leg::of(plan)
            };
            walk(site, leg, reporter)?
        }
    };
    let stand_in = cut(site, plan, earlier, FOR_GOOD, reporter)?;
    let verdict = judge(site, plan, &stand_in, joining)?;
    Ok((model, verdict))
}

/// The classifiers that `plan` gives without the site's held rows, with every cut.
pub(crate) fn fit(
    site: &dyn Site,
    plan: &Plan,
    reporter: &Reporter<'_>,
) -> Result<Vec<Classifier>> {
    let leg = Leg {
        held_until: FOR_GOOD,
        ..Leg::of(plan)
    };
    cut(site, plan, walk(site, leg, reporter)?, FOR_GOOD, reporter)
}

/// Scores the held rows with the `classifiers` of `step`, which have not seen them.
pub(crate) fn judge(
    site: &dyn Site,
    plan: &Plan,
    classifiers: &[Classifier],
    step: u64,
) -> Result<Verdict> {
    let trajectory = &plan.trajectory;
    let earlier = site
        .centre()
        .and_then(|centre| earlier_calibration(centre, trajectory));
    let mut verdict = Verdict {
        calibration: earlier,
        estimate: None,
    };
    if trajectory.holdout.is_none() {
        return Ok(verdict);
    }
    let _span = tracing::info_span!("calibrating").entered();
    let answers = site.answers(classifiers, trajectory)?;
    if answers.rows == 0 {
        return Ok(verdict);
    }
    if !trajectory.settings.no_calibration {
        let mut fitted = answers.calibration(trajectory.task, trajectory.problem.loss);
        if let (Some(earlier), Some(centre)) = (earlier, site.centre()) {
            // Each counts by the rows that it was fitted to.
            let earlier_rows = (centre.rows / TABLE.held_one_in).min(TABLE.enough_held_rows);
            let rows = answers.rows as f64;
            fitted = earlier.toward(fitted, rows / (rows + earlier_rows));
        }
        verdict.calibration = Some(fitted);
    }
    let estimate = verdict
        .estimate
        .insert(Estimate::of_answers(&answers, trajectory, step));
    if let Some(centre) = site.centre() {
        let answers = site.answers(&centre.classifiers(&trajectory.lanes), trajectory)?;
        estimate.compare_with(&Estimate::of_answers(&answers, trajectory, 0));
    }
    Ok(verdict)
}

/// None if it was not fitted, or if two classes have become several.
fn earlier_calibration(centre: &Centre<'_>, trajectory: &Trajectory) -> Option<Calibration> {
    let earlier = &centre.model.description;
    let still_holds = earlier.task.is_binary() == trajectory.task.is_binary();
    (earlier.calibration.is_fitted && still_holds).then_some(earlier.calibration)
}

/// Brings the `classifiers` within the plan's budget, or down to its size. For a size they are cut
/// twice, and refitted after each cut with the rows that are held until `held_until`. The first
/// refit lets weights that stood in for each other show which of them is needed.
fn cut(
    site: &dyn Site,
    plan: &Plan,
    mut classifiers: Vec<Classifier>,
    held_until: u64,
    reporter: &Reporter<'_>,
) -> Result<Vec<Classifier>> {
    if let Some(budget) = plan.budget() {
        keep_largest(&mut classifiers, &site.norms(), budget);
    }
    let Some(size) = plan.max_weights else {
        return Ok(classifiers);
    };
    let full: usize = classifiers.iter().map(|own| own.weights.len()).sum();
    let cuts = [
        ((size as f64 * TABLE.first_cut) as usize, TABLE.first_refit),
        (size, TABLE.last_refit),
    ];
    for (number, (kept, length)) in (1..).zip(cuts) {
        if kept >= full {
            continue;
        }
        let _stage = reporter.stage("refitting", tracing::info_span!("refitting"));
        keep_largest(&mut classifiers, &site.norms(), kept);
        let trajectory = continuation(&plan.trajectory, number, kept as f64 / full as f64);
        let refit = Leg {
            trajectory: &trajectory,
            steps: (trajectory.default_steps as f64 * length).ceil() as u64,
            tail: 0.0,
            budget: None,
            held_until,
            support: Some(&classifiers),
        };
        classifiers = walk(site, refit, reporter)?;
    }
    Ok(classifiers)
}

/// Goes on where a default run along `trajectory` ends, once a `kept_share` of the weights is left.
///
/// A checkpoint does not store this, so another rule would change how released ones end.
fn continuation(trajectory: &Trajectory, cut_number: u64, kept_share: f64) -> Trajectory {
    let end = trajectory.default_steps as f64;
    let earlier = trajectory.problem.schedule;
    // Selection has done the work of ℓ₁, the more so the less is left.
    let l1_share = kept_share.sqrt();

    let mut continued = trajectory.clone();
    let problem = &mut continued.problem;
    problem.schedule = earlier.offset(end).average_power(TABLE.refit_average_power);
    problem.schedule.gamma0 = earlier.gamma(end) * TABLE.refit_step;
    problem.schedule.lambda0 = earlier.lambda(end) * l1_share;
    problem.mu *= TABLE.refit_l2 / l1_share;
    continued.seed = trajectory.seed.wrapping_add(cut_number);
    continued
}
