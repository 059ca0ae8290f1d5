//! Cross-validation.

use std::ops::Range;

use irsmd_model::{Metrics, Model};

use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::finish::fit;
use crate::machine::Machine;
use crate::plan::Plan;
use crate::rows::{HoldoutRows, RowKeys, TrainingRows};

/// The keys of each of `count` folds.
pub(crate) fn fold_ranges(count: u32, keys: &RowKeys) -> Result<Vec<Range<u64>>> {
    let ranges = keys.even_ranges(count as usize).filter(|_| count >= 2);
    ranges.ok_or(Fault::FoldsOutOfRange {
        rows: keys.distinct_rows(),
    })
}

/// For each fold of the rows, the scores of a model that follows `plan` on the others.
pub(crate) fn cross_validate(
    ranges: &[Range<u64>],
    plan: &Plan,
    source: &TrainingRows<'_>,
    machine: &Machine<'_>,
    reporter: &Reporter<'_>,
) -> Result<Vec<Metrics>> {
    let mut folds = Vec::new();
    for range in ranges.iter().cloned() {
        let _stage = reporter.stage("cross-validating", tracing::info_span!("cross-validating"));
        let held = HoldoutRows::in_range(range, &source.keys);
        let rows = source.holding(held, machine.rows, plan.trajectory.mirror_map());
        let backend = Machine {
            rows: &rows,
            ..*machine
        };
        let classifiers = fit(&backend, plan, reporter)?;
        let model = Model::from(plan.model(classifiers, plan.steps, None, rows.features()));
        folds.push(model.evaluate(&rows.unseen().to_dataset(source.data)?)?);
    }
    Ok(folds)
}
