use std::collections::BTreeMap;
use std::fmt::Write;

use irsmd_data::{Names, Weighting};
use irsmd_solver::Loss;

use crate::Model;

/// The file has a number for every index and class, zeros included.
const MAX_NUMBERS: u64 = 200_000_000;

pub(super) fn write(model: &Model) -> Result<String, String> {
    super::require_plain(model)?;
    let Names::Indices(indices) = &model.features.names else {
        return Err("names for features".into());
    };
    if model.features.recipe.weighting != Weighting::Given {
        return Err("the --binary recipe (train on a file whose values are all 1)".into());
    }
    if let Some(label) = model
        .labels()
        .iter()
        .find(|label| label.parse::<i32>().is_err())
    {
        return Err(format!(
            "the label `{label}`, since its labels are 32-bit integers"
        ));
    }
    let (count, mut lines) = (
        model.classifiers.len(),
        BTreeMap::<u64, Vec<(usize, f32)>>::new(),
    );
    for (place, classifier) in model.classifiers.iter().enumerate() {
        classifier.entries().for_each(|(column, weight)| {
            lines
                .entry(indices[column as usize])
                .or_default()
                .push((place, weight))
        });
    }
    let last = lines.keys().next_back().copied().unwrap_or(1);
    if lines.contains_key(&0) {
        return Err("index 0 (number the features from 1)".into());
    }
    if last > MAX_NUMBERS / count as u64 {
        return Err(format!(
            "index {last}, since it needs a line for every smaller one"
        ));
    }

    // No solver there has the elastic net, so one with the same loss lends its name.
    let solver = match model.description.loss {
        Loss::Hinge => "L2R_L1LOSS_SVC_DUAL",
        Loss::Logistic => "L2R_LR",
        _ => "L2R_L2LOSS_SVC",
    };
    let mut labels = model.labels().to_vec();
    if model.description.task.is_binary() {
        // A score above 0 means the first label there.
        labels.reverse();
    }
    let mut text = format!(
        "solver_type {solver}\nnr_class {}\nlabel {}\nnr_feature {last}\nbias 1\nw\n",
        labels.len(),
        labels.join(" ")
    );
    lines.insert(
        last + 1,
        model
            .classifiers
            .iter()
            .map(|classifier| classifier.intercept)
            .enumerate()
            .collect(),
    );
    for index in 1..=last + 1 {
        let mut weights = lines.get(&index).into_iter().flatten().peekable();
        for place in 0..count {
            // It reads 64 bits, so all the digits of the 32 are written.
            let _ = write!(
                text,
                "{} ",
                weights
                    .next_if(|entry| entry.0 == place)
                    .map_or(0.0, |entry| f64::from(entry.1))
            );
        }
        text.push('\n');
    }
    Ok(text)
}
