//! What sets each label's classifier apart: the weight of its own rows, its intercept and its
//! threshold.

use irsmd_constants::TABLE;
use irsmd_core::{Task, score_of, share_of};
use irsmd_solver::Loss;
use irsmd_solver::lazy::Lane;

use super::survey::Survey;

/// The penalty is the same for all labels, so a rare one's rows count a little more against it.
/// Where the user has weighed the classes, those weights alone count.
pub(super) fn lanes(survey: &Survey, has_class_weights: bool) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for (place, &(label, rows)) in survey.detected.iter().enumerate() {
        let mut lane = Lane::plain(label);
        if !survey.task.is_binary() && survey.units.is_none() && !has_class_weights {
            // Weighted rows count as their copies.
            let mut rows = match survey.draws {
                Some(_) => survey.shares[place] * survey.weighted_rows,
                None => rows as f64,
            };
            if survey.known(place).is_some() {
                rows += survey.prior_rows() / survey.classes();
            }
            let shortfall = (TABLE.boosted_rows / rows.max(1.0)).max(1.0);
            lane.positive_weight = shortfall.powf(TABLE.boost_power) as f32;
        }
        lanes.push(lane);
    }
    lanes
}

/// The best score for a row of which nothing is known but each label's share of all rows so far.
///
/// An earlier model's intercept that is `learned` stands for no share, so it stays.
pub(super) fn intercepts_of_shares(survey: &Survey, loss: Loss, is_learned: bool) -> Vec<f32> {
    let new_share = survey.new_share();
    // A label of no row, or of all, still gets a finite score.
    let least = 0.5 / (survey.rows + survey.prior_rows());
    let intercept = |(place, share): (usize, &f64)| {
        let earlier_share = match survey.known(place) {
            Some((intercept, _)) if is_learned => return intercept,
            Some((intercept, _)) => share_of(intercept.into(), loss),
            None => 0.0,
        };
        let share = new_share * share + (1.0 - new_share) * earlier_share;
        score_of(share.clamp(least, 1.0 - least), loss) as f32
    };
    survey.shares.iter().enumerate().map(intercept).collect()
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
    for (place, &(_, rows)) in survey.detected.iter().enumerate() {
        let rarity = 1.0 / (1.0 + rows as f64 / TABLE.threshold_rows);
        let probability = TABLE.common_threshold - span * rarity;
        let threshold = score_of(probability, loss) as f32;
        // A label only gains rows, so its threshold never falls.
        let earlier = survey.known(place).filter(|_| survey.prior_rows() > 0.0);
        thresholds.push(earlier.map_or(threshold, |(_, own)| own.max(threshold)));
    }
    thresholds
}
