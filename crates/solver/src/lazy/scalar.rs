//! The writes that the vector kernels leave out: under a table clock, into a box, and for a sampled
//! penalty.

use super::problem::{Example, Lane};
use super::slots::{FROZEN, Table};
use super::window::Moment;
use crate::soft;

/// Replaces the `w` of one lane of one column by `change(w)`, and keeps its sum.
#[inline]
fn rewrite<const W: usize>(
    [u, c]: &mut [[f32; W]; 2],
    lane: usize,
    now: &Moment<'_>,
    change: impl Fn(f32) -> f32,
) {
    let old = now.split(u[lane]).0;
    let new = change(old);
    if new != old && c[lane] != FROZEN {
        let stored = if new == 0.0 {
            0.0
        } else {
            new + now.tick.threshold.copysign(new)
        };
        c[lane] += now.swept(u[lane]) - now.swept(stored);
        u[lane] = stored;
    }
}

/// Adds `steps[lane]` times the row to each lane.
#[inline(never)]
pub(super) fn add<const W: usize>(
    table: &mut Table<'_, W>,
    row: &Example<'_>,
    steps: &[f32; W],
    now: &Moment<'_>,
) {
    for (lane, &step) in steps.iter().enumerate() {
        if step == 0.0 {
            continue;
        }
        for (at, &column) in row.columns.iter().enumerate() {
            let value = row.value(at);
            rewrite(table.get_mut(column), lane, now, |w| w + step * value);
        }
    }
}

/// The prox of `γλ·H(x, ξ̃)`, where `H(x, ξ̃) = Σ share_j (|x_j| + (μ/2) x_j²)` over the columns of
/// the row `ξ̃`.
#[inline(never)]
pub(super) fn shrink<const W: usize>(
    table: &mut Table<'_, W>,
    row: &Example<'_>,
    shares: &[f32],
    mu: f64,
    now: &Moment<'_>,
) {
    for &column in row.columns {
        let strength = f64::from(now.tick.shrink * shares[column as usize]);
        for lane in 0..W {
            rewrite(table.get_mut(column), lane, now, |w| {
                (soft(w.into(), strength) / (1.0 + strength * mu)) as f32
            });
        }
    }
}

/// Clips the columns of the row so that they lie in the box once this step's shrinking is done, at
/// `next`.
#[inline(never)]
pub(super) fn clip<const W: usize>(
    table: &mut Table<'_, W>,
    row: &Example<'_>,
    bound: f32,
    lanes: &[Lane],
    now: &Moment<'_>,
    next: &Moment<'_>,
) {
    for (at, lane) in lanes.iter().enumerate() {
        let limit = bound / lane.l1_scale * next.tick.inverse_scale
            + (next.tick.threshold - now.tick.threshold);
        for &column in row.columns {
            rewrite(table.get_mut(column), at, now, |w| {
                if w.abs() > limit {
                    limit.copysign(w)
                } else {
                    w
                }
            });
        }
    }
}
