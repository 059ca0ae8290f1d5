//! The losses of one row. With thousands of labels, an `exp` and a `ln` for each would take several
//! times as long as scoring. So the many labels that are far off are taken eight at a time, in 32 bits.

use irsmd_core::Link;
use wide::f32x8;

use crate::Model;
use irsmd_core::calibration::{KNEE, log_loss, sigmoid};
use irsmd_core::{Calibration, Task};

/// Below these log-odds, four terms of a series give `ln(1 + odds)` to within 32 bits.
const FAR_OFF: f32 = -3.5;

/// The training loss of a row, summed over the classifiers.
pub(super) fn training_loss(model: &Model, scores: &[f64], truth: &[u32]) -> f64 {
    let loss = model.loss;
    let sum_as_negatives = |others: &[f64]| match loss.link() {
        Link::Logit => sum_of_softplus(&Calibration::with_slope(1.0), others, |z| loss.at(z, -1.0)),
        Link::Linear => sum_in_lanes(others, |score| loss.at(score, -1.0)),
    };
    let first_label = u32::from(model.task.is_binary());
    let as_positive = |score| loss.at(score, 1.0);
    sum_by_truth(scores, truth, first_label, as_positive, sum_as_negatives)
}

/// The log loss of a row, and the probability of its `best` label.
pub(super) fn log_loss_and_confidence(
    model: &Model,
    scores: &[f64],
    truth: &[u32],
    best: u32,
) -> (f64, f64) {
    let task = model.task;
    let mut calibration = model.calibration;
    let of_shares;
    let mut scores = scores;
    if model.stands_for_shares(scores) {
        of_shares = log_odds_of_shares(model, scores);
        scores = &of_shares;
        calibration = Calibration::with_slope(1.0);
    }

    if task == Task::Multiclass {
        let highest = calibration.log_odds(scores[best as usize]);
        let total = sum_of_odds(&calibration, scores, highest);
        let probability = |&score: &f64| (calibration.log_odds(score) - highest).exp() / total;
        // A label that the model lacks has no probability.
        let of_truth = scores.get(truth[0] as usize).map_or(0.0, probability);
        return (log_loss(of_truth), 1.0 / total);
    }
    let as_positive = |score| log_loss(sigmoid(calibration.log_odds(score)));
    let as_negatives =
        |others: &[f64]| sum_of_softplus(&calibration, others, |z| log_loss(sigmoid(-z)));
    let first_label = u32::from(task.is_binary());
    let sum = sum_by_truth(scores, truth, first_label, as_positive, as_negatives);
    let log_odds = if task.is_binary() {
        calibration.log_odds(scores[0]).abs()
    } else {
        calibration.log_odds(scores[best as usize])
    };
    (sum, sigmoid(log_odds))
}

fn log_odds_of_shares(model: &Model, scores: &[f64]) -> Vec<f64> {
    let mut shares = scores.to_vec();
    model.calibrate(&mut shares);
    let log_odds = |share: f64| match model.task {
        Task::Multiclass => share.ln(),
        _ => (share / (1.0 - share)).ln(),
    };
    shares.into_iter().map(log_odds).collect()
}

/// Adds up the true labels one by one, and the others in the stretches between them.
fn sum_by_truth(
    scores: &[f64],
    truth: &[u32],
    first_label: u32,
    as_positive: impl Fn(f64) -> f64,
    as_negatives: impl Fn(&[f64]) -> f64,
) -> f64 {
    let mut sum = 0.0;
    let mut start = 0;
    loop {
        let places = truth
            .iter()
            .map(|label| label.wrapping_sub(first_label) as usize);
        let next = places.filter(|place| (start..scores.len()).contains(place));
        let Some(place) = next.min() else {
            return sum + as_negatives(&scores[start..]);
        };
        sum += as_negatives(&scores[start..place]) + as_positive(scores[place]);
        start = place + 1;
    }
}

/// Eight sums side by side, so that the loop vectorises.
#[inline(always)]
fn sum_in_lanes(scores: &[f64], value: impl Fn(f64) -> f64) -> f64 {
    let (eights, rest) = scores.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for eight in eights {
        for (sum, &score) in sums.iter_mut().zip(eight) {
            *sum += value(score);
        }
    }
    sums.iter().sum::<f64>() + rest.iter().map(|&score| value(score)).sum::<f64>()
}

#[inline(always)]
fn eight_log_odds(calibration: &Calibration, scores: &[f64; 8]) -> f32x8 {
    let scores = f32x8::from(scores.map(|score| score as f32));
    let plain = scores * calibration.slope as f32 + calibration.offset as f32;
    let bend = calibration.upper_slope / calibration.slope - 1.0;
    plain + (plain - KNEE as f32).fast_max(f32x8::ZERO) * bend as f32
}

/// `Σ e^(z − highest)` over the log-odds `z`.
fn sum_of_odds(calibration: &Calibration, scores: &[f64], highest: f64) -> f64 {
    let exactly = |&score: &f64| (calibration.log_odds(score) - highest).exp();
    let (eights, rest) = scores.as_chunks::<8>();
    let mut sum: f64 = rest.iter().map(exactly).sum();
    for eight in eights {
        let log_odds = eight_log_odds(calibration, eight) - highest as f32;
        sum += if are_far_off(log_odds) {
            f64::from(log_odds.exp().reduce_add())
        } else {
            eight.iter().map(exactly).sum()
        };
    }
    sum
}

/// `Σ ln(1 + e^z)` over the log-odds `z`. `softplus` gives one term exactly.
fn sum_of_softplus(
    calibration: &Calibration,
    scores: &[f64],
    softplus: impl Fn(f64) -> f64,
) -> f64 {
    let exactly = |&score: &f64| softplus(calibration.log_odds(score));
    let (eights, rest) = scores.as_chunks::<8>();
    let mut sum: f64 = rest.iter().map(exactly).sum();
    for eight in eights {
        let log_odds = eight_log_odds(calibration, eight);
        sum += if are_far_off(log_odds) {
            let odds = log_odds.exp();
            let series = odds * (1.0 - odds * (0.5 - odds * (1.0 / 3.0 - odds * 0.25)));
            f64::from(series.reduce_add())
        } else {
            eight.iter().map(exactly).sum()
        };
    }
    sum
}

#[inline(always)]
fn are_far_off(log_odds: f32x8) -> bool {
    log_odds.simd_lt(f32x8::splat(FAR_OFF)).all()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_sums_are_the_plain_ones() {
        let calibration = Calibration {
            slope: 4.0,
            offset: 0.5,
            upper_slope: 2.0,
            is_fitted: true,
        };
        let score = |label: i32| {
            if label % 50 == 0 {
                0.3
            } else {
                -1.01 - f64::from(label).powi(2) / 3e3
            }
        };
        let scores: Vec<f64> = (0..403).map(score).collect();
        let log_odds = || scores.iter().map(|&score| calibration.log_odds(score));
        let softplus = |z: f64| z.exp().ln_1p();

        let plain: f64 = log_odds().map(softplus).sum();
        assert!((sum_of_softplus(&calibration, &scores, softplus) / plain - 1.0).abs() < 1e-7);
        let plain: f64 = log_odds().map(|z| (z - 0.1).exp()).sum();
        assert!((sum_of_odds(&calibration, &scores, 0.1) / plain - 1.0).abs() < 1e-7);
    }
}
