//! The vector kernels.

mod lanes;
mod part;
mod single;
mod write;

use lanes::InLanes;
pub(super) use part::PartKernel;
use part::{LanesPart, SinglePart};
use single::Single;

use super::simd::{Eight, Isa, Task, Vector};
use super::slots::{FROZEN, Slots, Table};
use super::window::{Area, AreaCurve, Moment, Tick};
use super::{Example, Part, Solver, step};

/// The two passes over a row, for `W` lanes.
pub(super) trait Kernel<const W: usize> {
    /// `Σ_j a_j·w_j` for each lane.
    fn dot(table: &Table<'_, W>, row: &Example<'_>, threshold: f32) -> [f32; W];
    /// Starts to fetch the weights of a row that comes soon.
    #[inline(always)]
    fn expect(_table: &Table<'_, W>, _row: &Example<'_>) {}
    /// `w_j += step·a_j` for each lane, with the sums kept.
    fn add(
        table: &mut Table<'_, W>,
        row: &Example<'_>,
        steps: &[f32; W],
        tick: &Tick,
        curve: &AreaCurve,
        has_frozen: bool,
    );
}

/// `‖a‖²`
#[inline(always)]
pub(super) fn squared_norm<V: Eight>(row: &Example<'_>) -> f32 {
    let Some(values) = row.values else {
        return row.columns.len() as f32;
    };
    let Some(last) = values.last_chunk::<8>() else {
        return values.iter().map(|value| value * value).sum();
    };
    // The last vector may overlap the one before it, whose lanes must not count twice.
    let last = V::load(last);
    let mut sum = last.mul(single::fresh_lanes(values.len())).mul(last);
    let (body, _) = values[..values.len() - 1].as_chunks::<8>();
    for eight in body {
        sum = V::load(eight).mul_add(V::load(eight), sum);
    }
    sum.sum()
}

/// Runs the main loop with the solver's instruction set and width.
pub(super) fn take_steps(
    solver: &mut Solver<'_>,
    rows: &[Example<'_>],
    penalty_rows: &[Example<'_>],
) {
    struct Steps<'a, 'b, const W: usize> {
        solver: &'a mut Solver<'b>,
        rows: &'a [Example<'a>],
        penalty_rows: &'a [Example<'a>],
    }
    impl<const W: usize> Task for Steps<'_, '_, W> {
        #[inline(always)]
        fn run<Narrow: Eight, Wide: Vector>(self) {
            let Self {
                solver,
                rows,
                penalty_rows,
            } = self;
            match W {
                1 => step::take_steps::<1, Narrow, Single<Narrow>>(solver, rows, penalty_rows),
                8 => step::take_steps::<8, Narrow, InLanes<Narrow>>(solver, rows, penalty_rows),
                _ => step::take_steps::<16, Narrow, InLanes<Wide>>(solver, rows, penalty_rows),
            }
        }
    }
    let isa = solver.isa;
    match solver.slots.width() {
        1 => isa.run(Steps::<1> {
            solver,
            rows,
            penalty_rows,
        }),
        8 => isa.run(Steps::<8> {
            solver,
            rows,
            penalty_rows,
        }),
        _ => isa.run(Steps::<16> {
            solver,
            rows,
            penalty_rows,
        }),
    }
}

/// Runs a part's loop with this instruction set.
pub(super) fn take_part_steps(isa: Isa, part: &mut Part<'_>, rows: &[Example<'_>], gamma: f32) {
    struct Steps<'a, 'b>(&'a mut Part<'b>, &'a [Example<'a>], f32);
    impl Task for Steps<'_, '_> {
        #[inline(always)]
        fn run<Narrow: Eight, Wide: Vector>(self) {
            let Self(part, rows, gamma) = self;
            match part.width() {
                1 => part.take_steps::<1, SinglePart<Narrow>>(rows, gamma),
                8 => part.take_steps::<8, LanesPart<Narrow>>(rows, gamma),
                _ => part.take_steps::<16, LanesPart<Wide>>(rows, gamma),
            }
        }
    }
    isa.run(Steps(part, rows, gamma));
}

/// Sets `u` to `x` and `c` to `past` times the whole sum, in every column.
pub(super) fn fold(isa: Isa, slots: &mut Slots, now: &Moment<'_>, past: f32) {
    struct Fold<'a, const W: usize>(&'a mut Slots, &'a Moment<'a>, f32);
    impl<const W: usize> Task for Fold<'_, W> {
        #[inline(always)]
        fn run<Narrow: Eight, Wide: Vector>(self) {
            let Self(slots, now, past) = self;
            let slots = bytemuck::cast_slice_mut(slots.numbers_mut());
            // One loop for each kind of area, so that the curve's vectorises.
            match now.area {
                Area::Curve(&curve) => {
                    let now = Moment {
                        tick: now.tick,
                        area: Area::Curve(&curve),
                    };
                    fold_all::<W>(slots, now, past);
                }
                Area::Table(_) => fold_all::<W>(slots, *now, past),
            }
        }
    }
    match slots.width() {
        1 => isa.run(Fold::<1>(slots, now, past)),
        8 => isa.run(Fold::<8>(slots, now, past)),
        _ => isa.run(Fold::<16>(slots, now, past)),
    }
}

#[inline(always)]
fn fold_all<const W: usize>(slots: &mut [[[f32; W]; 2]], now: Moment<'_>, past: f32) {
    // Processors take a hundred times longer over numbers that have decayed to the bottom of the
    // range.
    let flushed = |x: f32| if x.abs() < 1e-30 { 0.0 } else { x };
    for [u, c] in slots {
        for lane in 0..W {
            c[lane] = if c[lane] == FROZEN {
                FROZEN
            } else {
                flushed((c[lane] + now.swept(u[lane])) * past)
            };
            u[lane] = now.weight(u[lane]);
        }
    }
}
