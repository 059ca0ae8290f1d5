//! Fetches rows and weights before a step needs them.

use crate::lazy::problem::Example;

/// When and how the rows of later steps are fetched.
#[derive(Clone, Copy, Debug)]
pub struct Prefetcher {
    /// Whether rows are marked as used once, so that they do not push the weights out of the cache.
    once: bool,
}

impl Prefetcher {
    /// How many steps ahead a row is fetched: enough to cover a trip to memory.
    pub const AHEAD: usize = 8;

    /// For rows that compete with so many bytes of weights.
    pub fn beside(weight_bytes: usize) -> Self {
        // Few weights stay in the second-level cache anyway, and rows that are marked leave the
        // caches too early.
        Self {
            once: weight_bytes >= 512 << 10,
        }
    }

    /// Starts to fetch a row.
    #[inline(always)]
    pub fn fetch(self, row: &Example<'_>) {
        if self.once {
            prefetch_row::<true>(row)
        } else {
            prefetch_row::<false>(row)
        }
    }
}

#[inline(always)]
fn prefetch_row<const ONCE: bool>(row: &Example<'_>) {
    if !row.other_labels.is_empty() {
        prefetch_line::<ONCE>(row.other_labels.as_ptr().cast());
    }
    prefetch_lines::<ONCE>(bytemuck::cast_slice(row.columns));
    if let Some(values) = row.values {
        prefetch_lines::<ONCE>(bytemuck::cast_slice(values));
    }
}

#[inline(always)]
fn prefetch_lines<const ONCE: bool>(bytes: &[u8]) {
    // The processor's own prefetcher takes over on longer rows.
    const MOST: usize = 1024;
    // Asking for the last line again costs less than a loop whose end cannot be predicted.
    const GROUP: usize = 6;
    let mut line = bytes.as_ptr().map_addr(|start| start & !63);
    let end = bytes[..bytes.len().min(MOST)].as_ptr_range().end;
    while line < end && !bytes.is_empty() {
        for later in 0..GROUP {
            prefetch_line::<ONCE>(line.wrapping_add(64 * later).min(end.wrapping_sub(1)));
        }
        line = line.wrapping_add(64 * GROUP);
    }
}

#[inline(always)]
pub(in crate::lazy) fn prefetch_line<const ONCE: bool>(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint, which reads nothing and cannot fault; every x86-64 has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_NTA, _MM_HINT_T0, _mm_prefetch};
        if ONCE {
            _mm_prefetch::<_MM_HINT_NTA>(address.cast())
        } else {
            _mm_prefetch::<_MM_HINT_T0>(address.cast())
        }
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch is a hint, which reads nothing and cannot fault.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}
