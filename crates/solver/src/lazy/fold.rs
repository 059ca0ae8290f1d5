//! The end of a window: the clock is folded into the columns.

use super::simd::{Eight, Isa, Vector, VectorJob};
use super::slots::{FROZEN, Slots};
use super::window::{Area, Moment};

/// Sets `u` to `x` and `c` to `past` times the whole sum, in every column.
pub(super) fn fold_columns(isa: Isa, slots: &mut Slots, now: &Moment<'_>, past: f32) {
    struct Fold<'a, const W: usize>(&'a mut Slots, &'a Moment<'a>, f32);
    impl<const W: usize> VectorJob for Fold<'_, W> {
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
