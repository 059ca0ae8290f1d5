//! Cuts text into terms. Models depend on every detail here, so a change needs a new recipe.

use std::ops::Range;

use crate::Tokenizer;

use crate::text::characters::{Class, MAX_WORD, character_ngrams, class_of, cut_to};
use crate::text::spelling::Spelling;

/// A tokenizer's buffers.
#[derive(Default)]
pub(crate) struct WordCutter {
    /// The text, normalised, with single spaces between its pieces and at both ends.
    folded: String,
    words: Vec<Range<usize>>,
    joined: String,
}

impl WordCutter {
    /// Gives each term of `text` to `emit`, once for each time that it occurs.
    #[inline]
    pub(crate) fn cut(&mut self, tokenizer: Tokenizer, text: &str, mut emit: impl FnMut(&str)) {
        Spelling::Normalised.fold(text, &mut self.folded);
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

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(text: &str, word_ngrams: u8, char_ngrams: Option<(u8, u8)>) -> String {
        let tokenizer = Tokenizer {
            word_ngrams,
            char_ngrams,
        };
        let mut terms = Vec::new();
        WordCutter::default().cut(tokenizer, text, |term| terms.push(term.to_owned()));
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
