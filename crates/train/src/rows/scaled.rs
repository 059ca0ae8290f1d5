//! The rows as the solver sees them: each column times its scale, heavy rows drawn more often, and
//! some rows held out.

use super::numbers;
use irsmd_core::Task;
use std::sync::OnceLock;

use irsmd_constants::TABLE;
use irsmd_core::{Classifier, Features};
use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_solver::lazy::scaled_value;

use super::balancing::ColumnCounts;
use super::columns::ScaledColumns;
use super::evidence::evidence;
use super::holdout::HoldoutRows;
use super::keys::RowKeys;
use super::mirror_map::{MapInputs, column_scales};
use super::prior::Prior;
use super::targets::{Targets, skips_unlabelled};
use super::weights::RowWeights;
use crate::fault::{Fault, Result};
use crate::settings::{MirrorMap, Settings};

/// What all runs on one data set have in common.
pub(crate) struct TrainingRows<'a> {
    pub data: &'a Dataset,
    pub targets: Targets,
    /// None if rows are drawn alike.
    pub weights: Option<RowWeights>,
    pub keys: RowKeys,
    /// None unless training is incremental.
    pub prior: Option<Prior<'a>>,
}

impl<'a> TrainingRows<'a> {
    pub(crate) fn of(
        data: &'a Dataset,
        given: &Settings,
        earlier: Option<&'a Model>,
    ) -> Result<Self> {
        let targets = match earlier {
            Some(model) => Targets::incremental(data, given, model)?,
            None => Targets::of(data, given)?,
        };
        if data.nonzeros() == 0 {
            return Err(Fault::NoFeatures);
        }
        if data
            .split_keys()
            .is_some_and(|keys| keys.iter().all(|&key| key == 0))
        {
            return Err(Fault::OneGroup);
        }
        let weights = RowWeights::of(data, &targets, given.class_weight.as_ref())?;
        Ok(Self {
            data,
            prior: earlier
                .map(|model| Prior::new(model, data, &targets))
                .transpose()?,
            targets,
            weights: weights.filter(|weights| !weights.are_even),
            keys: RowKeys::of(data),
        })
    }

    /// For each classifier, the share of the drawn rows that have its label.
    pub(crate) fn label_shares(&self) -> Vec<f64> {
        let data = self.data;
        let mut of_labels: Vec<f64> = data.label_rows().iter().map(|&rows| rows as f64).collect();
        let mut unlabelled = data.unlabelled_rows() as f64;
        let mut all = data.rows() as f64;
        if let Some(weights) = &self.weights {
            of_labels.fill(0.0);
            (unlabelled, all) = (0.0, 0.0);
            for (row, draws) in data.iter().zip(weights.counts()) {
                for &label in row.labels {
                    of_labels[label as usize] += draws;
                }
                unlabelled += draws * f64::from(row.labels.is_empty());
                all += draws;
            }
        }
        if skips_unlabelled(self.targets.task) {
            all -= unlabelled;
        }
        let share = |&label: &u32| of_labels.get(label as usize).unwrap_or(&0.0) / all.max(1.0);
        self.targets.detected.iter().map(share).collect()
    }

    /// The scale of each column, in which the labels of the `held` rows play no part. Empty if
    /// the columns stay as they are.
    pub(crate) fn scales(&self, map: MirrorMap, held: &HoldoutRows) -> Vec<f32> {
        let _span = tracing::info_span!("mirror map").entered();
        let data = self.data;
        let inputs = (map == MirrorMap::Diagonal).then(|| MapInputs {
            evidence: match self.targets.task {
                Task::Regression => numbers::evidence(data, &self.targets.values, held),
                _ => evidence(data, &self.targets, held),
            },
            earlier: self
                .prior
                .as_ref()
                .map(|prior| (prior.rows as f32, prior.history.column_rows())),
        });
        column_scales(&ColumnCounts::of(data), inputs)
    }

    pub(crate) fn scaled(&self, scales: Vec<f32>, held: HoldoutRows) -> ScaledData<'_> {
        ScaledData {
            prior: self.prior.as_ref(),
            targets: &self.targets.values,
            ..ScaledData::new(self.data, scales, self.weights.as_ref(), held)
        }
    }

    /// The `rows`, with other ones `held`. A column that they do not use stays unused.
    pub(crate) fn holding(
        &self,
        held: HoldoutRows,
        rows: &ScaledData<'_>,
        map: MirrorMap,
    ) -> ScaledData<'_> {
        let mut scales = rows.columns.scales.clone();
        if map == MirrorMap::Diagonal {
            for (scale, fair) in scales.iter_mut().zip(self.scales(map, &held)) {
                *scale = if *scale == 0.0 { 0.0 } else { fair };
            }
        }
        self.scaled(scales, held)
    }
}

pub(crate) struct ScaledData<'a> {
    pub data: &'a Dataset,
    pub columns: ScaledColumns,
    /// None if rows are drawn alike.
    pub weights: Option<&'a RowWeights>,
    pub held: HoldoutRows,
    pub prior: Option<&'a Prior<'a>>,
    /// In regression, the target of each label; else empty.
    pub targets: &'a [f32],
    penalty_shares: OnceLock<Vec<f32>>,
}

impl<'a> ScaledData<'a> {
    pub(crate) fn new(
        data: &'a Dataset,
        scales: Vec<f32>,
        weights: Option<&'a RowWeights>,
        held: HoldoutRows,
    ) -> Self {
        Self {
            data,
            columns: ColumnCounts::of(data).scaled(scales),
            weights,
            held,
            prior: None,
            targets: &[],
            penalty_shares: OnceLock::new(),
        }
    }

    /// These rows with the scale 0 in each column that is not used.
    pub(crate) fn only(&self, is_used: &[bool]) -> Self {
        let scale = |(&is_used, column)| {
            if is_used {
                self.columns.scale(column)
            } else {
                0.0
            }
        };
        let scales = is_used.iter().zip(0..).map(scale).collect();
        Self {
            prior: self.prior,
            targets: self.targets,
            ..Self::new(self.data, scales, self.weights, self.held.clone())
        }
    }

    /// The hold-out rows that a model can fairly be scored on: none that an earlier model may have
    /// learned from, as far as it can tell.
    pub(crate) fn unseen(&self) -> HoldoutRows {
        match self.prior.and_then(|prior| prior.learned_rows.as_ref()) {
            Some(learned) => self.held.without(learned),
            None => self.held.clone(),
        }
    }

    /// The columns of the run's classifiers. The data's come first.
    pub(crate) fn features(&self) -> &Features {
        self.prior
            .map_or(self.data.features(), |prior| &prior.features)
    }

    /// Where the solver's weights start in a refit of `classifier`. One that has it as its prior starts
    /// at no distance from it.
    pub(crate) fn start_of_refit(
        &self,
        classifier: &Classifier,
    ) -> impl Iterator<Item = (u32, f32)> {
        let share = f32::from(self.prior.is_none());
        let weights = self.columns.scaled(classifier);
        weights.map(move |(column, weight)| (column, share * weight))
    }

    /// The mean number of entries in a row.
    pub(crate) fn row_length(&self) -> f64 {
        self.data.nonzeros() as f64 / self.data.rows() as f64
    }

    /// For each column, `n / rows with it`, which makes the mean of the sampled penalty the whole
    /// penalty.
    pub(crate) fn penalty_shares(&self) -> &[f32] {
        self.penalty_shares.get_or_init(|| {
            let rows = self.data.rows() as f32;
            self.data
                .column_rows()
                .iter()
                .map(|&own| rows / own.max(1) as f32)
                .collect()
        })
    }

    /// For each column, the mean of its squared entry over the drawn rows.
    pub(crate) fn curvatures(&self) -> Vec<f32> {
        let Some(weights) = &self.weights else {
            let share = 1.0 / self.data.rows() as f32;
            return self
                .columns
                .norms
                .iter()
                .map(|norm| norm * share * norm)
                .collect();
        };
        let mut sums = vec![0.0; self.columns.norms.len()];
        for (row, count) in self.data.iter().zip(weights.counts()) {
            for (column, value) in row.entries() {
                sums[column as usize] +=
                    count * f64::from(value * self.columns.scale(column)).powi(2);
            }
        }
        sums.iter()
            .map(|sum| (sum / f64::from(weights.draws)) as f32)
            .collect()
    }

    /// `ρ²`: the mean squared norm of a row.
    pub(crate) fn mean_squared_norm(&self) -> f64 {
        let mean = if self.data.has_values() {
            self.sampled_squared_norm()
        } else {
            // 0/1 rows have no wild entries.
            let squares: f64 = self
                .columns
                .norms
                .iter()
                .map(|&norm| f64::from(norm).powi(2))
                .sum();
            squares / self.data.rows() as f64
        };
        if mean > 0.0 { mean } else { 1.0 }
    }

    /// From a sample of the rows, in which the largest few are cut down to size.
    fn sampled_squared_norm(&self) -> f64 {
        let index = self.data.index();
        let stride = self.data.rows().div_ceil(TABLE.norm_sample_rows as usize);
        let mut squares = Vec::new();
        for row in (0..self.data.rows()).step_by(stride) {
            let mut sum = 0.0;
            for (column, value) in index.row(row).entries() {
                sum += f64::from(scaled_value(value, self.columns.scale(column))).powi(2);
            }
            if sum > 0.0 {
                squares.push(sum);
            }
        }
        if squares.is_empty() {
            return 0.0;
        }
        let cut = squares
            .len()
            .saturating_sub(2 + squares.len() / TABLE.outlier_one_in as usize);
        let cap = TABLE.outlier_cap * *squares.select_nth_unstable_by(cut, f64::total_cmp).1;
        let total: f64 = squares.iter().map(|square| square.min(cap)).sum();
        total / self.data.rows().div_ceil(stride) as f64
    }
}
