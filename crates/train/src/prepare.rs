//! Measures the rows, and brings columns of very different sizes to one scale.

use std::borrow::Cow;

use irsmd_data::Dataset;
use irsmd_model::Classifier;
use irsmd_solver::lazy::ScaledValues;

/// A column whose entries are this many times larger or smaller than the typical entry is out of
/// scale.
const SCALE_BAND: f32 = 4.0;
/// Columns are rescaled only if those that are too large carry this many times the squares of the
/// rest.
const DOMINANCE: f64 = 4.0;
/// Past this range, squares and step sizes near the limits of 32 bits.
const SAFE_SIZES: std::ops::Range<f32> = 1e-6..1e6;
const SAMPLED_ROWS: usize = 4096;

/// The rows, and how the solver sees them.
pub(crate) struct Prepared<'a> {
    pub data: &'a Dataset,
    /// What each column is multiplied by; empty if none is.
    pub scales: &'a [f32],
    /// The column norms by which weights are ranked.
    pub norms: Cow<'a, [f32]>,
}

impl<'a> Prepared<'a> {
    pub(crate) fn new(data: &'a Dataset, scales: &'a [f32]) -> Self {
        if scales.is_empty() {
            return Self {
                data,
                scales,
                norms: data.column_norms().into(),
            };
        }
        // A few wild entries must not make their columns outrank all others.
        let sizes = if data.has_values() {
            geometric_means(data)
        } else {
            vec![1.0; scales.len()]
        };
        let norm = |column: usize| {
            let cap = SCALE_BAND * sizes[column] * (data.column_rows()[column] as f32).sqrt();
            data.column_norms()[column].min(cap) * scales[column]
        };
        Self {
            data,
            scales,
            norms: (0..scales.len()).map(norm).collect(),
        }
    }

    pub(crate) fn scale(&self, column: u32) -> f32 {
        self.scales.get(column as usize).copied().unwrap_or(1.0)
    }

    /// Makes a classifier of the solver's rows one of the original rows.
    pub(crate) fn unscaled(&self, mut classifier: Classifier) -> Classifier {
        classifier
            .weights
            .iter_mut()
            .zip(&classifier.columns)
            .for_each(|(weight, &column)| *weight *= self.scale(column));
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

    /// `ρ²`: the mean squared norm of a row, from a sample in which the largest hundredth is cut
    /// down to size.
    pub(crate) fn mean_squared_norm(&self) -> f64 {
        let data = self.data;
        let mean = if data.has_values() || !self.scales.is_empty() {
            let (index, stride) = (data.index(), data.rows().div_ceil(SAMPLED_ROWS));
            let square =
                |(column, value)| f64::from(ScaledValues::one(value, self.scale(column))).powi(2);
            let squared_norm = |row| index.row(row).entries().map(square).sum();
            let mut squares: Vec<f64> = (0..data.rows())
                .step_by(stride)
                .map(squared_norm)
                .filter(|&sum| sum > 0.0)
                .collect();
            let cut = squares.len().saturating_sub(2 + squares.len() / 100);
            let cap = if squares.is_empty() {
                0.0
            } else {
                4.0 * *squares.select_nth_unstable_by(cut, f64::total_cmp).1
            };
            squares.iter().map(|square| square.min(cap)).sum::<f64>()
                / data.rows().div_ceil(stride) as f64
        } else {
            data.nonzeros() as f64 / data.rows() as f64
        };
        if mean > 0.0 { mean } else { 1.0 }
    }
}

/// Columns whose sizes would let a few of them drown the rest.
pub(crate) struct Imbalance {
    /// What to multiply each column by.
    pub scales: Vec<f32>,
    /// Names the worst column, if any is out of scale.
    pub finding: Option<String>,
}

impl Imbalance {
    pub(crate) fn of(data: &Dataset) -> Option<Self> {
        if !data.has_values() || data.nonzeros() == 0 {
            return None;
        }
        // The stored norms tell cheaply that all is well, as it nearly always is.
        let rows = data.column_rows();
        let sizes: Vec<f32> = data
            .column_norms()
            .iter()
            .zip(rows)
            .map(|(norm, &rows)| norm / (rows.max(1) as f32).sqrt())
            .collect();
        let typical = typical_size(&sizes, rows);
        let squares = |cap: f32| {
            sizes
                .iter()
                .zip(rows)
                .map(|(size, &rows)| f64::from(size.min(cap)).powi(2) * f64::from(rows))
                .sum::<f64>()
        };
        if squares(f32::MAX) <= DOMINANCE * squares(SCALE_BAND * typical)
            && SAFE_SIZES.contains(&typical)
        {
            return None;
        }

        let sizes = geometric_means(data);
        let typical = typical_size(&sizes, rows);
        let unit = if SAFE_SIZES.contains(&typical) {
            1.0
        } else {
            typical
        };
        let is_in_scale = |size: f32| (typical / SCALE_BAND..=typical * SCALE_BAND).contains(&size);
        let scale_of = |&size: &f32| {
            (if is_in_scale(size) {
                1.0 / unit
            } else {
                typical / unit / size
            })
            .min(1e30)
        };
        let (&largest, column) = sizes
            .iter()
            .zip(0..)
            .max_by(|left, right| left.0.total_cmp(right.0))?;
        let name = data.features().names.get(column);
        let finding = format!(
            "the entries of column {name} are {:.0} times the typical entry",
            largest / typical
        );
        Some(Self {
            scales: sizes.iter().map(scale_of).collect(),
            finding: (!is_in_scale(largest)).then_some(finding),
        })
    }
}

/// The size of each column's entries, by a mean that a few wild ones do not move.
fn geometric_means(data: &Dataset) -> Vec<f32> {
    let mut logs = vec![0.0; data.column_rows().len()];
    let entries = data
        .iter()
        .flat_map(|row| row.entries())
        .filter(|&(_, value)| value != 0.0);
    entries.for_each(|(column, value)| logs[column as usize] += f64::from(value.abs().ln()));
    logs.iter()
        .zip(data.column_rows())
        .map(|(log, &rows)| (log / f64::from(rows.max(1))).exp() as f32)
        .collect()
}

/// The median of `sizes`, each counted `rows` times, to within an eighth.
fn typical_size(sizes: &[f32], rows: &[u32]) -> f32 {
    const SHIFT: u32 = 20;
    let mut bins = vec![0; 1 << (32 - SHIFT)];
    sizes
        .iter()
        .zip(rows)
        .for_each(|(size, &rows)| bins[(size.to_bits() >> SHIFT) as usize] += u64::from(rows));
    let (total, mut below) = (bins.iter().sum::<u64>(), 0);
    let median = bins.iter().position(|count| {
        below += count;
        2 * below >= total
    });
    f32::from_bits((median.unwrap_or(0) as u32) << SHIFT).max(f32::MIN_POSITIVE)
}
