//! Lists of names as bytes: each name is given by how it differs from the one before.

use irsmd_data::{Terms, push_varint};

use super::numbers::take_varint;

/// Ends a term. UTF-8 never has this byte.
const TERM_END: u8 = 0xff;
/// The most bytes that a term takes from the one before, which bounds what a file can expand to.
const MAX_SHARED: usize = 63;

/// Three parts: the number of terms; for each, the number of bytes that it shares with the one
/// before; and the rest of each.
pub(super) fn encode_terms<'a>(terms: impl Iterator<Item = &'a str>) -> [Vec<u8>; 3] {
    let mut shares = Vec::new();
    let mut rests = Vec::new();
    let mut previous: &[u8] = &[];
    for term in terms.map(str::as_bytes) {
        let pairs = term.iter().zip(previous).take(MAX_SHARED);
        let shared = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        shares.push(shared as u8);
        rests.extend_from_slice(&term[shared..]);
        rests.push(TERM_END);
        previous = term;
    }
    let mut count = Vec::new();
    push_varint(&mut count, shares.len() as u64);
    [count, shares, rests]
}

pub(super) fn decode_terms(mut bytes: &[u8]) -> Option<Terms> {
    let count = u32::try_from(take_varint(&mut bytes)?).ok()?;
    let (shares, rests) = bytes.split_at_checked(count as usize)?;
    let mut rests = rests.split_inclusive(|&byte| byte == TERM_END);
    let mut terms = Terms::default();
    let mut term = Vec::new();
    for &shared in shares {
        let shared = usize::from(shared);
        if shared > term.len().min(MAX_SHARED) {
            return None;
        }
        term.truncate(shared);
        term.extend_from_slice(rests.next()?.strip_suffix(&[TERM_END])?);
        terms.push(str::from_utf8(&term).ok()?);
    }
    rests.next().is_none().then_some(terms)
}

/// The difference of each index from the one before, as a zigzag varint.
pub(super) fn encode_indices(indices: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut previous = 0;
    for &index in indices {
        let difference = index.wrapping_sub(previous) as i64;
        push_varint(&mut bytes, ((difference << 1) ^ (difference >> 63)) as u64);
        previous = index;
    }
    bytes
}

pub(super) fn decode_indices(mut bytes: &[u8]) -> Option<Vec<u64>> {
    let mut indices = Vec::new();
    let mut index: u64 = 0;
    while !bytes.is_empty() {
        let zigzag = take_varint(&mut bytes)?;
        index = index.wrapping_add((zigzag >> 1) ^ (zigzag & 1).wrapping_neg());
        indices.push(index);
    }
    Some(indices)
}
