//! Cuts text into terms. Models depend on every detail here, so a change needs a new recipe.

use std::ops::Range;

use irsmd_data::Tokenizer;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Longer words are cut to this many bytes.
const MAX_WORD: usize = 100;

/// A tokenizer's buffers.
#[derive(Default)]
pub(crate) struct Cutter {
    /// The text, normalised, with single spaces between its pieces and at both ends.
    folded: String,
    words: Vec<Range<usize>>,
    joined: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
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
fn class_of(character: char) -> Class {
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

impl Cutter {
    /// Gives each term of `text` to `emit`, once for each time that it occurs.
    #[inline]
    pub(crate) fn cut(&mut self, tokenizer: Tokenizer, text: &str, mut emit: impl FnMut(&str)) {
        self.fold(text);
        if tokenizer.word_ngrams > 0 {
            // Character n-grams that were asked for take the place of those that some scripts get
            // by default.
            self.cut_words(tokenizer.char_ngrams.is_none(), &mut emit);
        }
        for length in 2..=usize::from(tokenizer.word_ngrams) {
            for run in self.words.windows(length) {
                self.joined.clear();
                for word in run {
                    self.joined.push_str(&self.folded[word.clone()]);
                    self.joined.push(' ');
                }
                emit(self.joined.trim_end());
            }
        }
        if let Some((shortest, longest)) = tokenizer.char_ngrams
            && self.folded != " "
        {
            character_ngrams(&self.folded, shortest.into(), longest.into(), &mut emit);
        }
    }

    /// NFKC and case folding. Double quotes go, so that a field means the same whether or not it
    /// was quoted.
    fn fold(&mut self, text: &str) {
        let folded = &mut self.folded;
        folded.clear();
        folded.push(' ');
        if text.is_ascii() {
            return fold_ascii(text, folded);
        }
        for piece in text.split_ascii_whitespace() {
            if piece.chars().all(is_settled) {
                folded.push_str(piece);
            } else {
                fold_piece(piece, folded);
            }
            if !folded.ends_with(' ') {
                folded.push(' ');
            }
        }
        folded.make_ascii_lowercase();
    }

    #[inline]
    fn cut_words(&mut self, with_parts: bool, emit: &mut impl FnMut(&str)) {
        self.words.clear();
        let mut start = 0;
        let mut open = Class::Gap;
        for (at, character) in self.folded.char_indices() {
            let class = class_of(character);
            if class == open && class != Class::Symbol {
                continue;
            }
            let run = &self.folded[start..at];
            if open != Class::Gap {
                let kept = cut_to(run, MAX_WORD).len();
                self.words.push(start..start + kept);
                let has_parts = with_parts && matches!(open, Class::Syllable | Class::Unspaced);
                if has_parts {
                    character_ngrams(run, 1, 2, emit);
                }
                if !has_parts || (open == Class::Syllable && run.chars().nth(2).is_some()) {
                    emit(&run[..kept]);
                }
            }
            start = at;
            open = class;
        }
    }
}

/// Whether folding leaves the character as it is, apart from ASCII's case.
fn is_settled(character: char) -> bool {
    matches!(character, ' '..='!' | '#'..='~' | '\u{ac00}'..='\u{d7a3}' | '\u{4e00}'..='\u{9fff}')
}

/// Double quotes, invisible marks, and the dot that İ leaves behind.
fn is_dropped(character: char) -> bool {
    matches!(character, '"' | '\u{ad}' | '\u{307}')
        || matches!(character, '\u{200c}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// What [`Cutter::fold`] does, for a piece of any script.
fn fold_piece(piece: &str, folded: &mut String) {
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
pub(crate) fn cut_to(text: &str, bytes: usize) -> &str {
    (0..=text.len().min(bytes))
        .rev()
        .find_map(|end| text.get(..end))
        .unwrap_or_default()
}

/// What [`Cutter::fold`] does, for ASCII, and without a branch for each word.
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
fn character_ngrams(text: &str, shortest: usize, longest: usize, emit: &mut impl FnMut(&str)) {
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

    fn terms(text: &str, word_ngrams: u8, char_ngrams: Option<(u8, u8)>) -> String {
        let mut tokenizer = Tokenizer::default();
        tokenizer.word_ngrams = word_ngrams;
        tokenizer.char_ngrams = char_ngrams;
        let mut terms = Vec::new();
        Cutter::default().cut(tokenizer, text, |term| terms.push(term.to_owned()));
        terms.join("|")
    }

    #[test]
    fn words_are_normalised_and_folded() {
        for (text, wanted) in [
            ("It's  5 O'CLOCK!", "it|s|5|o|clock"),
            (
                "Straße STRASSE ΟΔΟΣ οδος İstanbul",
                "strasse|strasse|οδοσ|οδοσ|istanbul",
            ),
            (
                "cafe\u{301} CAFÉ ﬁne Ａ１\u{a0}co\u{ad}op",
                "café|café|fine|a1|coop",
            ),
            ("हिन्दी भाषा", "हिन्दी|भाषा"),
            ("£5 ok👍👍", "£|5|ok|👍|👍"),
            ("我爱你。ok", "我|我爱|爱|爱你|你|ok"),
            ("영화는 좋다", "영|영화|화|화는|는|영화는|좋|좋다|다"),
        ] {
            assert_eq!(terms(text, 1, None), wanted);
        }
    }

    #[test]
    fn ascii_is_folded_as_other_text_is() {
        let text: String = (0..3000u32)
            .map(|n| char::from((n * n / 7 % 128) as u8))
            .chain("\" \"\t\"A".chars())
            .collect();
        assert_eq!(
            terms(&text, 1, Some((3, 3))),
            terms(&format!("{text}\u{ad}"), 1, Some((3, 3)))
        );
    }

    #[test]
    fn ngrams_of_words_and_characters() {
        assert_eq!(
            terms("not, very good", 3, None),
            "not|very|good|not very|very good|not very good"
        );
        assert_eq!(
            terms("\"É\"\n b", 0, Some((2, 3))),
            " é| é |é |é b| b| b |b "
        );
        assert_eq!(terms(" ", 2, Some((1, 2))), "");
    }
}
