//! A quick test of whether a row needs sorting.

/// True only if each index is above the one before. It may be false for rising indices from 2⁶³ on.
#[inline]
pub fn surely_rise(indices: &[u64]) -> bool {
    // The signs of the differences, since not every processor compares vectors of 64-bit numbers.
    let mut signs = u64::MAX;
    for (&left, &right) in indices.iter().zip(indices.iter().skip(1)) {
        signs &= left.wrapping_sub(right) & !left;
    }
    signs >> 63 == 1
}
