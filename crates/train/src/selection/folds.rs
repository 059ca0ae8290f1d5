//! Cross-validation.

use irsmd_model::Metrics;

use super::refit::shrink;
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::plan::{Plan, Trajectory};
use crate::rows::{Holdout, ScaledData};
use crate::step::{Hardware, SideRun};

/// For each of `count` parts of the rows, the scores of a model that follows `plan` on the others.
pub(crate) fn cross_validate(
    count: u32,
    plan: &Plan,
    scaled: &ScaledData<'_>,
    hardware: Hardware,
    reporter: &mut Reporter<'_>,
) -> Result<Vec<Metrics>> {
    let data = scaled.data;
    if count < 2 || count as usize > data.rows() {
        return Err(Fault::FoldsOutOfRange { rows: data.rows() });
    }
    let mut folds = Vec::new();
    for number in 0..count {
        let _stage = reporter.stage("cross-validating", tracing::info_span!("cross-validating"));
        let holdout = Holdout::permanent(number, count);
        let trajectory = Trajectory {
            holdout: Some(holdout),
            ..plan.trajectory.clone()
        };
        let run = SideRun {
            trajectory: &trajectory,
            steps: plan.steps,
            tail: plan.tail(),
            support: None,
        };
        let scaled = &trajectory.rows_without(Some(holdout), scaled);
        let mut classifiers = run.run(scaled, hardware, reporter)?;
        plan.keep_to_budget(&mut classifiers, scaled);
        if let Some(size) = plan.max_weights {
            classifiers = shrink(classifiers, size, &trajectory, scaled, hardware, reporter)?;
        }
        let model = plan.model(classifiers, plan.steps, None, data);
        folds.push(model.evaluate(&holdout.copy(data)?)?);
    }
    Ok(folds)
}
