//! The default recipe. Its terms are words, punctuation marks, runs of those, and word prefixes. A
//! term's value is `(1 + ln count) / √(tokens + 2)`.
//!
//! No value depends on another term, so a model needs only the terms that have a weight. Terms go
//! by 64-bit keys, which are never stored: a file holds their names.

mod key;
mod numbers;
mod table;
mod terms;
mod tokens;

use std::sync::LazyLock;

pub use key::TermKind;
pub(crate) use numbers::{Occurrences, TermNumbers};
pub(crate) use table::{Keys, TermTable};
pub(crate) use terms::Cutter;

/// The value of a term's count, in a row of so many `tokens`.
#[inline]
pub(crate) fn value_in(tokens: usize) -> impl Fn(u32) -> f32 {
    fn damped(count: usize) -> f32 {
        1.0 + (count as f32).ln()
    }
    static OF_SMALL_COUNTS: LazyLock<[f32; 64]> = LazyLock::new(|| std::array::from_fn(damped));
    let of_small_counts = &*OF_SMALL_COUNTS;
    let scale = ((tokens + 2) as f32).sqrt().recip();
    move |count| {
        let count = count as usize;
        scale
            * of_small_counts
                .get(count)
                .copied()
                .unwrap_or_else(|| damped(count))
    }
}
