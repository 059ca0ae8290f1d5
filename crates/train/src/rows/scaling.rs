//! The rows as the solver sees them: each column times its scale, and heavy rows in copies.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use irsmd_data::{Dataset, Weighting};
use irsmd_model::Classifier;
use irsmd_solver::lazy::scaled_value;

use super::weights::RowWeights;
use crate::events::Reporter;
use crate::note::Note;

/// A column whose entries are this many times larger or smaller than the typical entry is out of
/// scale.
const SCALE_BAND: f32 = 4.0;
/// Columns are rescaled only if those that are too large carry this many times the squares of the
/// rest.
const DOMINANCE: f64 = 4.0;
/// Past this range, squares and step sizes near the limits of 32 bits.
const SAFE_SIZES: Range<f32> = 1e-6..1e6;
const SAMPLED_ROWS: usize = 2048;

pub(crate) struct ScaledData<'a> {
    pub data: &'a Dataset,
    /// What each column is multiplied by; empty if none is.
    pub scales: Vec<f32>,
    /// The column norms by which weights are ranked.
    pub norms: Cow<'a, [f32]>,
    /// None if rows are drawn alike.
    pub weights: Option<Arc<RowWeights>>,
    penalty_shares: OnceLock<Vec<f32>>,
}

impl<'a> ScaledData<'a> {
    pub(crate) fn new(
        data: &'a Dataset,
        scales: Vec<f32>,
        weights: Option<Arc<RowWeights>>,
    ) -> Self {
        let mut norms = Cow::from(data.column_norms());
        if !scales.is_empty() && is_out_of_scale(data) {
            // A few wild entries must not make their columns outrank all others.
            let sizes = geometric_means(data);
            for ((norm, size), &rows) in
                norms.to_mut().iter_mut().zip(sizes).zip(data.column_rows())
            {
                *norm = norm.min(SCALE_BAND * size * (rows as f32).sqrt());
            }
        }
        if !scales.is_empty() {
            norms = norms
                .iter()
                .zip(&scales)
                .map(|(norm, scale)| norm * scale)
                .collect();
        }
        Self {
            data,
            scales,
            norms,
            weights,
            penalty_shares: OnceLock::new(),
        }
    }

    /// These rows with the scale 0 in each column that is not used. The others grow, so that the
    /// rows keep their mean squared norm.
    pub(crate) fn only(&self, is_used: &[bool]) -> Self {
        let mut all_squares = 0.0;
        let mut used_squares = 0.0;
        for (&norm, &is_used) in self.norms.iter().zip(is_used) {
            all_squares += f64::from(norm).powi(2);
            if is_used {
                used_squares += f64::from(norm).powi(2);
            }
        }
        let growth = if used_squares > 0.0 {
            (all_squares / used_squares).sqrt() as f32
        } else {
            1.0
        };
        let scale = |(&is_used, column)| {
            if is_used {
                growth * self.scale(column)
            } else {
                0.0
            }
        };
        Self::new(
            self.data,
            is_used.iter().zip(0..).map(scale).collect(),
            self.weights.clone(),
        )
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
            return self.norms.iter().map(|norm| norm * share * norm).collect();
        };
        let mut sums = vec![0.0; self.norms.len()];
        for (row, count) in self.data.iter().zip(weights.counts()) {
            for (column, value) in row.entries() {
                sums[column as usize] += count * f64::from(value * self.scale(column)).powi(2);
            }
        }
        sums.iter()
            .map(|sum| (sum / f64::from(weights.draws)) as f32)
            .collect()
    }

    pub(crate) fn scale(&self, column: u32) -> f32 {
        self.scales.get(column as usize).copied().unwrap_or(1.0)
    }

    /// Makes a classifier of the solver's rows one of the original rows.
    pub(crate) fn unscaled(&self, mut classifier: Classifier) -> Classifier {
        for (weight, &column) in classifier.weights.iter_mut().zip(&classifier.columns) {
            *weight *= self.scale(column);
        }
        classifier
    }

    /// The norms by which weights of the original rows are ranked.
    pub(crate) fn original_norms(&self) -> Vec<f32> {
        self.norms
            .iter()
            .zip(0..)
            .map(|(norm, column)| norm / self.scale(column))
            .collect()
    }

    /// `ρ²`: the mean squared norm of a row.
    pub(crate) fn mean_squared_norm(&self) -> f64 {
        let mean = if self.data.has_values() {
            self.sampled_squared_norm()
        } else {
            // 0/1 rows have no wild entries.
            let squares: f64 = self.norms.iter().map(|&norm| f64::from(norm).powi(2)).sum();
            squares / self.data.rows() as f64
        };
        if mean > 0.0 { mean } else { 1.0 }
    }

    /// From a sample of the rows, in which the largest hundredth is cut down to size.
    fn sampled_squared_norm(&self) -> f64 {
        let index = self.data.index();
        let stride = self.data.rows().div_ceil(SAMPLED_ROWS);
        let mut squares = Vec::new();
        for row in (0..self.data.rows()).step_by(stride) {
            let mut sum = 0.0;
            for (column, value) in index.row(row).entries() {
                sum += f64::from(scaled_value(value, self.scale(column))).powi(2);
            }
            if sum > 0.0 {
                squares.push(sum);
            }
        }
        if squares.is_empty() {
            return 0.0;
        }
        let cut = squares.len().saturating_sub(2 + squares.len() / 100);
        let cap = 4.0 * *squares.select_nth_unstable_by(cut, f64::total_cmp).1;
        let total: f64 = squares.iter().map(|square| square.min(cap)).sum();
        total / self.data.rows().div_ceil(stride) as f64
    }
}

/// The sizes of the columns of data in which a few would drown the rest.
struct Imbalance {
    sizes: Vec<f32>,
    typical: f32,
}

impl Imbalance {
    fn of(data: &Dataset) -> Option<Self> {
        if !is_out_of_scale(data) {
            return None;
        }
        Some(Self::of_sizes(geometric_means(data), data.column_rows()))
    }

    fn of_sizes(sizes: Vec<f32>, column_rows: &[u32]) -> Self {
        Self {
            typical: typical_size(&sizes, column_rows),
            sizes,
        }
    }

    fn band(&self) -> RangeInclusive<f32> {
        self.typical / SCALE_BAND..=self.typical * SCALE_BAND
    }

    fn scales(&self) -> Vec<f32> {
        let typical = self.typical;
        let unit = if SAFE_SIZES.contains(&typical) {
            1.0
        } else {
            typical
        };
        let mut scales = Vec::new();
        for size in &self.sizes {
            let scale = if self.band().contains(size) {
                1.0 / unit
            } else {
                typical / unit / size
            };
            scales.push(scale.min(1e30));
        }
        scales
    }
}

/// What brings the columns to one scale; empty if they are on one, as they nearly always are.
pub(crate) fn balancing_scales(data: &Dataset) -> Vec<f32> {
    Imbalance::of(data).map_or_else(Vec::new, |imbalance| imbalance.scales())
}

/// The same, where the rows are out of reach, and only each column's norm and rows are known.
pub(crate) fn balancing_scales_by_norms(norms: &[f32], column_rows: &[u32]) -> Vec<f32> {
    let mut sizes = root_mean_squares(norms, column_rows);
    if !few_dominate(&sizes, column_rows) {
        return Vec::new();
    }
    // A column without entries needs no scale.
    let typical = typical_size(&sizes, column_rows);
    for size in sizes.iter_mut().filter(|size| **size == 0.0) {
        *size = typical;
    }
    Imbalance::of_sizes(sizes, column_rows).scales()
}

/// Names the largest column, if it is out of scale.
pub(crate) fn note_outsized_column(data: &Dataset, is_scaled: bool, reporter: &mut Reporter<'_>) {
    let Some(imbalance) = Imbalance::of(data) else {
        return;
    };
    let largest = imbalance
        .sizes
        .iter()
        .zip(0..)
        .max_by(|left, right| left.0.total_cmp(right.0));
    if let Some((size, column)) = largest
        && !imbalance.band().contains(size)
    {
        let name = data.features().names.get(column);
        reporter.note(Note::OutsizedColumn {
            name: &name,
            times: size / imbalance.typical,
            is_scaled,
        });
    }
}

/// Whether a few columns would drown the rest. The stored norms tell that without a pass over the
/// rows.
pub(crate) fn is_out_of_scale(data: &Dataset) -> bool {
    if !data.has_values()
        || data.nonzeros() == 0
        || data.features().recipe.weighting == Weighting::Compact
    {
        return false;
    }
    let column_rows = data.column_rows();
    few_dominate(
        &root_mean_squares(data.column_norms(), column_rows),
        column_rows,
    )
}

fn root_mean_squares(norms: &[f32], column_rows: &[u32]) -> Vec<f32> {
    let size = |(norm, &rows): (&f32, &u32)| norm / (rows.max(1) as f32).sqrt();
    norms.iter().zip(column_rows).map(size).collect()
}

fn few_dominate(sizes: &[f32], column_rows: &[u32]) -> bool {
    let typical = typical_size(sizes, column_rows);
    let mut squares = 0.0;
    let mut capped_squares = 0.0;
    for (&size, &rows) in sizes.iter().zip(column_rows) {
        squares += f64::from(size).powi(2) * f64::from(rows);
        capped_squares += f64::from(size.min(SCALE_BAND * typical)).powi(2) * f64::from(rows);
    }
    squares > DOMINANCE * capped_squares || !SAFE_SIZES.contains(&typical)
}

/// The size of each column's entries, by a mean that a few wild ones do not move.
fn geometric_means(data: &Dataset) -> Vec<f32> {
    let mut logs = vec![0.0; data.column_rows().len()];
    for row in data.iter() {
        for (column, value) in row.entries() {
            if value != 0.0 {
                logs[column as usize] += f64::from(value.abs().ln());
            }
        }
    }
    let mean = |(log, &rows): (&f64, &u32)| (log / f64::from(rows.max(1))).exp() as f32;
    logs.iter().zip(data.column_rows()).map(mean).collect()
}

/// The median of `sizes`, each counted `rows` times, to within an eighth.
fn typical_size(sizes: &[f32], rows: &[u32]) -> f32 {
    const SHIFT: u32 = 20;
    let mut bins = vec![0; 1 << (32 - SHIFT)];
    for (size, &rows) in sizes.iter().zip(rows) {
        bins[(size.to_bits() >> SHIFT) as usize] += u64::from(rows);
    }
    let total: u64 = bins.iter().sum();
    let mut below = bins[0];
    let mut median = 0;
    while 2 * below < total {
        median += 1;
        below += bins[median];
    }
    f32::from_bits((median as u32) << SHIFT).max(f32::MIN_POSITIVE)
}
