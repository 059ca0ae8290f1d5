//! What a step needs to know of each lane, laid out as vectors.

use super::problem::{Example, Lane};
use crate::Loss;

/// For each lane, the multiple of the row that `−γ g_F` is.
#[inline(always)]
pub(super) fn lane_steps<const W: usize>(
    loss: Loss,
    scores: &[f32; W],
    targets: &[f32; W],
    wanted_margin: f32,
    weights: &[f32; W],
    gamma: f32,
    squared_norm: f32,
) -> [f32; W] {
    let mut steps = [0.0; W];
    for lane in 0..W {
        let (score, target) = (scores[lane], targets[lane]);
        // Worked out for every lane and then selected, so that the loop vectorises.
        let step = loss.step(
            score,
            target,
            wanted_margin,
            gamma * weights[lane],
            squared_norm,
        );
        steps[lane] = if loss.has_slope(score, target, wanted_margin) {
            step
        } else {
            0.0
        };
    }
    steps
}

/// The lanes' settings, a vector for each. Spare lanes have no weight, so they never move.
pub(super) struct LaneSettings<const W: usize> {
    labels: [u32; W],
    pub l1_scales: [f32; W],
    pub inverse_l1_scales: [f32; W],
    positive_weights: [f32; W],
    negative_weights: [f32; W],
}

impl<const W: usize> LaneSettings<W> {
    pub(super) fn new(lanes: &[Lane]) -> Self {
        let spare = Lane {
            positive_weight: 0.0,
            negative_weight: 0.0,
            ..Lane::plain(u32::MAX)
        };
        let lanes: [Lane; W] =
            std::array::from_fn(|lane| lanes.get(lane).copied().unwrap_or(spare));
        Self {
            labels: lanes.map(|lane| lane.label),
            l1_scales: lanes.map(|lane| lane.l1_scale),
            inverse_l1_scales: lanes.map(|lane| lane.l1_scale.recip()),
            positive_weights: lanes.map(|lane| lane.positive_weight),
            negative_weights: lanes.map(|lane| lane.negative_weight),
        }
    }

    /// For each lane, the row's `y` and the weight of its loss.
    #[inline(always)]
    pub(super) fn targets(&self, row: &Example<'_>, loss: Loss) -> ([f32; W], [f32; W]) {
        if loss.is_for_regression() {
            return (
                [f32::from_bits(row.first_label); W],
                self.positive_weights.map(|own| own * row.weight),
            );
        }
        let mut positive = [0u32; W];
        for (positive, &own) in positive.iter_mut().zip(&self.labels) {
            *positive = u32::from(own == row.first_label);
        }
        for &label in row.other_labels {
            for (positive, &own) in positive.iter_mut().zip(&self.labels) {
                *positive |= u32::from(own == label);
            }
        }
        let mut targets = [0.0; W];
        let mut weights = [0.0; W];
        // Arithmetic, since a branch on the class cannot be predicted.
        for lane in 0..W {
            let is_positive = positive[lane] as i32 as f32;
            targets[lane] = 2.0 * is_positive - 1.0;
            let class_weight = is_positive * self.positive_weights[lane]
                + (1.0 - is_positive) * self.negative_weights[lane];
            weights[lane] = row.weight * class_weight;
        }
        (targets, weights)
    }
}
