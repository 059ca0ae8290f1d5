//! All that a plan knows of the data. These are counts, so a cluster can add them up.

use crate::rows::numbers::Units;
use irsmd_core::{Features, Task};
use irsmd_data::memory;

use crate::rows::{ColumnCounts, Prior, TrainingRows, rows_with};

#[derive(Clone)]
pub(crate) struct Survey {
    pub fingerprint: u64,
    pub task: Task,
    /// The model's.
    pub labels: Vec<String>,
    /// For each classifier, the data's number of its label, and the rows that have it.
    pub detected: Vec<(u32, u64)>,
    /// For each classifier, the share of the drawn rows that have its label.
    pub shares: Vec<f64>,
    pub rows: f64,
    /// Without copies.
    pub distinct_rows: f64,
    /// `n`: the rows, with heavy ones counted as their copies.
    pub weighted_rows: f64,
    /// The draws in an epoch, if the rows' weights differ.
    pub draws: Option<u32>,
    pub columns: usize,
    pub entries: f64,
    /// The mean squared norm of the rows as they are given.
    pub given_squared_norm: f64,
    /// As [`Features::is_compact`].
    pub is_compact: bool,
    /// Whether the features ask for intercepts that stand for the labels' shares.
    pub has_fixed_intercepts: bool,
    /// Whether a few columns would drown the rest.
    pub is_out_of_scale: bool,
    /// Of the data, and of the machine.
    pub bytes: u64,
    pub memory: u64,
    /// The fingerprint of the validation rows, if there are any.
    pub valid: Option<u64>,
    /// None unless training is incremental.
    pub earlier: Option<PriorSummary>,
    /// None unless the task is regression.
    pub units: Option<Units>,
    /// Whether rows are held out by their group or their time.
    pub has_split_column: bool,
    /// None on one machine.
    pub cluster: Option<ClusterShape>,
}

/// Of the model that a run learns further from.
#[derive(Clone)]
pub(crate) struct PriorSummary {
    pub fingerprint: u64,
    pub rows: f64,
    pub weights: usize,
    /// The numbered columns that its rows had. None for terms, of which there is no end.
    pub columns: Option<f64>,
    /// For each classifier, its intercept and its threshold; none for a new label.
    pub known: Vec<Option<(f32, f32)>>,
}

impl PriorSummary {
    fn of(prior: &Prior<'_>, detected: &[u32]) -> Self {
        let known = |&label| prior.known(label).map(|own| (own.intercept, own.threshold));
        let weights = |&label| prior.known(label).map_or(0, |own| own.weights.len());
        Self {
            fingerprint: Prior::fingerprint(prior.model),
            rows: prior.rows,
            columns: Some(prior.model.training.seen.count()).filter(|&count| count > 0.0),
            weights: detected.iter().map(weights).sum(),
            known: detected.iter().map(known).collect(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ClusterShape {
    pub parts: u32,
    /// Unequal parts count as so many of the largest.
    pub full_parts: f64,
    /// If the user gave their number.
    pub rounds: Option<u32>,
}

/// The rows and their labels, as one machine or a cluster counts them.
pub(crate) struct LabelCounts {
    pub task: Task,
    pub labels: Vec<String>,
    pub detected: Vec<(u32, u64)>,
    pub shares: Vec<f64>,
    pub rows: f64,
    /// If the rows' weights differ: the rows with their copies written out, and the draws in an epoch.
    pub weighted: Option<(f64, u32)>,
}

impl Survey {
    /// What follows from the labels and the features alone. Until the entries are counted, every row
    /// is taken to be distinct and to have one.
    pub(crate) fn new(counts: LabelCounts, features: &Features) -> Self {
        let rows = counts.rows;
        Self {
            fingerprint: 0,
            task: counts.task,
            labels: counts.labels,
            detected: counts.detected,
            shares: counts.shares,
            rows,
            distinct_rows: rows,
            weighted_rows: counts.weighted.map_or(rows, |(rows, _)| rows),
            draws: counts.weighted.map(|(_, draws)| draws),
            columns: features.names.len(),
            entries: rows,
            given_squared_norm: 1.0,
            is_compact: features.is_compact(),
            has_fixed_intercepts: features.has_fixed_intercepts()
                && counts.task != Task::Regression,
            is_out_of_scale: false,
            bytes: 0,
            memory: u64::MAX,
            valid: None,
            earlier: None,
            units: None,
            has_split_column: false,
            cluster: None,
        }
    }

    /// Of the rows on one machine.
    pub(crate) fn of(source: &TrainingRows<'_>, valid: Option<u64>) -> Self {
        let data = source.data;
        let rows = data.rows() as f64;
        let with_rows = |&label: &u32| (label, rows_with(label, data));
        let counts = LabelCounts {
            task: source.targets.task,
            labels: source.targets.names.clone(),
            detected: source.targets.detected.iter().map(with_rows).collect(),
            shares: source.label_shares(),
            rows,
            weighted: source.weights.as_ref().map(|own| (own.rows, own.draws)),
        };
        let earlier = |prior| PriorSummary::of(prior, &source.targets.detected);
        let square = |&norm: &f32| f64::from(norm).powi(2);
        Self {
            fingerprint: data.fingerprint(),
            distinct_rows: source.keys.distinct_rows() as f64,
            entries: data.nonzeros() as f64,
            given_squared_norm: data.column_norms().iter().map(square).sum::<f64>() / rows,
            is_out_of_scale: ColumnCounts::of(data).is_out_of_scale(),
            bytes: data.bytes().len() as u64,
            memory: memory::limit(),
            valid,
            earlier: source.prior.as_ref().map(earlier),
            units: source.targets.units,
            has_split_column: source.keys.held_out_by().is_some(),
            ..Self::new(counts, data.features())
        }
    }

    pub(super) fn classifiers(&self) -> usize {
        self.detected.len()
    }

    /// `K`
    pub(super) fn classes(&self) -> f64 {
        self.classifiers().max(2) as f64
    }

    /// The rows behind an earlier model, if there is one.
    pub(super) fn prior_rows(&self) -> f64 {
        self.earlier.as_ref().map_or(0.0, |earlier| earlier.rows)
    }

    /// With those of this run.
    pub(super) fn all_rows(&self) -> f64 {
        self.prior_rows() + self.weighted_rows
    }

    /// This run's share of all rows: 1 unless it learns further.
    pub(super) fn new_share(&self) -> f64 {
        self.weighted_rows / self.all_rows()
    }

    /// The intercept and the threshold that an earlier model has for the classifier at this `place`.
    pub(super) fn known(&self, place: usize) -> Option<(f32, f32)> {
        self.earlier.as_ref()?.known[place]
    }

    /// The steps in an epoch.
    pub(super) fn epoch(&self) -> f64 {
        self.draws.map_or(self.rows, f64::from)
    }

    /// The mean number of entries in a row.
    pub(crate) fn row_length(&self) -> f64 {
        self.entries / self.rows
    }
}
