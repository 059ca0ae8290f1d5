//! The one ending: cut the model to its size, and only then calibrate it and estimate its quality.
//!
//! Where rows are many, the hold-out rows never join the run, and the model itself is scored on them.
//! Where rows are few, they join halfway. Then a stand-in is scored: the average as it was before
//! they joined, with the same cuts.

use crate::threshold::Given;
use irsmd_constants::TABLE;
use irsmd_core::{Calibration, Classifier};
use irsmd_model::RegressionMetrics;
use irsmd_model::prune::keep_largest;

use crate::driver::{Backend, run_to_end};
use crate::estimate::Estimate;
use crate::events::Reporter;
use crate::fault::Result;
use crate::plan::{Plan, Trajectory};
use crate::rows::{Answers, NEVER_JOINS, Prior};
use crate::step::RunSpec;

/// What the hold-out rows say of a model.
#[derive(Default)]
pub(crate) struct Assessment {
    /// None if nothing could be fitted.
    pub calibration: Option<Calibration>,
    pub estimate: Option<Estimate>,
    /// The answers to the hold-out rows, if a precision is asked for.
    pub given: Vec<Given>,
}

/// The model that is written, from the `average` at `step`. `before_joining` is the average when
/// the hold-out rows joined, if the run saw that; else those steps are taken again.
pub(crate) fn finish(
    backend: &dyn Backend,
    plan: &Plan,
    average: Vec<Classifier>,
    step: u64,
    before_joining: Option<Vec<Classifier>>,
    reporter: &Reporter<'_>,
) -> Result<(Vec<Classifier>, Assessment)> {
    let Some(joining) = plan.trajectory.joining_before(step) else {
        let model = prune_to_size(backend, plan, average, NEVER_JOINS, reporter)?;
        let assessment = assess(backend, plan, &model, step)?;
        return Ok((model, assessment));
    };
    let model = prune_to_size(backend, plan, average, 0, reporter)?;
    let earlier = match before_joining {
        Some(earlier) => earlier,
        None => {
            let _stage = reporter.stage("calibrating", tracing::info_span!("stepping again"));
            let spec = RunSpec {
                steps: joining,
                ..RunSpec::of(plan)
            };
            run_to_end(backend, spec, reporter)?
        }
    };
    let stand_in = prune_to_size(backend, plan, earlier, NEVER_JOINS, reporter)?;
    let assessment = assess(backend, plan, &stand_in, joining)?;
    Ok((model, assessment))
}

/// The classifiers that `plan` gives without the backend's hold-out rows, with every cut.
pub(crate) fn fit(
    backend: &dyn Backend,
    plan: &Plan,
    reporter: &Reporter<'_>,
) -> Result<Vec<Classifier>> {
    let spec = RunSpec {
        holdout_until: NEVER_JOINS,
        ..RunSpec::of(plan)
    };
    prune_to_size(
        backend,
        plan,
        run_to_end(backend, spec, reporter)?,
        NEVER_JOINS,
        reporter,
    )
}

/// Scores the hold-out rows with the `classifiers` of `step`, which have not seen them.
pub(crate) fn assess(
    backend: &dyn Backend,
    plan: &Plan,
    classifiers: &[Classifier],
    step: u64,
) -> Result<Assessment> {
    let trajectory = &plan.trajectory;
    let earlier = backend
        .prior()
        .and_then(|prior| earlier_calibration(prior, trajectory));
    let mut assessment = Assessment {
        calibration: earlier,
        ..Assessment::default()
    };
    if trajectory.holdout.is_none() {
        return Ok(assessment);
    }
    let _span = tracing::info_span!("calibrating").entered();
    let answers = backend.answers(classifiers, trajectory)?;
    if answers.weights.is_empty() {
        return Ok(assessment);
    }
    if !trajectory.settings.no_calibration && trajectory.units.is_none() {
        let mut fitted = answers.calibration(trajectory.task, trajectory.problem.loss);
        if let (Some(earlier), Some(prior)) = (earlier, backend.prior()) {
            // Each counts by the rows that it was fitted to.
            let prior_rows = (prior.rows / TABLE.holdout_one_in).min(TABLE.enough_holdout_rows);
            let rows: f64 = answers.weights.iter().copied().map(f64::from).sum();
            fitted = earlier.toward(fitted, rows / (rows + prior_rows));
        }
        assessment.calibration = Some(fitted);
        if trajectory.settings.min_precision.is_some() {
            assessment.given = answers.given(trajectory.task, &trajectory.thresholds, fitted);
        }
    }
    let estimate_of = |answers: &Answers| {
        if let Some(units) = trajectory.units {
            let rows = answers.weights.iter().copied().map(f64::from).sum();
            return Some(Estimate::of_regression(
                RegressionMetrics::of(&answers.predictions(units)),
                rows,
                step,
            ));
        }
        let marks = answers.marks(trajectory.task, &trajectory.thresholds);
        Estimate::of(&marks, trajectory.labels.len(), step)
    };
    assessment.estimate = estimate_of(&answers);
    if let (Some(estimate), Some(prior)) = (&mut assessment.estimate, backend.prior()) {
        let answers = backend.answers(&prior.classifiers(&trajectory.lanes), trajectory)?;
        estimate.compare_with(estimate_of(&answers));
        estimate.may_be_seen = prior.learned_rows.is_none();
    }
    Ok(assessment)
}

/// None if it was not fitted, or if two classes have become several.
fn earlier_calibration(prior: &Prior<'_>, trajectory: &Trajectory) -> Option<Calibration> {
    let earlier = prior.model;
    let still_holds = earlier.task.is_binary() == trajectory.task.is_binary();
    (earlier.calibration.is_fitted && still_holds).then_some(earlier.calibration)
}

/// Brings the `classifiers` within the plan's budget, or down to its size. For a size they are cut
/// twice, and refitted after each cut with the rows that are held until `holdout_until`. The first
/// refit lets weights that stood in for each other show which of them is needed.
fn prune_to_size(
    backend: &dyn Backend,
    plan: &Plan,
    mut classifiers: Vec<Classifier>,
    holdout_until: u64,
    reporter: &Reporter<'_>,
) -> Result<Vec<Classifier>> {
    if let Some(budget) = plan.budget() {
        keep_largest(&mut classifiers, &backend.norms(), budget);
    }
    let Some(size) = plan.max_weights else {
        return Ok(classifiers);
    };
    let full: usize = classifiers.iter().map(|own| own.weights.len()).sum();
    let cuts = [
        (
            (size as f64 * TABLE.first_pruning) as usize,
            TABLE.first_refit,
        ),
        (size, TABLE.last_refit),
    ];
    for (number, (kept, length)) in (1..).zip(cuts) {
        if kept >= full {
            continue;
        }
        let _stage = reporter.stage("refitting", tracing::info_span!("refitting"));
        keep_largest(&mut classifiers, &backend.norms(), kept);
        let trajectory = continuation(&plan.trajectory, number, kept as f64 / full as f64);
        let refit = RunSpec {
            trajectory: &trajectory,
            steps: (trajectory.default_steps as f64 * length).ceil() as u64,
            tail: 0.0,
            budget: None,
            holdout_until,
            support: Some(&classifiers),
        };
        classifiers = run_to_end(backend, refit, reporter)?;
    }
    Ok(classifiers)
}

/// Goes on where a default run along `trajectory` ends, once a `kept_share` of the weights is left.
///
/// A checkpoint does not store this, so another rule would change how released ones end.
fn continuation(trajectory: &Trajectory, stage: u64, kept_share: f64) -> Trajectory {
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
    continued.seed = trajectory.seed.wrapping_add(stage);
    continued
}
