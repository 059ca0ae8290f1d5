//! The first pass: each part counts its columns, and the sums give the mirror map.
//!
//! A part's answer has these tables, each with a number for every column of the whole: the rows,
//! the squares, the squares times the rows' weights, and then for each class its rows.

use irsmd_data::{Features, Weighting};

use super::share::{Share, Whole};
use crate::rows::{Columns, balancing_scales_by_norms, evidence_of_counts, map_scales};
use crate::settings::MirrorMap;

const TABLES_BEFORE_THE_CLASSES: usize = 3;

pub(super) fn answer_length(whole: &Whole) -> usize {
    (TABLES_BEFORE_THE_CLASSES + whole.classes) * whole.columns
}

pub(super) fn count(share: &Share<'_>) -> Vec<f32> {
    let data = share.data;
    let own_columns = share.places.len();
    let mut weighted_squares = vec![0.0; own_columns];
    let mut class_rows = vec![0u32; share.whole.classes * own_columns];
    let holdout = share.holdout();
    for (row, number) in data.iter().zip(0..) {
        for (column, value) in row.entries() {
            weighted_squares[column as usize] += f64::from(row.weight) * f64::from(value).powi(2);
        }
        // The labels of held rows must not shape the map.
        if row.weight > 0.0 && !holdout.is_some_and(|holdout| holdout.holds(number)) {
            let counts = &mut class_rows[row.labels[0] as usize * own_columns..];
            for &column in row.columns {
                counts[column as usize] += 1;
            }
        }
    }

    let columns = share.whole.columns;
    let mut answer = vec![0.0; answer_length(&share.whole)];
    for (own, &place) in share.places.iter().enumerate() {
        answer[place] = data.column_rows()[own] as f32;
        answer[columns + place] = data.column_norms()[own].powi(2);
        answer[2 * columns + place] = (weighted_squares[own] * share.whole.draws_a_weight) as f32;
    }
    let class_tables = answer.chunks_mut(columns).skip(TABLES_BEFORE_THE_CLASSES);
    for (class, table) in class_tables.enumerate() {
        for (&place, &count) in share.places.iter().zip(&class_rows[class * own_columns..]) {
            table[place] = count as f32;
        }
    }
    answer
}

/// The columns of all parts, under the map.
pub(super) struct Survey {
    /// The rows that have each column.
    pub rows: Vec<u32>,
    pub scales: Vec<f32>,
    pub norms: Vec<f32>,
    /// The mean of each column's squared entry over the drawn rows.
    pub curvatures: Vec<f32>,
    /// The mean squared norm of the rows before the map.
    pub given_squared_norm: f64,
}

impl Survey {
    /// `sums` is the sum of the parts' answers.
    pub(super) fn new(sums: &[f32], features: &Features, all_rows: u64, map: MirrorMap) -> Self {
        let columns = features.names.len();
        let (rows, sums) = sums.split_at(columns);
        let (squares, sums) = sums.split_at(columns);
        let (weighted_squares, class_rows) = sums.split_at(columns);
        let rows: Vec<u32> = rows.iter().map(|&rows| rows as u32).collect();
        let norms: Vec<f32> = squares.iter().map(|squares| squares.sqrt()).collect();

        let mut scales = Vec::new();
        if features.recipe.weighting != Weighting::Compact {
            scales = balancing_scales_by_norms(&norms, &rows);
        }
        scales.resize(columns, 1.0);
        if map == MirrorMap::Diagonal {
            let balanced = Columns {
                features,
                all_rows: all_rows as f32,
                rows: &rows,
                norms: &products(&norms, &scales),
                scales: &scales,
            };
            scales = map_scales(&balanced, evidence_of_counts(class_rows, columns));
        }

        let curvature = |(squares, scale)| squares * scale / all_rows as f32 * scale;
        Self {
            rows,
            given_squared_norm: squares.iter().copied().map(f64::from).sum::<f64>()
                / all_rows as f64,
            norms: products(&norms, &scales),
            curvatures: weighted_squares
                .iter()
                .zip(&scales)
                .map(curvature)
                .collect(),
            scales,
        }
    }
}

pub(super) fn products(left: &[f32], right: &[f32]) -> Vec<f32> {
    let product = |(left, right)| left * right;
    left.iter().zip(right).map(product).collect()
}
