//! Several classifiers: a vector holds one column of each.

use std::marker::PhantomData;

use super::passes::Kernel;
use super::write::{Threshold, Write};
use crate::lazy::problem::Example;
use crate::lazy::simd::{Vector, prefetch_line};
use crate::lazy::slots::Table;
use crate::lazy::window::{AreaCurve, Tick};

/// So many entries of a row have their weights fetched during the step before. Of a longer row,
/// each later one is fetched so many entries ahead.
const EXPECTED: usize = 64;
/// How many entries ahead a write fetches a column's sums.
const AHEAD: usize = 24;

/// `W` is one or two vectors.
pub(in crate::lazy) struct InLanes<V>(PhantomData<V>);

impl<V: Vector, const W: usize> Kernel<W> for InLanes<V> {
    #[inline(always)]
    fn dot(table: &Table<'_, W>, row: &Example<'_>, threshold: f32) -> [f32; W] {
        let threshold = Threshold::<V>::new(threshold);
        let mut sums = [V::splat(0.0); 2];
        for (at, &column) in row.columns.iter().enumerate() {
            if let Some(&later) = row.columns.get(at + EXPECTED) {
                prefetch_line::<false>(table.get(later).as_ptr().cast());
            }
            let [u, _] = table.get(column);
            let value = V::splat(row.value(at));
            for (sum, u) in sums.iter_mut().zip(u.chunks_exact(V::LANES)) {
                *sum = threshold.soft(V::load(u)).mul_add(value, *sum);
            }
        }
        let mut dots = [0.0; W];
        for (sum, dots) in sums.into_iter().zip(dots.chunks_exact_mut(V::LANES)) {
            sum.store(dots);
        }
        dots
    }

    /// A column takes a cache line or two here, so most are far away, and the loads of one row
    /// alone overlap too little.
    #[inline(always)]
    fn expect(table: &Table<'_, W>, row: &Example<'_>) {
        for &column in row.columns.iter().take(EXPECTED) {
            prefetch_line::<false>(table.get(column).as_ptr().cast());
        }
    }

    #[inline(always)]
    fn add(
        table: &mut Table<'_, W>,
        row: &Example<'_>,
        steps: &[f32; W],
        tick: &Tick,
        curve: &AreaCurve,
        has_frozen: bool,
    ) {
        let write = Write::<V>::new(tick, curve, has_frozen);
        for first in (0..W).step_by(V::LANES) {
            let steps = &steps[first..first + V::LANES];
            // Most rows are far on the right side of most labels.
            let mut all_still = true;
            for &step in steps {
                all_still &= step == 0.0;
            }
            if all_still {
                continue;
            }
            let steps = V::load(steps);
            for (at, &column) in row.columns.iter().enumerate() {
                if let Some(&later) = row.columns.get(at + AHEAD) {
                    prefetch_line::<false>(table.get(later)[1].as_ptr().cast());
                }
                let [u, c] = table.get_mut(column);
                let value = V::splat(row.value(at));
                let (new_u, new_c) =
                    write.apply(V::load(&u[first..]), V::load(&c[first..]), steps.mul(value));
                new_u.store(&mut u[first..]);
                new_c.store(&mut c[first..]);
            }
        }
    }
}
