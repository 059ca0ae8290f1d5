//! Cross-validation.

use crate::rows::{Answers, weighed_sample};
use irsmd_constants::TABLE;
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

/// Visits each fold: a model that follows `plan` on the other rows, the machine that trained it, and
/// the rows that it may be scored on.
pub(crate) fn for_each_fold(
    ranges: &[Range<u64>],
    plan: &Plan,
    source: &TrainingRows<'_>,
    machine: &Machine<'_>,
    reporter: &Reporter<'_>,
    mut visit: impl FnMut(Model, &Machine<'_>, HoldoutRows) -> Result<()>,
) -> Result<()> {
    let is_by_time = source.keys.held_out_by() == Some(HeldOutBy::Time);
    for range in ranges.iter().cloned() {
        let _stage = reporter.stage("cross-validating", tracing::info_span!("cross-validating"));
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
        visit(model, &backend, rows.unseen().without(&later))?;
    }
    Ok(())
}

/// The scores of each fold.
pub(crate) fn cross_validate(
    ranges: &[Range<u64>],
    plan: &Plan,
    source: &TrainingRows<'_>,
    machine: &Machine<'_>,
    reporter: &Reporter<'_>,
) -> Result<Vec<Metrics>> {
    let mut folds = Vec::new();
    for_each_fold(ranges, plan, source, machine, reporter, |model, _, held| {
        folds.push(model.evaluate(&held.to_dataset(source.data)?)?);
        Ok(())
    })?;
    Ok(folds)
}

/// Fits the calibration of a fold's `model` to a sample of the rows that it had not seen.
pub(crate) fn calibrate(model: &mut Model, plan: &Plan, machine: &Machine<'_>, held: &HoldoutRows) {
    if model.is_regression() {
        return;
    }
    let affordable = TABLE
        .most_holdout_rows
        .min(TABLE.most_holdout_scores / model.classifiers.len() as f64);
    let sample = held
        .rows(machine.rows.data)
        .into_iter()
        .step_by(held.len().div_ceil(affordable as usize).max(1));
    let rows = weighed_sample(sample.collect(), model.task);
    let answers = Answers::of(
        &model.classifiers,
        &plan.trajectory.lanes,
        plan.trajectory.problem.columns,
        &rows,
        &[],
    );
    model.to_mut().calibration = answers.calibration(model.task, model.loss);
}
