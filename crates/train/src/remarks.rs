//! Notes on what a user may not know of the data. None of them changes the run.

use irsmd_constants::TABLE;
use irsmd_core::{Task, share_of};
use irsmd_data::Dataset;

use crate::events::Reporter;
use crate::note::Note;
use crate::plan::Plan;
use crate::rows::{NEVER_JOINS, Prior, TrainingRows, rows_with, skips_unlabelled};
use crate::settings::Settings;

/// One row in so many is worth a note, as a copy, and rare enough to be a mistake, as a row with
/// several labels.
const NOTABLE_ONE_IN: usize = 20;

pub(crate) fn on_the_data(
    source: &TrainingRows<'_>,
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
    if let Some(prior) = &source.prior {
        on_new_labels(source, prior, label_names, reporter);
        on_leaning_rows(source, prior, label_names, reporter);
        if prior.model.has_learned_from(data) == Some(true) {
            reporter.note(Note::LearnedBefore);
        }
    }
    let several = data.multilabel_rows();
    let is_inferred =
        matches!(task, Task::Multilabel { .. }) && !given.multilabel && source.prior.is_none();
    if is_inferred && several as usize * NOTABLE_ONE_IN < rows {
        reporter.note(Note::FewMultilabelRows { several, rows });
    }
    let copies = rows - source.keys.distinct_rows();
    // Soft labels are weighted copies.
    if copies * NOTABLE_ONE_IN >= rows && !data.has_weights() {
        reporter.note(Note::Copies { copies, rows });
    }
}

fn on_lone_labels(source: &TrainingRows<'_>, names: &[String], reporter: &Reporter<'_>) {
    let data = source.data;
    let mut lone = Vec::new();
    for (&label, name) in source.targets.detected.iter().zip(names) {
        let is_known = source
            .prior
            .as_ref()
            .is_some_and(|prior| prior.known(label).is_some());
        if rows_with(label, data) == 1 && !is_known {
            lone.push(name.clone());
        }
    }
    if !lone.is_empty() && data.rows() > 10 * lone.len() {
        reporter.note(Note::LabelsWithOneRow(&lone));
    }
}

/// A misspelled label would else become a class without a word.
fn on_new_labels(
    source: &TrainingRows<'_>,
    prior: &Prior<'_>,
    label_names: Option<&[String]>,
    reporter: &Reporter<'_>,
) {
    let targets = &source.targets;
    let mut labels = Vec::new();
    let mut are_alone = true;
    for (&label, name) in targets
        .detected
        .iter()
        .zip(label_names.unwrap_or(&targets.names))
    {
        match prior.known(label) {
            Some(_) => are_alone &= rows_with(label, source.data) == 0,
            None => labels.push(name.clone()),
        }
    }
    if !labels.is_empty() {
        reporter.note(Note::NewLabels {
            labels: &labels,
            are_alone,
        });
    }
}

/// A model without statistics of its columns is less well guarded against such rows.
fn on_leaning_rows(
    source: &TrainingRows<'_>,
    prior: &Prior<'_>,
    label_names: Option<&[String]>,
    reporter: &Reporter<'_>,
) {
    let model = prior.model;
    if model.training.column_statistics.is_some() || model.is_regression() || prior.rows == 0.0 {
        return;
    }
    let targets = &source.targets;
    let earlier_share = |label: u32| match prior.known(label) {
        Some(own) if model.features().has_fixed_intercepts() => {
            share_of(own.intercept.into(), model.loss)
        }
        Some(_) => 1.0 / model.labels().len() as f64,
        None => 0.0,
    };
    let mut gains = Vec::new();
    for (&label, share) in targets.detected.iter().zip(source.label_shares()) {
        gains.push(share - earlier_share(label));
    }
    if targets.task.is_binary() {
        gains.insert(0, -gains[0]);
    }
    let names = label_names.unwrap_or(&targets.names);
    let most = gains
        .into_iter()
        .zip(names)
        .max_by(|left, right| left.0.total_cmp(&right.0));
    if let Some((_, label)) = most.filter(|&(gain, _)| gain > TABLE.leaning_share) {
        reporter.note(Note::LeaningRows(label));
    }
}

pub(crate) fn on_valid_rows(source: &TrainingRows<'_>, valid: &Dataset, reporter: &Reporter<'_>) {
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
    if plan.patience().is_some() && plan.validation_fingerprint.is_none() {
        reporter.note(Note::HeldForPatience { one_in });
    } else if (plan.steps..NEVER_JOINS).contains(&holdout.until) {
        reporter.note(Note::HeldForCalibration { one_in });
    }
}
