//! The few vector operations that the kernels use.

use crate::lazy::slots::Table;

pub(in crate::lazy) trait Vector: Copy {
    const LANES: usize;
    fn splat(value: f32) -> Self;
    /// The first `LANES` of `from`.
    fn load(from: &[f32]) -> Self;
    fn store(self, to: &mut [f32]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `self·factor + addend`
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
}

/// A vector of 8, which can also hold 8 columns of a single classifier.
pub(in crate::lazy) trait Eight: Vector {
    fn sum(self) -> f32;
    /// The `u` and the `c` of the columns.
    fn gather(table: &Table<'_, 1>, columns: &[u32; 8]) -> (Self, Self);
    fn scatter(table: &mut Table<'_, 1>, columns: &[u32; 8], u: Self, c: Self);
}

/// Work that is compiled once for each instruction set. All that it calls with vectors must be
/// inlined into it.
pub(in crate::lazy) trait VectorJob {
    /// `Narrow` has 8 lanes; `Wide` has 8 or 16.
    fn run<Narrow: Eight, Wide: Vector>(self);
}
