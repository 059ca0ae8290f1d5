//! What a model that was read must satisfy, whatever its format version.

use crate::Result;
use crate::container::Reader;

use crate::{Calibration, Classifier, LinearModel};

/// Checks everything that scoring relies on.
pub(super) fn check(model: &LinearModel, file: &Reader) -> Result<()> {
    let training = &model.training;
    let is_valid = (0.0..f64::INFINITY).contains(&training.rows)
        && training.max_weights != Some(0)
        && training
            .column_statistics
            .as_ref()
            .is_none_or(|own| own.fit(model.features.names.len()))
        && training
            .learned_rows
            .as_ref()
            .is_none_or(|own| own.0.len().is_power_of_two());
    file.ensure(is_valid, "its record of training is not valid")?;
    file.ensure(
        is_valid_calibration(&model.calibration)
            && model
                .threshold
                .is_none_or(|own| (0.0..=1.0).contains(&own.min_probability)),
        "its calibration is not valid",
    )?;

    let labels = model.labels.len();
    let labels_fit = if model.task.is_binary() {
        labels == 2 && model.classifiers.len() == 1
    } else {
        labels > 0 && model.classifiers.len() == labels
    };
    let is_regression = model.task == crate::Task::Regression;
    let labels_fit = labels_fit
        && is_regression == model.loss.is_for_regression()
        && (labels == 1 || !is_regression);
    file.ensure(labels_fit, "its labels do not match its classifiers")?;

    for classifier in &model.classifiers {
        let is_valid = is_valid_classifier(classifier, model.features.names.len());
        file.ensure(is_valid, "its weights are not valid")?;
    }
    Ok(())
}

fn is_valid_calibration(calibration: &Calibration) -> bool {
    let is_finite = (calibration.slope + calibration.offset + calibration.upper_slope).is_finite();
    is_finite && calibration.slope > 0.0 && calibration.upper_slope > 0.0
}

fn is_valid_classifier(classifier: &Classifier, column_count: usize) -> bool {
    let Classifier {
        columns, weights, ..
    } = classifier;
    columns.len() == weights.len()
        && columns.is_sorted_by(|left, right| left < right)
        && columns
            .last()
            .is_none_or(|&last| (last as usize) < column_count)
        && weights.iter().all(|weight| weight.is_finite())
        && classifier.intercept.is_finite()
        && classifier.threshold.is_finite()
}
