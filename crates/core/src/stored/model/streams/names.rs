//! Lists of names as bytes: each name is given by how it differs from the one before.

use std::cmp::Reverse;

use crate::{Terms, push_varint};

use super::numbers::take_varint;

/// The code that ends a term. The characters' codes follow it.
const TERM_END: u8 = 0;
/// The most bytes that a term takes from the one before, which bounds what a file can expand to.
const MAX_SHARED: usize = 63;

/// Three parts: the number of terms and their alphabet; for each term, the number of bytes that it
/// shares with the one before; and the rest of each, in the alphabet's codes.
///
/// The commonest characters get the codes of one byte, so a Cyrillic letter costs what a Latin one
/// does.
pub(super) fn encode_terms<'a>(terms: impl Iterator<Item = &'a str>) -> [Vec<u8>; 3] {
    let mut shares = Vec::new();
    let mut rests = Vec::new();
    let mut previous = "";
    for term in terms {
        let shared = shared_bytes(previous, term);
        shares.push(shared as u8);
        rests.push(&term[shared..]);
        previous = term;
    }

    let alphabet = alphabet_of(&rests);
    let mut head = Vec::new();
    push_varint(&mut head, rests.len() as u64);
    push_varint(&mut head, alphabet.len() as u64);
    let mut code_of = vec![0; alphabet.iter().max().map_or(0, |&last| last + 1)];
    for (code, &point) in (1u32..).zip(&alphabet) {
        push_varint(&mut head, point as u64);
        code_of[point] = code;
    }

    let mut codes = Vec::new();
    for rest in rests {
        for character in rest.chars() {
            push_varint(&mut codes, code_of[character as usize].into());
        }
        codes.push(TERM_END);
    }
    [head, shares, codes]
}

/// The length of the whole characters with which both start.
fn shared_bytes(previous: &str, term: &str) -> usize {
    let pairs = term.bytes().zip(previous.bytes()).take(MAX_SHARED);
    let mut shared = pairs.take_while(|(ours, theirs)| ours == theirs).count();
    while !term.is_char_boundary(shared) {
        shared -= 1;
    }
    shared
}

/// The code points in `texts`, the commonest first.
fn alphabet_of(texts: &[&str]) -> Vec<usize> {
    let mut counts: Vec<u64> = Vec::new();
    for text in texts {
        for character in text.chars() {
            let point = character as usize;
            if point >= counts.len() {
                counts.resize(point + 1, 0);
            }
            counts[point] += 1;
        }
    }
    let mut points: Vec<usize> = (0..counts.len())
        .filter(|&point| counts[point] > 0)
        .collect();
    points.sort_by_key(|&point| Reverse(counts[point]));
    points
}

/// None if the bytes are not valid, or hold more than `most` terms.
pub(super) fn decode_terms(mut bytes: &[u8], most: usize) -> Option<Terms> {
    let count = take_varint(&mut bytes)?;
    if count > most as u64 {
        return None;
    }
    let mut alphabet = Vec::new();
    for _ in 0..take_varint(&mut bytes)? {
        let point = u32::try_from(take_varint(&mut bytes)?).ok()?;
        alphabet.push(char::from_u32(point)?);
    }
    let (shares, mut codes) = bytes.split_at_checked(count as usize)?;

    let mut terms = Terms::default();
    let mut term = String::new();
    for &shared in shares {
        let shared = usize::from(shared);
        if shared > MAX_SHARED || !term.is_char_boundary(shared) {
            return None;
        }
        term.truncate(shared);
        loop {
            let code = usize::try_from(take_varint(&mut codes)?).ok()?;
            if code == usize::from(TERM_END) {
                break;
            }
            term.push(*alphabet.get(code - 1)?);
        }
        terms.push(&term);
    }
    codes.is_empty().then_some(terms)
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
