//! What changed between two models, on the same rows.

use std::collections::BTreeMap;

use irsmd_core::{Error, Result, Task};
use irsmd_data::Dataset;
use irsmd_model::{Metrics, Model};

use crate::answers::{Answered, answers_of};

/// An old model beside a new one. Pairs have the old one's first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The rows that both were scored on.
    pub rows: usize,
    /// The name of the main score: `accuracy`, `micro_f1` or `r2`.
    pub measure: &'static str,
    /// That score.
    pub scores: [f64; 2],
    /// The rows whose error has fallen, the furthest first.
    pub fixed: Vec<[Answered; 2]>,
    /// Those whose error has risen.
    pub broken: Vec<[Answered; 2]>,
    /// How often chance alone gives a difference so large, in either direction.
    pub p_value: f64,
    /// Each label that a row has, from the largest loss of F1 to the largest gain.
    pub labels: Vec<LabelChange>,
}

/// How one label has fared.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LabelChange {
    /// Its name.
    pub label: String,
    /// The rows that have it.
    pub rows: u64,
    /// Its F1 under each model.
    pub f1: [f64; 2],
}

/// Each model comes with the same rows, as its own recipe reads them.
pub fn compare(old: (&Model, &Dataset), new: (&Model, &Dataset)) -> Result<Comparison> {
    if old.0.is_regression() != new.0.is_regression() {
        return Err(Error::Invalid(
            "one model predicts numbers and the other labels, so they cannot be compared".into(),
        ));
    }
    if old.1.rows() != new.1.rows() {
        return Err(Error::Invalid(
            "the two models read these rows differently; name their format and columns".into(),
        ));
    }
    let metrics = [old.0.evaluate(old.1)?, new.0.evaluate(new.1)?];
    let mut before: BTreeMap<usize, Answered> = answers_of(old.0, old.1, None)?
        .into_iter()
        .map(|own| (own.row, own))
        .collect();
    let mut pairs: Vec<[Answered; 2]> = answers_of(new.0, new.1, None)?
        .into_iter()
        .filter_map(|after| Some([before.remove(&after.row)?, after]))
        .collect();
    let rows = pairs.len();
    let gain = |[before, after]: &[Answered; 2]| before.error - after.error;
    pairs.retain(|pair| gain(pair) != 0.0);
    pairs.sort_by(|left, right| gain(right).abs().total_cmp(&gain(left).abs()));
    let gains: Vec<f64> = pairs.iter().map(gain).collect();
    let (fixed, broken): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|pair| gain(pair) > 0.0);
    let (measure, score): (_, fn(&Metrics) -> f64) = match new.0.task {
        Task::Regression => ("r2", |own| {
            own.regression.as_ref().map_or(0.0, |errors| errors.r2)
        }),
        Task::Multilabel { .. } => ("micro_f1", |own| own.micro_f1),
        _ => ("accuracy", |own| own.accuracy),
    };
    let p_value = if new.0.is_regression() {
        normal_test(&gains)
    } else {
        sign_test(fixed.len(), broken.len())
    };
    Ok(Comparison {
        rows,
        measure,
        scores: metrics.each_ref().map(score),
        fixed,
        broken,
        p_value,
        labels: label_changes(&metrics),
    })
}

fn label_changes(metrics: &[Metrics; 2]) -> Vec<LabelChange> {
    let mut by_name = BTreeMap::<&String, LabelChange>::new();
    for (side, own) in metrics.iter().enumerate() {
        for label in own.labels.iter().filter(|label| label.support > 0) {
            let change = by_name.entry(&label.label).or_default();
            (change.label, change.rows, change.f1[side]) =
                (label.label.clone(), label.support, label.f1());
        }
    }
    let mut changes: Vec<LabelChange> = by_name.into_values().collect();
    changes
        .sort_by(|left, right| (left.f1[1] - left.f1[0]).total_cmp(&(right.f1[1] - right.f1[0])));
    changes
}

/// McNemar's exact test: twice the tail of a binomial distribution with the probability ½.
fn sign_test(fixed: usize, broken: usize) -> f64 {
    let changed = (fixed + broken) as f64;
    let mut log_term = -changed * std::f64::consts::LN_2;
    let mut tail = 0.0;
    for count in 0..=fixed.min(broken) {
        tail += log_term.exp();
        log_term += ((changed - count as f64) / (count + 1) as f64).ln();
    }
    (2.0 * tail).min(1.0)
}

/// Whether the sum of the `gains` could be 0, with Lin's approximation of the normal tail.
fn normal_test(gains: &[f64]) -> f64 {
    let error = gains.iter().map(|gain| gain * gain).sum::<f64>().sqrt();
    let z = gains.iter().sum::<f64>().abs() / error.max(f64::MIN_POSITIVE);
    (-0.717 * z - 0.416 * z * z).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tests_agree_with_tables() {
        // 2·(1 + 10 + 45)/1024
        assert!((sign_test(8, 2) - 0.109_375).abs() < 1e-9);
        assert_eq!(sign_test(0, 0), 1.0);
        // Four equal gains are two standard errors.
        assert!((normal_test(&[3.0; 4]) - 0.0455).abs() < 1e-3);
    }
}
