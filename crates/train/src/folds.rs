//! Cross-validation.

use irsmd_model::{Metrics, Model};

use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::finish::fit;
use crate::machine::Machine;
use crate::plan::Plan;
use crate::rows::{HoldoutRows, TrainingRows};

/// For each of `count` folds of the rows, the scores of a model that follows `plan` on the others.
pub(crate) fn cross_validate(
    count: u32,
    plan: &Plan,
    source: &TrainingRows<'_>,
    machine: &Machine<'_>,
    reporter: &Reporter<'_>,
) -> Result<Vec<Metrics>> {
    let ranges = source
        .keys
        .even_ranges(count as usize)
        .filter(|_| count >= 2);
    let rows = source.keys.distinct_rows();
    let mut folds = Vec::new();
    for range in ranges.ok_or(Fault::FoldsOutOfRange { rows })? {
        let _stage = reporter.stage("cross-validating", tracing::info_span!("cross-validating"));
        let held = HoldoutRows::in_range(range, &source.keys);
        let rows = source.holding(held, machine.rows, plan.trajectory.mirror_map());
        let backend = Machine {
            rows: &rows,
            ..*machine
        };
        let classifiers = fit(&backend, plan, reporter)?;
        let model = Model::from(plan.model(classifiers, plan.steps, None, rows.features()));
        folds.push(model.evaluate(&rows.held.to_dataset(source.data)?)?);
    }
    Ok(folds)
}
