//! What sets each label's classifier apart: the weight of its own rows, and its threshold.

use irsmd_data::Dataset;
use irsmd_model::Task;
use irsmd_solver::Loss;
use irsmd_solver::lazy::Lane;

use crate::rows::Targets;

/// Where the user has weighed the classes, those weights alone count.
pub(super) fn lanes(data: &Dataset, targets: &Targets, has_class_weights: bool) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for &label in &targets.detected {
        let mut lane = Lane::plain(label);
        if !targets.task.is_binary() && !has_class_weights {
            lane.positive_weight = rarity_boost(data.label_rows()[label as usize]) as f32;
        }
        lanes.push(lane);
    }
    lanes
}

/// The penalty is the same for all labels, so a rare one's rows count a little more against it: up
/// to 2.4 times.
pub(crate) fn rarity_boost(rows: u64) -> f64 {
    (300.0 / rows.max(1) as f64).max(1.0).powf(0.15)
}

/// The score above which each label of a multilabel model is given.
///
/// A label's F1 is best when it is given from a probability of half that F1. A rare
/// label reaches a lower F1, and the penalty holds its scores down, so its threshold is lower.
pub(crate) fn thresholds(data: &Dataset, targets: &Targets, loss: Loss) -> Vec<f32> {
    if !matches!(targets.task, Task::Multilabel { .. }) {
        return Vec::new();
    }
    let mut thresholds = Vec::new();
    for &label in &targets.detected {
        let rows = data.label_rows()[label as usize] as f64;
        let probability = 0.45 - 0.22 / (1.0 + rows / 100.0);
        let score = match loss {
            Loss::Logistic => (probability / (1.0 - probability)).ln(),
            _ => 2.0 * probability - 1.0,
        };
        thresholds.push(score as f32);
    }
    thresholds
}
