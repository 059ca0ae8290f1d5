//! AVX2 and AVX-512.
//!
//! The two vector types are private to this file, and leave it only through `with_avx2` and
//! `with_avx512`. So their methods run only where the processor has the instructions.

use std::arch::x86_64::*;

use super::vector::{Eight, Vector, VectorJob};
use crate::lazy::slots::Table;

#[target_feature(enable = "avx2,fma")]
pub(super) fn with_avx2(task: impl VectorJob) {
    task.run::<Avx2, Avx2>();
}

/// A single classifier waits for its scalar loads and stores, so it keeps vectors of 8 here too.
#[target_feature(enable = "avx2,fma,avx512f,avx512vl")]
pub(super) fn with_avx512(task: impl VectorJob) {
    task.run::<Avx2, Avx512>();
}

#[derive(Clone, Copy)]
struct Avx2(__m256);

#[derive(Clone, Copy)]
struct Avx512(__m512);

macro_rules! vector {
    ($name:ident, $lanes:literal, $splat:ident, $mul_add:ident, $($method:ident = $intrinsic:ident),*) => {
        impl Vector for $name {
            const LANES: usize = $lanes;

            #[inline(always)]
            fn splat(value: f32) -> Self {
                // SAFETY: the processor has the instruction; see the top of the file.
                Self(unsafe { $splat(value) })
            }
            #[inline(always)]
            fn load(from: &[f32]) -> Self {
                // SAFETY: the slice holds a whole vector, and any bits are valid.
                Self(unsafe { std::ptr::read_unaligned(from[..$lanes].as_ptr().cast()) })
            }
            #[inline(always)]
            fn store(self, to: &mut [f32]) {
                // SAFETY: the slice holds a whole vector.
                unsafe { std::ptr::write_unaligned(to[..$lanes].as_mut_ptr().cast(), self.0) }
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                // SAFETY: the processor has the instruction; see the top of the file.
                Self(unsafe { $mul_add(self.0, factor.0, addend.0) })
            }
            #[inline(always)]
            fn abs(self) -> Self {
                let mut lanes = [0.0; $lanes];
                self.store(&mut lanes);
                for lane in &mut lanes {
                    *lane = lane.abs();
                }
                Self::load(&lanes)
            }
            $(
                #[inline(always)]
                fn $method(self, other: Self) -> Self {
                    // SAFETY: the processor has the instruction; see the top of the file.
                    Self(unsafe { $intrinsic(self.0, other.0) })
                }
            )*
        }
    };
}

vector! {
    Avx2, 8, _mm256_set1_ps, _mm256_fmadd_ps,
    add = _mm256_add_ps, sub = _mm256_sub_ps, mul = _mm256_mul_ps, min = _mm256_min_ps, max = _mm256_max_ps
}
vector! {
    Avx512, 16, _mm512_set1_ps, _mm512_fmadd_ps,
    add = _mm512_add_ps, sub = _mm512_sub_ps, mul = _mm512_mul_ps, min = _mm512_min_ps, max = _mm512_max_ps
}

impl Eight for Avx2 {
    #[inline(always)]
    fn sum(self) -> f32 {
        // SAFETY: the processor has the instructions; see the top of the file.
        unsafe {
            let four = _mm_add_ps(
                _mm256_castps256_ps128(self.0),
                _mm256_extractf128_ps::<1>(self.0),
            );
            let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
        }
    }

    /// A slot moves as one 64-bit number, which is quicker than the processor's own gather.
    #[inline(always)]
    fn gather(table: &Table<'_, 1>, columns: &[u32; 8]) -> (Self, Self) {
        let slot = |lane: usize| bytemuck::cast::<_, f64>(*table.get(columns[lane]));
        // SAFETY: the processor has the instructions; see the top of the file.
        unsafe {
            let low = _mm256_castpd_ps(_mm256_setr_pd(slot(0), slot(1), slot(4), slot(5)));
            let high = _mm256_castpd_ps(_mm256_setr_pd(slot(2), slot(3), slot(6), slot(7)));
            (
                Self(_mm256_shuffle_ps::<0b10_00_10_00>(low, high)),
                Self(_mm256_shuffle_ps::<0b11_01_11_01>(low, high)),
            )
        }
    }

    #[inline(always)]
    fn scatter(table: &mut Table<'_, 1>, columns: &[u32; 8], u: Self, c: Self) {
        // SAFETY: the processor has the instructions; see the top of the file.
        let halves = unsafe { [_mm256_unpacklo_ps(u.0, c.0), _mm256_unpackhi_ps(u.0, c.0)] };
        let slots: [f64; 8] = bytemuck::cast(halves);
        for (slot, lane) in slots.into_iter().zip([0, 1, 4, 5, 2, 3, 6, 7]) {
            *table.get_mut(columns[lane]) = bytemuck::cast(slot);
        }
    }
}
