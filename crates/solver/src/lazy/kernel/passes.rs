//! What the main loop asks of a kernel.

use crate::lazy::problem::Example;
use crate::lazy::slots::Table;
use crate::lazy::window::{AreaCurve, Tick};

/// The two passes over a row, for `W` lanes.
pub(in crate::lazy) trait Kernel<const W: usize> {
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
