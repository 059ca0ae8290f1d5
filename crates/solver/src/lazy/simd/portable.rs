//! What every processor of its kind has: SSE2 on x86-64, NEON on ARM.

use wide::{f32x4, f32x8, f64x2};

use super::vector::{Eight, Vector};
use crate::lazy::slots::Table;

#[derive(Clone, Copy)]
pub(in crate::lazy) struct Portable(f32x8);

impl Vector for Portable {
    const LANES: usize = 8;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(f32x8::splat(value))
    }
    #[inline(always)]
    fn load(from: &[f32]) -> Self {
        Self(f32x8::from_array(
            *from.first_chunk().expect("a whole vector"),
        ))
    }
    #[inline(always)]
    fn store(self, to: &mut [f32]) {
        to[..8].copy_from_slice(&self.0.to_array());
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.fast_min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.fast_max(other.0))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

impl Eight for Portable {
    #[inline(always)]
    fn sum(self) -> f32 {
        self.0.reduce_add()
    }

    #[inline(always)]
    fn gather(table: &Table<'_, 1>, columns: &[u32; 8]) -> (Self, Self) {
        let slot = |lane: usize| bytemuck::cast::<_, f64>(*table.get(columns[lane]));
        let two = |first: usize| {
            bytemuck::cast::<_, f32x4>(f64x2::from_array([slot(first), slot(first + 2)]))
        };
        let four = |first: usize| {
            let low = two(first).interleave_low(two(first + 1));
            let high = two(first).interleave_high(two(first + 1));
            let [low, high]: [[f64; 2]; 2] = bytemuck::cast([low, high]);
            [
                f64x2::from_array([low[0], high[0]]),
                f64x2::from_array([low[1], high[1]]),
            ]
        };
        let [first_u, first_c] = four(0);
        let [second_u, second_c] = four(4);
        (
            Self(bytemuck::cast([first_u, second_u])),
            Self(bytemuck::cast([first_c, second_c])),
        )
    }

    #[inline(always)]
    fn scatter(table: &mut Table<'_, 1>, columns: &[u32; 8], u: Self, c: Self) {
        let [u, c]: [[f32x4; 2]; 2] = bytemuck::cast([u.0, c.0]);
        let slots: [f64; 8] = bytemuck::cast([
            u[0].interleave_low(c[0]),
            u[0].interleave_high(c[0]),
            u[1].interleave_low(c[1]),
            u[1].interleave_high(c[1]),
        ]);
        for (slot, &column) in slots.into_iter().zip(columns) {
            *table.get_mut(column) = bytemuck::cast(slot);
        }
    }
}
