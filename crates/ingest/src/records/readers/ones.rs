//! The fast path for a LIBSVM row of 0/1 data: indices of up to 8 digits, each followed by `:1`,
//! with one space between entries.
//!
//! A first pass copies each index's digits into a key, and a second turns them into numbers, several
//! at a time.

use std::ops::Range;

use bytemuck::cast;
use wide::{i16x8, u8x16, u16x8};

use crate::records::block::Block;

/// The bytes that are searched for spaces at once, one for each bit of a mask.
const SPAN: usize = 64;
/// The longest entry: 8 digits and `:1`.
const LONGEST: usize = 10;
/// The shortest entry, with its space.
const SHORTEST: usize = 4;

/// A span, after the bytes in which its first entry may start.
type Window = [u8; LONGEST + SPAN];

/// Adds the entries in `row` of `bytes` to the open row. If any is of another kind, or the row is
/// too near an end of `bytes`, it adds none and returns false.
pub(super) fn parse_row(bytes: &[u8], row: Range<usize>, block: &mut Block) -> bool {
    let before = block.keys.len();
    // The spare key lets the second pass work on pairs.
    block
        .keys
        .resize(before + (row.len() + 1) / SHORTEST + 1, 0);
    let keys = &mut block.keys[before..];
    if let Some(count) = copy_digits(bytes, row, keys)
        && let Some(keys) = keys.get_mut(..count.next_multiple_of(2))
        && digits_to_numbers(keys)
    {
        block.keys.truncate(before + count);
        block.values.resize(before + count, 1.0);
        return true;
    }
    block.keys.truncate(before);
    false
}

/// Fills a key for each entry with the digits of its index, a byte each, padded with leading zeros.
/// Returns the number of entries.
#[inline(never)]
fn copy_digits(bytes: &[u8], row: Range<usize>, keys: &mut [u64]) -> Option<usize> {
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
    /// The last 1 to 8 bytes of a word.
    const LAST_BYTES: [u64; 8] = [
        !0 << 56,
        !0 << 48,
        !0 << 40,
        !0 << 32,
        !0 << 24,
        !0 << 16,
        !0 << 8,
        !0,
    ];
    let mut count = 0;
    // Where the entry ends if its index has one digit.
    let mut earliest_end = row.start + SHORTEST - 1;
    for span_start in (row.start..row.end + 1).step_by(SPAN) {
        let window: &Window = bytes
            .get(span_start.checked_sub(LONGEST)?..)?
            .first_chunk()?;
        let mut ends = spaces(window);
        if row.end - span_start < SPAN {
            let row_end = 1 << (row.end - span_start);
            ends = (ends & (row_end - 1)) | row_end;
        }
        while ends != 0 {
            let place = ends.trailing_zeros() as usize;
            let end = span_start + place;
            let (digits, value) = window[place..place + LONGEST].split_first_chunk()?;
            if value != b":1" {
                return None;
            }
            let own_bytes = LAST_BYTES.get(end.wrapping_sub(earliest_end))?;
            *keys.get_mut(count)? = (u64::from_le_bytes(*digits) ^ ZEROS) & own_bytes;
            count += 1;
            earliest_end = end + SHORTEST;
            ends &= ends - 1;
        }
    }
    Some(count)
}

/// A bit for each space of the span.
#[inline]
fn spaces(window: &Window) -> u64 {
    let mut mask = 0;
    for (number, &part) in window[LONGEST..].as_chunks().0.iter().enumerate() {
        let is_space = u8x16::from_array(part).simd_eq(u8x16::splat(b' '));
        mask |= u64::from(is_space.to_bitmask()) << (16 * number);
    }
    mask
}

/// Turns an even number of keys from digits into numbers. False if a byte is no digit.
fn digits_to_numbers(keys: &mut [u64]) -> bool {
    let mut highest = u8x16::splat(0);
    for two in keys.as_chunks_mut::<2>().0 {
        highest = highest.max(cast(*two));
        // Neighbouring digits merge into pairs, then fours.
        let pairs = (cast::<_, u16x8>(*two) * u16x8::splat(10 << 8 | 1)) >> 8;
        let scales = i16x8::from_array([100, 1, 100, 1, 100, 1, 100, 1]);
        *two = cast(cast::<u16x8, i16x8>(pairs).dot(scales));
    }
    for key in keys {
        *key = (*key & 0xffff_ffff) * 10_000 + (*key >> 32);
    }
    highest.to_array().iter().all(|&digit| digit <= 9)
}
