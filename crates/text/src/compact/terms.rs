//! From tokens to terms. Training and scoring both go through this one walk.

use irsmd_data::Tokenizer;

use super::key::{END, START, TermKind, key_of, key_of_run, key_of_short};
use super::tokens::Tokens;
use crate::characters::{Class, character_ngrams, class_of, fold};

/// A word that has at least so many characters gives them as a prefix.
const PREFIX_LENGTHS: [usize; 3] = [3, 4, 6];
pub(super) const LONGEST_RUN: usize = 8;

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

/// Takes each occurrence of a term.
pub(crate) trait Sink {
    /// How the sink knows a token or a run, when a longer run is made of it.
    type Id: Copy;

    /// An occurrence of the term with this `text`.
    fn piece(&mut self, key: u64, kind: TermKind, text: &[u8]) -> Self::Id;

    /// The same if it `occurs`, for a sink that can do without the branch.
    #[inline(always)]
    fn piece_if(&mut self, occurs: bool, key: u64, kind: TermKind, text: &[u8]) {
        if occurs {
            self.piece(key, kind, text);
        }
    }

    /// An occurrence of `first` followed by `last`.
    fn run(&mut self, key: u64, first: Self::Id, last: Self::Id) -> Self::Id;

    /// The start or the end of the text, which occurs only within runs.
    fn boundary(&mut self, key: u64, name: &str) -> Self::Id;

    /// At most so many terms come before the next call.
    fn expect(&mut self, _terms: usize) {}
}

/// The buffers of the walk.
#[derive(Default)]
pub(crate) struct Cutter {
    tokens: Tokens,
    /// The text with single spaces, for character n-grams.
    spaced: String,
}

impl Cutter {
    /// Gives the terms of `text` to the `sink`, and returns the number of its tokens.
    #[inline(never)]
    pub(crate) fn cut(&mut self, tokenizer: Tokenizer, text: &str, sink: &mut impl Sink) -> usize {
        self.tokens.find(text);
        let tokens = self.tokens.starts.len();
        if tokens == 0 {
            return 0;
        }
        match tokenizer.word_ngrams {
            0 => {}
            // The default gets a copy of the loop in which the length of the runs is known.
            2 => walk(&self.tokens, 2, sink),
            longest => walk(&self.tokens, usize::from(longest).min(LONGEST_RUN), sink),
        }
        if let Some((shortest, longest)) = tokenizer.char_ngrams {
            fold(text, &mut self.spaced);
            give_characters(
                &self.spaced,
                TermKind::Characters,
                shortest.into(),
                longest.into(),
                sink,
            );
        }
        tokens
    }
}

#[inline(always)]
fn walk<S: Sink>(tokens: &Tokens, longest_run: usize, sink: &mut S) {
    let bytes = tokens.folded.as_bytes();
    let boundary = |name: &str, sink: &mut S| {
        let key = key_of(TermKind::Token, name.as_bytes());
        (key, sink.boundary(key, name))
    };
    let mut runs = Runs {
        ending_here: [boundary(START, sink); LONGEST_RUN],
        count: 1,
        longest: longest_run,
    };
    for (&start, &end) in tokens.starts.iter().zip(&tokens.ends) {
        sink.expect(LONGEST_RUN + PREFIX_LENGTHS.len());
        let span = start as usize..end as usize;
        let text = &bytes[span.clone()];
        let sixteen = bytes[span.start..]
            .first_chunk()
            .expect("the text is padded");
        let head = u128::from_le_bytes(*sixteen) & FIRST_BYTES[text.len().min(16)];
        let key = if text.len() <= 16 {
            key_of_short(TermKind::Token, head)
        } else {
            key_of(TermKind::Token, text)
        };
        let token = (key, sink.piece(key, TermKind::Token, text));
        runs.extend(token, sink);

        let starts_in_ascii = head as u64 & 0x8080_8080_8080 == 0;
        if starts_in_ascii {
            for length in PREFIX_LENGTHS {
                let key = key_of_short(TermKind::Prefix, head & FIRST_BYTES[length]);
                sink.piece_if(
                    text.len() >= length,
                    key,
                    TermKind::Prefix,
                    &sixteen[..length],
                );
            }
        } else {
            give_parts(&tokens.folded[span], sink);
        }
    }
    sink.expect(LONGEST_RUN);
    let end = boundary(END, sink);
    runs.extend(end, sink);
}

/// The runs that end at the latest token, shortest first, each with its key.
struct Runs<Id> {
    ending_here: [(u64, Id); LONGEST_RUN],
    count: usize,
    longest: usize,
}

impl<Id: Copy> Runs<Id> {
    #[inline(always)]
    fn extend(&mut self, token: (u64, Id), sink: &mut impl Sink<Id = Id>) {
        self.count = (self.count + 1).min(self.longest);
        for length in (1..self.longest).rev() {
            if length < self.count {
                let (first_key, first) = self.ending_here[length - 1];
                let key = key_of_run(first_key, token.0);
                self.ending_here[length] = (key, sink.run(key, first, token.1));
            }
        }
        self.ending_here[0] = token;
    }
}

/// The prefixes of a word in any script. A Korean word carries its particles and endings along, so
/// it gives its syllables instead.
fn give_parts(word: &str, sink: &mut impl Sink) {
    if word
        .chars()
        .next()
        .is_some_and(|first| class_of(first) == Class::Syllable)
    {
        give_characters(word, TermKind::Syllables, 1, 2, sink);
        return;
    }
    for length in PREFIX_LENGTHS {
        if let Some((at, last)) = word.char_indices().nth(length - 1) {
            let prefix = &word.as_bytes()[..at + last.len_utf8()];
            sink.piece(key_of(TermKind::Prefix, prefix), TermKind::Prefix, prefix);
        }
    }
}

fn give_characters(
    text: &str,
    kind: TermKind,
    shortest: usize,
    longest: usize,
    sink: &mut impl Sink,
) {
    character_ngrams(text, shortest, longest, &mut |ngram| {
        sink.expect(1);
        sink.piece(key_of(kind, ngram.as_bytes()), kind, ngram.as_bytes());
    });
}
