//! What all recipes do with characters: telling their scripts, and cutting runs of them.

use super::unicode::is_part_of_a_word;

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
        _ if is_part_of_a_word(character) => Class::Letter,
        _ => Class::Gap,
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
