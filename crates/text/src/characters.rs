//! What both recipes do with characters: folding them, and telling their scripts.

use std::sync::OnceLock;

use unicode_normalization::char::{canonical_combining_class, is_combining_mark};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfkc_quick};

/// Longer words are cut to this many bytes.
pub(crate) const MAX_WORD: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Class {
    Gap,
    /// Part of a word.
    Letter,
    /// A Korean syllable: part of a word, but a word there carries its particles and endings along.
    Syllable,
    /// Of a script that puts no spaces between its words.
    Unspaced,
    /// An emoji or a currency sign: a word by itself.
    Symbol,
}

#[inline]
pub(crate) fn class_of(character: char) -> Class {
    match character {
        'a'..='z' | '0'..='9' | '_' => Class::Letter,
        '$' => Class::Symbol,
        '\0'..='\x7f' | '\u{30fb}' => Class::Gap,
        '\u{ac00}'..='\u{d7a3}' => Class::Syllable,
        // Thai, Lao, Tibetan, Myanmar, Khmer, kana, Han.
        '\u{e00}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3005}' | '\u{3040}'..='\u{30ff}' => {
            Class::Unspaced
        }
        '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}' => Class::Unspaced,
        '¢'..='¥'
        | '\u{20a0}'..='\u{20cf}'
        | '\u{2600}'..='\u{27bf}'
        | '\u{1f000}'..='\u{1faff}' => Class::Symbol,
        _ if character.is_alphanumeric() || is_combining_mark(character) => Class::Letter,
        _ => Class::Gap,
    }
}

/// Replaces `folded` by `text` in NFKC and one case, with single spaces between its pieces and at
/// both ends. Double quotes go, so that a field means the same whether or not it was quoted.
pub(crate) fn fold(text: &str, folded: &mut String) {
    folded.clear();
    folded.push(' ');
    if text.is_ascii() {
        return fold_ascii(text, folded);
    }
    for piece in text.split_ascii_whitespace() {
        fold_piece(piece, folded);
        if !folded.ends_with(' ') {
            folded.push(' ');
        }
    }
}

/// Appends a piece of any script, folded.
#[inline]
pub(crate) fn fold_piece(piece: &str, folded: &mut String) {
    let start = folded.len();
    for character in piece.chars() {
        let Some(own) = folded_alone(character) else {
            folded.truncate(start);
            return fold_together(piece, folded);
        };
        folded.push(own);
    }
}

/// What a character folds to, if that is one character that its neighbours have no say in. Most
/// are so, and a table is many times faster than normalising.
#[inline]
fn folded_alone(character: char) -> Option<char> {
    const PAGE: usize = 128;
    static PAGES: [OnceLock<Box<[Option<char>; PAGE]>>; 0x20000 / PAGE] =
        [const { OnceLock::new() }; _];
    if matches!(character, '\u{ac00}'..='\u{d7a3}' | '\u{4e00}'..='\u{9fff}') {
        return Some(character);
    }
    let code = character as usize;
    let first = code - code % PAGE;
    let fill = || {
        Box::new(std::array::from_fn(|at| {
            work_out_alone(char::from_u32((first + at) as u32)?)
        }))
    };
    PAGES.get(code / PAGE)?.get_or_init(fill)[code % PAGE]
}

fn work_out_alone(character: char) -> Option<char> {
    let is_inert = |own: char| {
        canonical_combining_class(own) == 0 && is_nfkc_quick([own].into_iter()) == IsNormalized::Yes
    };
    let text = character.to_string();
    let mut folded = String::new();
    fold_together(&text, &mut folded);
    let own = folded.parse::<char>().ok()?;
    (own != ' ' && is_inert(own) && text.nfkc().all(is_inert)).then_some(own)
}

/// Double quotes, invisible marks, and the dot that İ leaves behind.
fn is_dropped(character: char) -> bool {
    matches!(character, '"' | '\u{ad}' | '\u{307}')
        || matches!(character, '\u{200c}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// [`fold_piece`] in full.
fn fold_together(piece: &str, folded: &mut String) {
    // By way of upper case, which also unites ß with ss and ς with σ.
    let cased = piece
        .nfkc()
        .flat_map(char::to_lowercase)
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase);
    for character in cased.nfc() {
        if is_dropped(character) {
            continue;
        }
        let is_space = character.is_whitespace() || character.is_control();
        if !is_space {
            folded.push(character);
        } else if !folded.ends_with(' ') {
            folded.push(' ');
        }
    }
}

/// The whole characters among the first `bytes` of `text`.
#[inline]
pub fn cut_to(text: &str, bytes: usize) -> &str {
    (0..=text.len().min(bytes))
        .rev()
        .find_map(|end| text.get(..end))
        .unwrap_or_default()
}

/// What [`fold`] does, for ASCII, and without a branch for each word.
fn fold_ascii(text: &str, folded: &mut String) {
    let mut bytes = std::mem::take(folded).into_bytes();
    bytes.resize(text.len() + 2, 0);
    let mut kept = 1;
    let mut after_space = true;
    for byte in text.bytes().chain([b' ']) {
        let is_space = (byte <= b' ') | (byte == 0x7f);
        let is_quote = byte == b'"';
        bytes[kept] = if is_space {
            b' '
        } else {
            byte.to_ascii_lowercase()
        };
        kept += usize::from(!(is_quote | (is_space & after_space)));
        after_space = is_space | (is_quote & after_space);
    }
    bytes.truncate(kept);
    *folded = String::from_utf8(bytes).unwrap_or_default();
}

#[inline]
pub(crate) fn character_ngrams(
    text: &str,
    shortest: usize,
    longest: usize,
    emit: &mut impl FnMut(&str),
) {
    for (start, _) in text.char_indices() {
        let ends = text[start..]
            .char_indices()
            .map(|(at, character)| start + at + character.len_utf8());
        for end in ends.take(longest).skip(shortest.saturating_sub(1)) {
            emit(&text[start..end]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_folds_as_normalising_does_whatever_the_neighbours() {
        let neighbours = [
            'a', 'Σ', '\u{301}', 'ᄀ', 'ᅡ', '가', 'ㅋ', 'か', '\u{9c7}', '\u{9be}',
        ];
        for character in ('\0'..'\u{3400}')
            .chain('\u{a000}'..'\u{ac80}')
            .chain('\u{f900}'..'\u{1f700}')
        {
            for neighbour in neighbours {
                let piece = format!("{neighbour}{character}{neighbour}");
                let mut quick = String::from(" ");
                let mut full = quick.clone();
                fold_piece(&piece, &mut quick);
                fold_together(&piece, &mut full);
                assert_eq!(quick, full, "{piece:?}");
            }
        }
    }
}
