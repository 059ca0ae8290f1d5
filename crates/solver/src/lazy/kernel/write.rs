//! The threshold and the write that both kernels share.

use crate::lazy::simd::Vector;
use crate::lazy::slots::FROZEN;
use crate::lazy::window::{AREA_TERMS, AreaCurve, Tick};

/// `±T`
#[derive(Clone, Copy)]
pub(super) struct Threshold<V> {
    low: V,
    high: V,
}

impl<V: Vector> Threshold<V> {
    #[inline(always)]
    pub(super) fn new(threshold: f32) -> Self {
        Self {
            low: V::splat(-threshold),
            high: V::splat(threshold),
        }
    }

    #[inline(always)]
    fn clamp(self, u: V) -> V {
        u.max(self.low).min(self.high)
    }

    /// `w`
    #[inline(always)]
    pub(super) fn soft(self, u: V) -> V {
        u.sub(self.clamp(u))
    }
}

/// One step's write, with its constants in vectors.
pub(super) struct Write<V> {
    threshold: Threshold<V>,
    scaled_mass: V,
    terms: [V; AREA_TERMS],
    inverse_range: V,
    /// `P(T)/T`
    full_height: V,
    has_frozen: bool,
}

impl<V: Vector> Write<V> {
    #[inline(always)]
    pub(super) fn new(tick: &Tick, curve: &AreaCurve, has_frozen: bool) -> Self {
        let [p0, p1, p2, p3] = curve.terms;
        let mut write = Self {
            threshold: Threshold::new(tick.threshold),
            scaled_mass: V::splat(tick.scaled_mass),
            terms: [V::splat(p0), V::splat(p1), V::splat(p2), V::splat(p3)],
            inverse_range: V::splat(curve.inverse_range),
            full_height: V::splat(0.0),
            has_frozen,
        };
        // By the very same arithmetic, so that the two areas of a weight that keeps its sign
        // cancel.
        write.full_height = write.mean_height(write.threshold.high);
        write
    }

    #[inline(always)]
    fn mean_height(&self, m: V) -> V {
        let [p0, p1, p2, p3] = self.terms;
        let z = m.abs().mul(self.inverse_range);
        p3.mul_add(z, p2).mul_add(z, p1).mul_add(z, p0)
    }

    /// Adds `change` to `w`, and returns the new `u` and `c`.
    #[inline(always)]
    pub(super) fn apply(&self, u: V, c: V, change: V) -> (V, V) {
        // The factor is 0 for a frozen slot, and 1 for any other.
        let change = if self.has_frozen {
            change.mul(V::splat(FROZEN).sub(c).min(V::splat(1.0)))
        } else {
            change
        };
        let old_m = self.threshold.clamp(u);
        let w = u.sub(old_m).add(change);
        // `sign(w)·T`, and 0 for 0, so that a lane that never moved stays exactly zero.
        let new_m = self.threshold.clamp(w.mul(V::splat(1e30)));
        let old_area = old_m.mul(self.mean_height(old_m));
        let new_area = new_m.mul(self.full_height);
        let lost_area = old_area.sub(new_area);
        let new_u = w.add(new_m);
        // `c` takes up what the write changed in `w·A + P(m)`, so that the sum stays.
        let new_c = c.add(lost_area.sub(change.mul(self.scaled_mass)));
        (new_u, new_c)
    }
}
