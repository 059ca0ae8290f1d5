//! Brings columns to one scale, where a few would drown the rest.

use std::ops::{Range, RangeInclusive};

use irsmd_constants::TABLE;
use irsmd_data::Dataset;

use crate::note::Note;

/// Past this range, squares and step sizes near the limits of 32 bits.
const SAFE_SIZES: Range<f32> = 1e-6..1e6;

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
        self.typical / TABLE.scale_band as f32..=self.typical * TABLE.scale_band as f32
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
pub(super) fn balancing_scales(data: &Dataset) -> Vec<f32> {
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

/// The columns' norms, in which a few wild entries do not make their columns outrank all others.
pub(super) fn tamed_norms(data: &Dataset) -> Vec<f32> {
    let mut norms = data.column_norms().to_vec();
    if is_out_of_scale(data) {
        let sizes = geometric_means(data);
        for ((norm, size), &rows) in norms.iter_mut().zip(sizes).zip(data.column_rows()) {
            *norm = norm.min(TABLE.scale_band as f32 * size * (rows as f32).sqrt());
        }
    }
    norms
}

/// The note that names the largest column, if it is out of scale.
pub(crate) fn outsized_column(data: &Dataset, is_scaled: bool) -> Option<Note<'static>> {
    let imbalance = Imbalance::of(data)?;
    let sizes = imbalance.sizes.iter().zip(0..);
    let (size, column) = sizes.max_by(|left, right| left.0.total_cmp(right.0))?;
    (!imbalance.band().contains(size)).then(|| Note::OutsizedColumn {
        name: data.features().names.get(column).into(),
        times: size / imbalance.typical,
        is_scaled,
    })
}

/// Whether a few columns would drown the rest. The stored norms tell that without a pass over the
/// rows.
pub(crate) fn is_out_of_scale(data: &Dataset) -> bool {
    if !data.has_values() || data.nonzeros() == 0 || data.features().is_compact() {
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
        capped_squares +=
            f64::from(size.min(TABLE.scale_band as f32 * typical)).powi(2) * f64::from(rows);
    }
    squares > TABLE.dominance * capped_squares || !SAFE_SIZES.contains(&typical)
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
