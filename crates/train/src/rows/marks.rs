//! How many rows a model answered rightly. Each row counts by its weight.

use irsmd_model::Metrics;

#[derive(Default)]
pub(crate) struct Marks {
    pub rows: f64,
    /// The rows that have a label.
    pub labelled: f64,
    /// The rows whose labels are all right.
    pub exact: f64,
    pub best_is_right: f64,
    /// Labels that were given rightly.
    pub right_labels: f64,
    /// Labels that were given wrongly or missed.
    pub wrong_labels: f64,
    /// For each label, the rows that have it.
    pub label_rows: Vec<f64>,
}

impl Marks {
    pub(super) fn new(labels: usize) -> Self {
        Self {
            label_rows: vec![0.0; labels],
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, truth: &[u32], chosen: &[u32], best: u32, weight: f64) {
        let right = chosen.iter().filter(|label| truth.contains(label)).count();
        let wrong = truth.len() + chosen.len() - 2 * right;
        self.rows += weight;
        self.labelled += weight * f64::from(!truth.is_empty());
        self.exact += weight * f64::from(wrong == 0);
        self.best_is_right += weight * f64::from(truth.contains(&best));
        self.right_labels += weight * right as f64;
        self.wrong_labels += weight * wrong as f64;
        for &label in truth {
            self.label_rows[label as usize] += weight;
        }
    }

    /// What an evaluation has counted already. So many of its rows are `unlabelled`.
    pub(crate) fn of_metrics(metrics: &Metrics, unlabelled: u64) -> Self {
        let rows = metrics.rows as f64;
        let mut marks = Self {
            rows,
            labelled: rows - unlabelled as f64,
            exact: (metrics.accuracy * rows).round(),
            best_is_right: (metrics.precision_at_1 * rows).round(),
            ..Self::default()
        };
        for label in &metrics.labels {
            marks.right_labels += label.correct as f64;
            marks.wrong_labels += (label.support + label.predicted - 2 * label.correct) as f64;
            marks.label_rows.push(label.support as f64);
        }
        marks
    }
}
