//! Cross-validation.

use irsmd_core::HeldOutBy;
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
    // The earliest rows have no past to learn from, so they are no fold.
    let spare = usize::from(keys.held_out_by() == Some(HeldOutBy::Time));
    let mut ranges = keys
        .even_ranges(count as usize + spare)
        .filter(|_| count >= 2);
    ranges
        .iter_mut()
        .for_each(|ranges| ranges.truncate(count as usize));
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
        let is_by_time = source.keys.held_out_by() == Some(HeldOutBy::Time);
        let later =
            HoldoutRows::in_range(0..if is_by_time { range.start } else { 0 }, &source.keys);
        let held =
            HoldoutRows::in_range(if is_by_time { 0..range.end } else { range }, &source.keys);
        let rows = source.holding(held, machine.rows, plan.trajectory.mirror_map());
        let backend = Machine {
            rows: &rows,
            ..*machine
        };
        let classifiers = fit(&backend, plan, reporter)?;
        let model = Model::from(plan.model(classifiers, plan.steps, None, rows.features()));
        folds.push(model.evaluate(&rows.unseen().without(&later).to_dataset(source.data)?)?);
    }
    Ok(folds)
}
