//! The rows as the solver sees them: each column times its scale.

use std::borrow::Cow;
use std::ops::Range;

use irsmd_data::Dataset;
use irsmd_model::Classifier;
use irsmd_solver::lazy::ScaledValues;

use crate::events::Reporter;
use crate::note::Note;
use crate::settings::Settings;

/// A column whose entries are this many times larger or smaller than the typical entry is out of
/// scale.
const SCALE_BAND: f32 = 4.0;
/// Columns are rescaled only if those that are too large carry this many times the squares of the
/// rest.
const DOMINANCE: f64 = 4.0;
/// Past this range, squares and step sizes near the limits of 32 bits.
const SAFE_SIZES: Range<f32> = 1e-6..1e6;
const SAMPLED_ROWS: usize = 4096;

pub(crate) struct ScaledData<'a> {
    pub data: &'a Dataset,
    /// What each column is multiplied by; empty if none is.
    pub scales: Vec<f32>,
    /// The column norms by which weights are ranked.
    pub norms: Cow<'a, [f32]>,
}

impl<'a> ScaledData<'a> {
    pub(crate) fn new(data: &'a Dataset, scales: Vec<f32>) -> Self {
        if scales.is_empty() {
            return Self {
                data,
                scales,
                norms: data.column_norms().into(),
            };
        }
        let sizes = if data.has_values() {
            geometric_means(data)
        } else {
            vec![1.0; scales.len()]
        };
        let mut norms = data.column_norms().to_vec();
        for (column, &rows) in data.column_rows().iter().enumerate() {
            // A few wild entries must not make their columns outrank all others.
            let cap = SCALE_BAND * sizes[column] * (rows as f32).sqrt();
            norms[column] = norms[column].min(cap) * scales[column];
        }
        Self {
            data,
            scales,
            norms: norms.into(),
        }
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
        let mean = if self.data.has_values() || !self.scales.is_empty() {
            self.sampled_squared_norm()
        } else {
            self.data.nonzeros() as f64 / self.data.rows() as f64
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
                sum += f64::from(ScaledValues::one(value, self.scale(column))).powi(2);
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

/// Chooses what each column is multiplied by, if any must be.
pub(crate) fn scale_columns<'a>(
    data: &'a Dataset,
    settings: &Settings,
    reporter: &mut Reporter<'_>,
) -> ScaledData<'a> {
    let may_scale = !settings.fixes_units();
    if may_scale && settings.tune && !data.has_values() {
        return ScaledData::new(data, rarity_scales(data));
    }
    if !is_out_of_scale(data) {
        return ScaledData::new(data, Vec::new());
    }
    let sizes = geometric_means(data);
    let typical = typical_size(&sizes, data.column_rows());
    let band = typical / SCALE_BAND..=typical * SCALE_BAND;
    let largest = sizes
        .iter()
        .zip(0..)
        .max_by(|left, right| left.0.total_cmp(right.0));
    if let Some((size, column)) = largest
        && !band.contains(size)
    {
        let name = data.features().names.get(column);
        reporter.note(Note::OutsizedColumn {
            name: &name,
            times: size / typical,
            is_scaled: may_scale,
        });
    }
    let mut scales = Vec::new();
    if may_scale {
        let unit = if SAFE_SIZES.contains(&typical) {
            1.0
        } else {
            typical
        };
        for size in sizes {
            let scale = if band.contains(&size) {
                1.0 / unit
            } else {
                typical / unit / size
            };
            scales.push(scale.min(1e30));
        }
    }
    ScaledData::new(data, scales)
}

/// The diagonal map for 0/1 data, as a factor on each column: a step goes by
/// `(‖column‖² + constant)^−¼`.
fn rarity_scales(data: &Dataset) -> Vec<f32> {
    let constant = (data.rows() as f64 * 1e-3).max(1.0) as f32;
    data.column_rows()
        .iter()
        .map(|&rows| (1.0 + rows as f32 / constant).powf(-0.125))
        .collect()
}

/// Whether a few columns would drown the rest. The stored norms tell that without a pass over the
/// rows.
fn is_out_of_scale(data: &Dataset) -> bool {
    if !data.has_values() || data.nonzeros() == 0 {
        return false;
    }
    let column_rows = data.column_rows();
    let mut sizes = Vec::new();
    for (norm, &rows) in data.column_norms().iter().zip(column_rows) {
        sizes.push(norm / (rows.max(1) as f32).sqrt());
    }
    let typical = typical_size(&sizes, column_rows);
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
