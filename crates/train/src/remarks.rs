//! Notes on what a user may not know of the data. None of them changes the run.

use irsmd_data::Dataset;
use irsmd_model::Task;

use crate::events::Reporter;
use crate::note::Note;
use crate::plan::Plan;
use crate::rows::{FOR_GOOD, Source, skips_unlabelled};
use crate::settings::Settings;

/// One row in so many is worth a note, as a copy, and rare enough to be a mistake, as a row with
/// several labels.
const NOTABLE_ONE_IN: usize = 20;

pub(crate) fn on_the_data(
    source: &Source<'_>,
    label_names: Option<&[String]>,
    given: &Settings,
    reporter: &Reporter<'_>,
) {
    let (data, task) = (source.data, source.targets.task);
    let rows = data.rows();
    if skips_unlabelled(task) && data.unlabelled_rows() > 0 {
        reporter.note(Note::UnlabelledRows(data.unlabelled_rows()));
    }
    if task == Task::Multiclass {
        on_lone_labels(
            source,
            label_names.unwrap_or(&source.targets.names),
            reporter,
        );
    }
    let several = data.multilabel_rows();
    let is_inferred = matches!(task, Task::Multilabel { .. }) && !given.multilabel;
    if is_inferred && several as usize * NOTABLE_ONE_IN < rows {
        reporter.note(Note::FewMultilabelRows { several, rows });
    }
    let copies = rows - source.keys.distinct_rows();
    if copies * NOTABLE_ONE_IN >= rows {
        reporter.note(Note::Copies { copies, rows });
    }
}

fn on_lone_labels(source: &Source<'_>, names: &[String], reporter: &Reporter<'_>) {
    let data = source.data;
    let mut lone = Vec::new();
    for (&label, name) in source.targets.detected.iter().zip(names) {
        if data.label_rows()[label as usize] == 1 {
            lone.push(name.clone());
        }
    }
    if !lone.is_empty() && data.rows() > 10 * lone.len() {
        reporter.note(Note::LabelsWithOneRow(&lone));
    }
}

pub(crate) fn on_valid_rows(source: &Source<'_>, valid: &Dataset, reporter: &Reporter<'_>) {
    let shared = source.keys.rows_shared_with(valid, source.data);
    if shared > 0 {
        let rows = valid.rows();
        reporter.note(Note::ValidRowsInTraining { shared, rows });
    }
}

/// Tells of more than a few rows that the run will never learn from.
pub(crate) fn on_unused_rows(plan: &Plan, reporter: &Reporter<'_>) {
    let Some(holdout) = plan.trajectory.holdout else {
        return;
    };
    let one_in = holdout.share.of;
    if plan.patience().is_some() && plan.judged_on.is_none() {
        reporter.note(Note::HeldForPatience { one_in });
    } else if (plan.steps..FOR_GOOD).contains(&holdout.until) {
        reporter.note(Note::HeldForCalibration { one_in });
    }
}
