//! How well a model predicts numbers.

use irsmd_core::labels;
use irsmd_data::Dataset;

use super::Metrics;
use crate::fault::Mismatch;
use crate::model::Model;

/// The errors of a regression, in the target's units.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RegressionMetrics {
    /// The root of the mean squared error.
    pub rmse: f64,
    /// The range that holds the true RMSE about 95 times in 100.
    pub rmse_interval: (f64, f64),
    /// The RMSE of always guessing the mean of these rows.
    pub baseline_rmse: f64,
    /// The mean absolute error.
    pub mae: f64,
    /// The share of the variance that is explained: `1 − (rmse / baseline_rmse)²`.
    pub r2: f64,
    /// The correlation of the ranks; 0 if either side is constant.
    pub spearman: f64,
}

/// What a model said of one row.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    /// From 0.
    pub row: usize,
    pub predicted: f64,
    pub truth: f64,
    pub weight: f64,
}

impl RegressionMetrics {
    /// The weights add up to the number of independent rows, which is above 0.
    #[doc(hidden)]
    pub fn of(predictions: &[Prediction]) -> Self {
        let rows: f64 = predictions.iter().map(|own| own.weight).sum();
        let mean = |of: &dyn Fn(usize) -> f64| {
            predictions
                .iter()
                .enumerate()
                .map(|(at, own)| own.weight * of(at))
                .sum::<f64>()
                / rows
        };
        let covariance = |left: &[f64], right: &[f64]| {
            let (left_mean, right_mean) = (mean(&|at| left[at]), mean(&|at| right[at]));
            mean(&|at| (left[at] - left_mean) * (right[at] - right_mean))
        };
        let (predicted, truths): (Vec<f64>, Vec<f64>) = predictions
            .iter()
            .map(|own| (own.predicted, own.truth))
            .unzip();
        let squares: Vec<f64> = predicted
            .iter()
            .zip(&truths)
            .map(|(said, truth)| (said - truth).powi(2))
            .collect();
        let (mse, variance) = (mean(&|at| squares[at]), covariance(&truths, &truths));
        // The mean of squares is skewed, so its interval is that of its logarithm.
        let relative_error =
            (covariance(&squares, &squares) / rows).sqrt() / mse.max(f64::MIN_POSITIVE);
        let reach = (1.96 * relative_error / 2.0).exp();
        let (left, right) = (ranks(&predicted), ranks(&truths));
        let spreads = (covariance(&left, &left) * covariance(&right, &right)).sqrt();
        Self {
            rmse: mse.sqrt(),
            rmse_interval: (mse.sqrt() / reach, mse.sqrt() * reach),
            baseline_rmse: variance.sqrt(),
            mae: mean(&|at| squares[at].sqrt()),
            r2: if variance > 0.0 {
                1.0 - mse / variance
            } else {
                0.0
            },
            spearman: if spreads > 1e-9 {
                covariance(&left, &right) / spreads
            } else {
                0.0
            },
        }
    }
}

/// Equal values share the mean of their ranks.
fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&left, &right| values[left].total_cmp(&values[right]));
    let mut ranks = vec![0.0; values.len()];
    let mut before = 0;
    for equals in order.chunk_by(|&left, &right| values[left] == values[right]) {
        for &at in equals {
            ranks[at] = before as f64 + equals.len() as f64 / 2.0;
        }
        before += equals.len();
    }
    ranks
}

impl Model {
    /// Under a regression model, for each row of `data` that has a target.
    #[doc(hidden)]
    pub fn predictions(&self, data: &Dataset) -> Result<Vec<Prediction>, Mismatch> {
        let is_word = |label: &&String| {
            labels::number(label).is_none() && !labels::marks_missing_number(label)
        };
        if let Some(word) = data.labels().iter().find(is_word) {
            return Err(Mismatch::NotANumber(word.clone()));
        }
        let values: Vec<Option<f64>> = data
            .labels()
            .iter()
            .map(|label| labels::number(label))
            .collect();
        let weights = self.weights_for(data)?;
        let mut scores = Vec::new();
        let mut predictions = Vec::new();
        for (number, row) in data.iter().enumerate() {
            if let Some(truth) = row.labels.first().and_then(|&label| values[label as usize]) {
                weights.score(row, &mut scores);
                predictions.push(Prediction {
                    row: number,
                    predicted: scores[0],
                    truth,
                    weight: 1.0,
                });
            }
        }
        if predictions.is_empty() {
            return Err(Mismatch::NoLabels);
        }
        Ok(predictions)
    }

    pub(super) fn evaluate_regression(&self, data: &Dataset) -> Result<Metrics, Mismatch> {
        let predictions = self.predictions(data)?;
        let losses = predictions
            .iter()
            .map(|own| self.loss.at(own.predicted, own.truth));
        Ok(Metrics {
            rows: predictions.len() as u64,
            loss: losses.sum::<f64>() / predictions.len() as f64,
            regression: Some(RegressionMetrics::of(&predictions)),
            ..Metrics::default()
        })
    }
}
