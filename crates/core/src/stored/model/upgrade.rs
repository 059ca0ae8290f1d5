//! Reads the models of format versions 1 to 3. They list their settings as text, and this is the one
//! place that makes a typed record of that list.

use super::streams::Contents;
use super::streams::packing::Decoder;
use super::{v1, v2};
use crate::container::Reader;
use crate::stored::features;
use crate::text::TermKind;
use crate::{Classifier, Features, LinearModel, Names, Result, SeenIndices, Training};

/// Versions 1 and 2 list no rows. Their default runs had about so many epochs.
const USUAL_EPOCHS: f64 = 3.0;

pub(super) fn read_v1(stored: v1::Model, file: &Reader) -> Result<LinearModel> {
    let mut classifiers = Vec::new();
    for classifier in &stored.classifiers {
        classifiers.push(Classifier {
            columns: file.array(&classifier.columns)?.to_vec(),
            weights: file.array(&classifier.weights)?.to_vec(),
            intercept: classifier.intercept,
            threshold: classifier.threshold,
        });
    }
    let features = features::v2::Features::from(stored.features);
    let features = features::v4::Features::from(features).load(file)?;
    let about = stored.description;
    Ok(LinearModel {
        threshold: None,
        task: about.task.into(),
        labels: about.labels,
        loss: about.loss.into(),
        calibration: about.calibration.into(),
        training: Training {
            seen: SeenIndices::decode(file.array(&stored.seen)?),
            ..training_of(about.settings, about.step, about.mu, &features)
        },
        features,
        classifiers,
    })
}

pub(super) fn read_v2<D: Decoder>(stored: v2::Model, file: &Reader) -> Result<LinearModel> {
    let mut packed = file.array(&stored.streams)?;
    let contents = Contents::unpack::<D>(&mut packed, &stored.lengths, &stored.name_kind, file)?;
    let reading = features::v4::Reading::from(stored.reading);
    let features = reading.features(contents.names, contents.idf, file)?;
    Ok(LinearModel {
        threshold: None,
        task: stored.task.into(),
        labels: contents.labels,
        loss: stored.loss.into(),
        calibration: stored.calibration.into(),
        training: Training {
            seen: contents.seen,
            ..training_of(stored.settings, stored.step, stored.mu, &features)
        },
        features,
        classifiers: contents.classifiers,
    })
}

fn training_of(
    settings: Vec<(String, String)>,
    steps: u64,
    mu: f64,
    features: &Features,
) -> Training {
    let listed = |key: &str| settings.iter().find(|(own, _)| own == key);
    let count = |key: &str| listed(key)?.1.parse::<u64>().ok();
    Training {
        steps,
        rows: count("rows").map_or(steps as f64 / USUAL_EPOCHS, |rows| rows as f64),
        mu,
        max_weights: count("max-weights").map(|size| size as usize),
        no_intercept: listed("no-intercept").is_some(),
        is_positive_chosen: listed("positive").is_some(),
        unused_terms: match listed("tune") {
            Some(_) => absent_kinds(features),
            None => Vec::new(),
        },
        settings,
        ..Training::default()
    }
}

/// Of the kinds of terms that tuning can reject, those that a compact model lacks.
fn absent_kinds(features: &Features) -> Vec<TermKind> {
    let mut kinds = Vec::new();
    if let Names::Terms(terms) = &features.names
        && features.is_pruned
    {
        kinds.extend([TermKind::Characters, TermKind::Run]);
        kinds.retain(|&kind| terms.iter().all(|name| TermKind::of(name) != kind));
    }
    kinds
}
