//! What sets each label's classifier apart: the weights of its two sides, and its threshold.

use irsmd_data::{Dataset, labels};
use irsmd_model::Task;
use irsmd_solver::Loss;
use irsmd_solver::lazy::Lane;

use super::targets::{Targets, skips_unlabelled};
use crate::fault::{Fault, Result};
use crate::settings::ClassWeight;

pub(crate) fn lanes(
    data: &Dataset,
    targets: &Targets,
    class_weight: Option<&ClassWeight>,
) -> Result<Vec<Lane>> {
    let (mass, total, mean_row_weight) = masses(data, targets.task);
    if total <= 0.0 {
        return Err(Fault::NoWeight);
    }
    let positive_share = |classifier: usize| {
        (mass[targets.detected[classifier] as usize] / total).clamp(1e-9, 1.0 - 1e-9)
    };
    let named = match class_weight {
        Some(ClassWeight::ByLabel(given)) => named_weights(given, &targets.names)?,
        _ => vec![1.0; targets.names.len()],
    };
    let sides = |classifier: usize| match (class_weight, targets.task) {
        (Some(ClassWeight::Balanced), Task::Multiclass) => {
            (1.0 / (named.len() as f64 * positive_share(classifier)), 1.0)
        }
        (Some(ClassWeight::Balanced), _) => (
            0.5 / positive_share(classifier),
            0.5 / (1.0 - positive_share(classifier)),
        ),
        (_, task) if task.is_binary() => (named[1], named[0]),
        _ => (named[classifier], 1.0),
    };
    let lane = |(classifier, &label): (usize, &u32)| {
        let ((positive, negative), share) = (sides(classifier), positive_share(classifier));
        // Only ratios of weights matter: the mean stays 1, which the step size and the penalty
        // assume.
        let mean = mean_row_weight * (positive * share + negative * (1.0 - share));
        let boost = if targets.task.is_binary() {
            1.0
        } else {
            rarity_boost(data.label_rows()[label as usize])
        };
        Lane {
            positive_weight: (boost * positive / mean) as f32,
            negative_weight: (negative / mean) as f32,
            ..Lane::plain(label)
        }
    };
    Ok(targets.detected.iter().enumerate().map(lane).collect())
}

/// The penalty is the same for all labels, so a rare one's rows count a little more against it: up
/// to 2.4 times.
fn rarity_boost(rows: u64) -> f64 {
    (300.0 / rows.max(1) as f64).max(1.0).powf(0.15)
}

/// The weight of each label's rows, that of all rows that are trained on, and their mean weight.
fn masses(data: &Dataset, task: Task) -> (Vec<f64>, f64, f64) {
    let rows = data.rows() as f64
        - if skips_unlabelled(task) {
            data.unlabelled_rows() as f64
        } else {
            0.0
        };
    if !data.has_weights() {
        return (
            data.label_rows().iter().map(|&rows| rows as f64).collect(),
            rows,
            1.0,
        );
    }
    let (mut mass, mut total) = (vec![0.0; data.labels().len()], 0.0);
    for row in data
        .iter()
        .filter(|row| !(row.labels.is_empty() && skips_unlabelled(task)))
    {
        for &label in row.labels {
            mass[label as usize] += f64::from(row.weight);
        }
        total += f64::from(row.weight);
    }
    (mass, total, total / rows)
}

fn named_weights(given: &[(String, f64)], names: &[String]) -> Result<Vec<f64>> {
    let mut weights = vec![1.0; names.len()];
    for (label, weight) in given {
        let Some(place) = names
            .iter()
            .position(|name| *name == labels::canonical(label))
        else {
            return Err(Fault::WeightOfUnknownLabel {
                label: label.clone(),
                known: names.to_vec(),
            });
        };
        if !(1e-9..=1e9).contains(weight) {
            return Err(Fault::WeightOutOfRange {
                label: label.clone(),
                weight: *weight,
            });
        }
        weights[place] = *weight;
    }
    Ok(weights)
}

/// The score above which each label of a multilabel model is given.
///
/// A label's F1 is best when it is given from a probability of half that F1. A rare
/// label reaches a lower F1, and the penalty holds its scores down, so its threshold is lower.
pub(crate) fn thresholds(data: &Dataset, targets: &Targets, loss: Loss) -> Vec<f32> {
    let threshold = |&label: &u32| {
        let rows = data.label_rows()[label as usize] as f64;
        let probability = 0.45 - 0.22 / (1.0 + rows / 100.0);
        (if loss == Loss::Logistic {
            (probability / (1.0 - probability)).ln()
        } else {
            2.0 * probability - 1.0
        }) as f32
    };
    if matches!(targets.task, Task::Multilabel { .. }) {
        targets.detected.iter().map(threshold).collect()
    } else {
        Vec::new()
    }
}
