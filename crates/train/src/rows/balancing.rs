//! Brings columns to one scale, where a few would drown the rest.

use std::ops::{Range, RangeInclusive};

use irsmd_constants::TABLE;
use irsmd_core::Features;
use irsmd_data::Dataset;

use super::columns::ScaledColumns;
use crate::note::Note;

/// Past this range, squares and step sizes near the limits of 32 bits.
const SAFE_SIZES: Range<f32> = 1e-6..1e6;

/// The sizes of the columns of data in which a few would drown the rest.
struct Imbalance {
    sizes: Vec<f32>,
    typical: f32,
}

impl Imbalance {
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

/// What is known of each column, on one machine or on a cluster.
pub(crate) struct ColumnCounts<'a> {
    pub features: &'a Features,
    pub all_rows: f32,
    /// For each column, the rows that have it.
    pub rows: &'a [u32],
    /// Each column's Euclidean norm.
    pub norms: &'a [f32],
    /// None if the rows are out of reach.
    pub data: Option<&'a Dataset>,
}

impl<'a> ColumnCounts<'a> {
    pub(crate) fn of(data: &'a Dataset) -> Self {
        Self {
            features: data.features(),
            all_rows: data.rows() as f32,
            rows: data.column_rows(),
            norms: data.column_norms(),
            data: Some(data),
        }
    }

    /// Whether a few columns would drown the rest. The norms tell that without a pass over the rows.
    pub(crate) fn is_out_of_scale(&self) -> bool {
        let has_no_values = self.data.is_some_and(|data| !data.has_values());
        if has_no_values || self.features.is_compact() {
            return false;
        }
        few_dominate(&root_mean_squares(self.norms, self.rows), self.rows)
    }

    /// None if the columns are on one scale, as they nearly always are.
    fn imbalance(&self) -> Option<Imbalance> {
        if !self.is_out_of_scale() {
            return None;
        }
        let mut sizes = self
            .data
            .map_or_else(|| root_mean_squares(self.norms, self.rows), geometric_means);
        let typical = typical_size(&sizes, self.rows);
        // A column without entries needs no scale.
        for size in sizes.iter_mut().filter(|size| **size == 0.0) {
            *size = typical;
        }
        Some(Imbalance { sizes, typical })
    }

    /// What brings the columns to one scale; empty if they are on one.
    pub(super) fn balancing_scales(&self) -> Vec<f32> {
        self.imbalance()
            .map_or_else(Vec::new, |imbalance| imbalance.scales())
    }

    /// The columns under these `scales`. A few wild entries then do not make their columns outrank
    /// all others.
    pub(crate) fn scaled(&self, scales: Vec<f32>) -> ScaledColumns {
        let mut norms = self.norms.to_vec();
        if !scales.is_empty()
            && let Some(imbalance) = self.imbalance()
        {
            for ((norm, size), &rows) in norms.iter_mut().zip(imbalance.sizes).zip(self.rows) {
                *norm = norm.min(TABLE.scale_band as f32 * size * (rows as f32).sqrt());
            }
        }
        ScaledColumns::new(scales, norms)
    }

    /// The note that names the largest column, if it is out of scale.
    pub(crate) fn outsized_column(&self, is_scaled: bool) -> Option<Note<'static>> {
        let imbalance = self.imbalance()?;
        let sizes = imbalance.sizes.iter().zip(0..);
        let (size, column) = sizes.max_by(|left, right| left.0.total_cmp(right.0))?;
        (!imbalance.band().contains(size)).then(|| Note::OutsizedColumn {
            name: self.features.names.get(column).into(),
            times: size / imbalance.typical,
            is_scaled,
        })
    }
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
