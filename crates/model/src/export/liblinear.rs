//! LIBLINEAR's model file: a header, then a line of weights for each index.

use std::collections::BTreeMap;
use std::fmt::Write;

use irsmd_core::Names;

use crate::Model;
use crate::fault::Unsupported;

/// The file has a number for every index and class, zeros included.
const MAX_NUMBERS: u64 = 200_000_000;

pub(super) fn write(model: &Model) -> Result<String, Unsupported> {
    super::require_plain(model)?;
    let Names::Indices(indices) = &model.features.names else {
        return Err(Unsupported::NamedFeatures);
    };
    if model.features.is_binary() {
        return Err(Unsupported::BinaryRecipe);
    }
    for label in model.labels() {
        if label.parse::<i32>().is_err() && !model.is_regression() {
            return Err(Unsupported::Label(label.clone()));
        }
    }

    // For each index, the classifiers that have a weight there.
    let mut lines: BTreeMap<u64, Vec<(usize, f32)>> = BTreeMap::new();
    for (place, classifier) in model.classifiers.iter().enumerate() {
        for (column, weight) in classifier.entries() {
            let line = lines.entry(indices[column as usize]).or_default();
            line.push((place, weight));
        }
    }
    if lines.contains_key(&0) {
        return Err(Unsupported::IndexZero);
    }
    let count = model.classifiers.len();
    let last = lines.keys().next_back().copied().unwrap_or(1);
    if last > MAX_NUMBERS / count as u64 {
        return Err(Unsupported::LargeIndex(last));
    }
    // The intercepts are the weights of one more index.
    let intercepts = model
        .classifiers
        .iter()
        .map(|classifier| classifier.intercept);
    lines.insert(last + 1, intercepts.enumerate().collect());

    let mut text = header(model, last);
    let mut weights = vec![0.0; count];
    for index in 1..=last + 1 {
        weights.fill(0.0);
        if let Some(line) = lines.get(&index) {
            for &(place, weight) in line {
                weights[place] = weight;
            }
        }
        for &weight in &weights {
            // It reads 64 bits, so all the digits of the 32 are written.
            let _ = write!(text, "{} ", f64::from(weight));
        }
        text.push('\n');
    }
    Ok(text)
}

fn header(model: &Model, last: u64) -> String {
    let solver = model.loss.liblinear_solver();
    if model.is_regression() {
        return format!("solver_type {solver}\nnr_class 2\nnr_feature {last}\nbias 1\nw\n");
    }
    let mut labels = model.labels().to_vec();
    if model.task.is_binary() {
        // A score above 0 means the first label there.
        labels.reverse();
    }
    format!(
        "solver_type {solver}\nnr_class {}\nlabel {}\nnr_feature {last}\nbias 1\nw\n",
        labels.len(),
        labels.join(" ")
    )
}
