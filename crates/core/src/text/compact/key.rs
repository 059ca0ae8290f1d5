//! The kinds of terms, their names and their keys.

use crate::text::characters::{Class, class_of};

/// The two words that stand round every text. No token mixes marks and letters as they do.
pub(super) const START: &str = "<start>";
pub(super) const END: &str = "<end>";
/// Folding spells this character as three points, so no text has it.
const ELLIPSIS: &str = "…";

/// A kind of term of the robust and the compact recipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermKind {
    /// A word or a mark: `good`, `!`.
    Token,
    /// Consecutive tokens: `not good`, `<start> why`.
    Run,
    /// The first characters of a word: `beau…`.
    Prefix,
    /// Its last characters: `…ful`.
    Suffix,
    /// Three characters within it: `-aut-`.
    Inner,
    /// One or two syllables of a Korean word: `-영화-`.
    Syllables,
    /// Consecutive characters, spaces among them: `…t go…`.
    Characters,
}

impl TermKind {
    /// The kind of the term with this `name`.
    pub fn of(name: &str) -> Self {
        Self::parse(name).0
    }

    /// Also gives the name without the marks of its kind.
    pub(super) fn parse(name: &str) -> (Self, &str) {
        if name.starts_with(crate::COLUMN_MARK) {
            return (Self::Token, name);
        }
        if let Some(start) = name
            .strip_suffix(ELLIPSIS)
            .filter(|start| !start.is_empty())
        {
            return match start.strip_prefix(ELLIPSIS) {
                Some(text) if !text.is_empty() => (Self::Characters, text),
                _ => (Self::Prefix, start),
            };
        }
        if name.contains(' ') {
            return (Self::Run, name);
        }
        if let Some(text) = name.strip_prefix(ELLIPSIS) {
            return (Self::Suffix, text);
        }
        match name
            .strip_prefix('-')
            .and_then(|rest| rest.strip_suffix('-'))
        {
            Some(text) if is_korean(text) => (Self::Syllables, text),
            Some(text) if !text.is_empty() => (Self::Inner, text),
            _ => (Self::Token, name),
        }
    }

    /// Appends the name of the term that has this `text`.
    pub(super) fn write_name(self, text: &str, name: &mut String) {
        let (before, after) = match self {
            Self::Token | Self::Run => ("", ""),
            Self::Prefix => ("", ELLIPSIS),
            Self::Suffix => (ELLIPSIS, ""),
            Self::Inner | Self::Syllables => ("-", "-"),
            Self::Characters => (ELLIPSIS, ELLIPSIS),
        };
        name.extend([before, text, after]);
    }

    /// Each has a byte that UTF-8 lacks, so that no text cancels it.
    #[inline(always)]
    const fn salt(self) -> u64 {
        match self {
            Self::Token => 0xff51_afd7_ed55_8ccd,
            Self::Run => 0xf8ce_b9fe_1a85_ec53,
            Self::Prefix => 0xfa58_476d_1ce4_e5b9,
            Self::Suffix => 0xfb21_c651_e98d_f25b,
            Self::Inner => 0xfd6e_8feb_2545_f491,
            Self::Syllables => 0xfcd0_49bb_1331_11eb,
            Self::Characters => 0xfe37_79b9_7f4a_7c15,
        }
    }
}

pub(super) fn is_korean(word: &str) -> bool {
    word.starts_with(|first| class_of(first) == Class::Syllable)
}

#[inline(always)]
fn mix(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right ^ 0xf96e_8feb_8665_9fd9);
    product as u64 ^ (product >> 64) as u64
}

/// The key of a text of up to 16 bytes, which are given with zeros after them.
#[inline(always)]
pub(super) fn key_of_short(kind: TermKind, bytes: u128) -> u64 {
    mix(bytes as u64 ^ kind.salt(), (bytes >> 64) as u64)
}

/// Masks for the first 0 to 16 bytes of a number.
const FIRST_BYTES: [u128; 17] = {
    let mut masks = [u128::MAX; 17];
    let mut bytes = 0;
    while bytes < 16 {
        masks[bytes] = (1 << (8 * bytes)) - 1;
        bytes += 1;
    }
    masks
};

/// The key of the first `length` bytes of `text`, which has at least 16.
#[inline(always)]
pub(super) fn key_of_padded(kind: TermKind, text: &[u8], length: usize) -> u64 {
    let Some(mask) = FIRST_BYTES.get(length) else {
        return key_of(kind, &text[..length]);
    };
    let sixteen = text.first_chunk().expect("the text is padded");
    key_of_short(kind, u128::from_le_bytes(*sixteen) & mask)
}

/// Up to 16 bytes as a little-endian number. Two loads that overlap are far quicker than a copy of
/// unknown length.
#[inline(always)]
fn number_of(bytes: &[u8]) -> u128 {
    if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u128::from(u64::from_le_bytes(head))
            | u128::from(u64::from_le_bytes(tail)) << (8 * (bytes.len() - 8))
    } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(head))
            | u64::from(u32::from_le_bytes(tail)) << (8 * (bytes.len() - 4)))
            .into()
    } else {
        bytes
            .iter()
            .rev()
            .fold(0, |number, &byte| number << 8 | u64::from(byte))
            .into()
    }
}

#[inline]
pub(super) fn key_of(kind: TermKind, text: &[u8]) -> u64 {
    let mut key = kind.salt();
    for some in text.chunks(16) {
        let bytes = number_of(some);
        key = mix(bytes as u64 ^ key, (bytes >> 64) as u64);
    }
    key
}

/// The key of a token or a run, followed by one more token.
#[inline(always)]
pub(super) fn key_of_run(first: u64, last: u64) -> u64 {
    mix(first ^ TermKind::Run.salt(), last)
}

/// The key of the term with this `name`.
pub fn key_of_name(name: &str) -> u64 {
    let (kind, text) = TermKind::parse(name);
    if kind != TermKind::Run {
        return key_of(kind, text.as_bytes());
    }
    let tokens = text
        .split(' ')
        .map(|token| key_of(TermKind::Token, token.as_bytes()));
    tokens.reduce(key_of_run).unwrap_or_default()
}
