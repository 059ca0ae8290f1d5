//! One classifier: a vector holds 8 entries of the row.

use std::marker::PhantomData;

use super::passes::Kernel;
use super::write::{Threshold, Write};
use crate::lazy::problem::Example;
use crate::lazy::simd::Eight;
use crate::lazy::slots::Table;
use crate::lazy::window::{AreaCurve, Tick};

/// 1 in the lanes of the last vector of `len > 0` items that the vectors before it do not hold, and
/// 0 in the others.
#[inline(always)]
pub(super) fn fresh_lanes<V: Eight>(len: usize) -> V {
    const ZEROS_THEN_ONES: [f32; 16] = [
        0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.,
    ];
    V::load(&ZEROS_THEN_ONES[(len - 1) % 8 + 1..])
}

/// `‖a‖²`
#[inline(always)]
pub(in crate::lazy) fn squared_norm<V: Eight>(row: &Example<'_>) -> f32 {
    let Some(values) = row.values else {
        return row.columns.len() as f32;
    };
    let Some(last) = values.last_chunk::<8>() else {
        return values.iter().map(|value| value * value).sum();
    };
    // The last vector may overlap the one before it, whose lanes must not count twice.
    let last = V::load(last);
    let mut sum = last.mul(fresh_lanes(values.len())).mul(last);
    let (body, _) = values[..values.len() - 1].as_chunks::<8>();
    for eight in body {
        sum = V::load(eight).mul_add(V::load(eight), sum);
    }
    sum.sum()
}

pub(in crate::lazy) struct Single<V>(PhantomData<V>);

/// Cuts `items`, which are not empty, into whole vectors and a last one. The last overlaps the one
/// before, or repeats its first item, so that no loop over a remainder is needed.
#[inline(always)]
fn vectors<'a, T: Copy>(items: &'a [T], spare: &'a mut [T; 8]) -> (&'a [[T; 8]], &'a [T; 8]) {
    let last = items.last_chunk().unwrap_or_else(|| {
        *spare = std::array::from_fn(|lane| items[(lane + items.len()).saturating_sub(8)]);
        spare
    });
    (items[..items.len() - 1].as_chunks().0, last)
}

impl<V: Eight> Kernel<1> for Single<V> {
    #[inline(always)]
    fn dot(table: &Table<'_, 1>, row: &Example<'_>, threshold: f32) -> [f32; 1] {
        if row.columns.is_empty() {
            return [0.0];
        }
        let threshold = Threshold::<V>::new(threshold);
        let mut spare_columns = [0; 8];
        let mut spare_values = [0.0; 8];
        let (body, last) = vectors(row.columns, &mut spare_columns);
        let (last_u, _) = V::gather(table, last);
        let mut sum = threshold.soft(last_u).mul(fresh_lanes(row.columns.len()));
        if let Some(values) = row.values {
            let (body_values, last_values) = vectors(values, &mut spare_values);
            sum = sum.mul(V::load(last_values));
            for (columns, values) in body.iter().zip(body_values) {
                let (u, _) = V::gather(table, columns);
                sum = threshold.soft(u).mul_add(V::load(values), sum);
            }
        } else {
            for columns in body {
                let (u, _) = V::gather(table, columns);
                sum = sum.add(threshold.soft(u));
            }
        }
        [sum.sum()]
    }

    #[inline(always)]
    fn add(
        table: &mut Table<'_, 1>,
        row: &Example<'_>,
        &[step]: &[f32; 1],
        tick: &Tick,
        curve: &AreaCurve,
        has_frozen: bool,
    ) {
        if row.columns.is_empty() {
            return;
        }
        let write = Write::new(tick, curve, has_frozen);
        let step = V::splat(step);
        let mut spare_columns = [0; 8];
        let mut spare_values = [0.0; 8];
        let (body, last) = vectors(row.columns, &mut spare_columns);
        // Read before any write, so that a column in two lanes gets the same result twice.
        let (last_u, last_c) = V::gather(table, last);
        let mut last_change = step;
        if let Some(values) = row.values {
            let (body_values, last_values) = vectors(values, &mut spare_values);
            last_change = step.mul(V::load(last_values));
            for (columns, values) in body.iter().zip(body_values) {
                add_eight(table, columns, &write, step.mul(V::load(values)));
            }
        } else {
            for columns in body {
                add_eight(table, columns, &write, step);
            }
        }
        let (u, c) = write.apply(last_u, last_c, last_change);
        V::scatter(table, last, u, c);
    }
}

#[inline(always)]
fn add_eight<V: Eight>(table: &mut Table<'_, 1>, &columns: &[u32; 8], write: &Write<V>, change: V) {
    let (u, c) = V::gather(table, &columns);
    let (u, c) = write.apply(u, c, change);
    V::scatter(table, &columns, u, c);
}
