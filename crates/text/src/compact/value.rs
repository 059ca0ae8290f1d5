//! From a term's count to its value.

use std::sync::OnceLock;

/// `1 + ln count`
#[inline]
pub(super) fn damping() -> impl Fn(u32) -> f32 {
    fn damped(count: usize) -> f32 {
        1.0 + (count as f32).ln()
    }
    static OF_SMALL_COUNTS: OnceLock<[f32; 64]> = OnceLock::new();
    let of_small_counts = OF_SMALL_COUNTS.get_or_init(|| std::array::from_fn(damped));
    move |count| match of_small_counts.get(count as usize) {
        Some(&tabled) => tabled,
        None => damped(count as usize),
    }
}

/// The value of a term's count, in a row of this `length`.
#[inline]
pub(crate) fn value_in(length: f64) -> impl Fn(u32) -> f32 {
    let damped = damping();
    let scale = ((length + 2.0) as f32).sqrt().recip();
    move |count| scale * damped(count)
}
