//! The properties of characters that the recipes use. They are fixed here, since the standard
//! library's follow the compiler's version of Unicode, and a model's terms must not.

mod tables;

use tables::{EXPANDED, LETTERS, SHIFTED};

/// The first two planes have a bit for each character.
const IN_BITS: usize = 0x20000;

static LETTER_BITS: [u64; IN_BITS / 64] = {
    let mut bits = [0; IN_BITS / 64];
    let mut run = 0;
    while (LETTERS[run].0 as usize) < IN_BITS {
        let mut code = LETTERS[run].0 as usize;
        while code <= LETTERS[run].1 as usize {
            bits[code / 64] |= 1 << (code % 64);
            code += 1;
        }
        run += 1;
    }
    bits
};

/// Whether `character` is a letter, a digit or a combining mark.
#[inline]
pub(super) fn is_part_of_a_word(character: char) -> bool {
    let code = character as u32;
    if let Some(bits) = LETTER_BITS.get(code as usize / 64) {
        return bits >> (code % 64) & 1 == 1;
    }
    let run = LETTERS.partition_point(|&(_, last)| last < code);
    LETTERS.get(run).is_some_and(|&(first, _)| first <= code)
}

/// To lower case by way of upper case, which also unites ß with ss and ς with σ.
pub(super) fn fold_case(character: char) -> impl Iterator<Item = char> {
    let code = character as u32;
    if let Ok(place) = EXPANDED.binary_search_by_key(&code, |&(own, _)| own) {
        return EXPANDED[place].1.chars().chain(None);
    }
    let run = SHIFTED.get(SHIFTED.partition_point(|&(_, last, ..)| last < code));
    let shift = match run {
        Some(&(first, _, stride, shift))
            if first <= code && (code - first).is_multiple_of(stride) =>
        {
            shift
        }
        _ => 0,
    };
    "".chars()
        .chain(char::from_u32(code.wrapping_add_signed(shift)))
}

#[cfg(test)]
mod tests {
    use unicode_normalization::char::is_combining_mark;

    use super::*;

    /// Under another version of Unicode, only the characters that are cased in both count.
    #[test]
    fn the_tables_agree_with_the_standard_library() {
        let is_same_version = char::UNICODE_VERSION == (17, 0, 0);
        for character in '\0'..=char::MAX {
            let is_letter = character.is_alphanumeric() || is_combining_mark(character);
            let lower = character
                .to_lowercase()
                .flat_map(char::to_uppercase)
                .flat_map(char::to_lowercase);
            let (theirs, ours): (String, String) =
                (lower.collect(), fold_case(character).collect());
            let is_cased = |folded: &str| folded != character.to_string();
            if is_same_version || (is_cased(&theirs) && is_cased(&ours)) {
                assert_eq!(ours, theirs, "{character:?}");
                assert_eq!(is_part_of_a_word(character), is_letter, "{character:?}");
            }
        }
    }
}
