//! The diagonal mirror map, as a scale on each column.
//!
//! With `x = d·w`, a Euclidean step in `w` is a mirror step in `x` under `ω(x) = ½ Σ (x_j/d_j)²`.
//! Rows are scaled one at a time inside the step, so the data needs no scaled copy, and 0/1 rows
//! store no values.

use super::problem::Example;

/// Keeps the square of a value, and the sum of a row's squares, finite.
const LARGEST_VALUE: f32 = 1e18;

/// One value, as the solver sees it.
#[inline(always)]
pub fn scaled_value(value: f32, scale: f32) -> f32 {
    (value * scale).clamp(-LARGEST_VALUE, LARGEST_VALUE)
}

/// `row` with each column times its scale. The values go into `room`. Without scales it is `row`.
#[inline(always)]
pub(super) fn scaled_row<'a>(
    row: &Example<'a>,
    scales: &[f32],
    room: &'a mut Vec<f32>,
) -> Example<'a> {
    if scales.is_empty() {
        return *row;
    }
    if room.len() < row.columns.len() {
        room.resize(row.columns.len(), 0.0);
    }
    let scaled = &mut room[..row.columns.len()];
    for (place, &column) in scaled.iter_mut().zip(row.columns) {
        // The `min` spares a branch; every column has a scale.
        *place = scales[(column as usize).min(scales.len() - 1)];
    }
    if let Some(values) = row.values {
        for (place, &value) in scaled.iter_mut().zip(values) {
            *place = scaled_value(value, *place);
        }
    }
    Example {
        values: Some(scaled),
        ..*row
    }
}
