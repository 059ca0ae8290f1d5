//! What sets each label's classifier apart: the weight of its own rows, its intercept and its
//! threshold.

use irsmd_model::{Task, score_of};
use irsmd_solver::Loss;
use irsmd_solver::lazy::Lane;

use super::survey::Survey;
use crate::constants::TABLE;

/// The penalty is the same for all labels, so a rare one's rows count a little more against it.
/// Where the user has weighed the classes, those weights alone count.
pub(super) fn lanes(survey: &Survey, has_class_weights: bool) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for &(label, rows) in &survey.detected {
        let mut lane = Lane::plain(label);
        if !survey.task.is_binary() && !has_class_weights {
            let shortfall = (TABLE.boosted_rows / rows.max(1) as f64).max(1.0);
            lane.positive_weight = shortfall.powf(TABLE.boost_power) as f32;
        }
        lanes.push(lane);
    }
    lanes
}

/// The best score for a row of which nothing is known but each label's share.
pub(super) fn intercepts_of_shares(survey: &Survey, loss: Loss) -> Vec<f32> {
    // A label of no row, or of all, still gets a finite score.
    let least = 0.5 / survey.rows;
    let intercept = |share: &f64| score_of(share.clamp(least, 1.0 - least), loss) as f32;
    survey.shares.iter().map(intercept).collect()
}

/// The score above which each label of a multilabel model is given.
///
/// A label's F1 is best when it is given from a probability of half that F1. A rare
/// label reaches a lower F1, and the penalty holds its scores down, so its threshold is lower.
pub(super) fn thresholds(survey: &Survey, loss: Loss) -> Vec<f32> {
    if !matches!(survey.task, Task::Multilabel { .. }) {
        return Vec::new();
    }
    let span = TABLE.common_threshold - TABLE.rare_threshold;
    let mut thresholds = Vec::new();
    for &(_, rows) in &survey.detected {
        let rarity = 1.0 / (1.0 + rows as f64 / TABLE.threshold_rows);
        let probability = TABLE.common_threshold - span * rarity;
        thresholds.push(score_of(probability, loss) as f32);
    }
    thresholds
}
