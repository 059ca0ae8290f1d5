//! From tokens to terms. Both recipes go through this one walk, in training and in scoring.

use crate::{Recipe, Weighting};

use super::key::{END, START, TermKind, key_of, key_of_run, key_of_short};
use super::pieces::{Pieces, give_text};
use super::repeats::Repeats;
use super::sink::TermSink;
use super::tokens::Tokens;
use super::value::damped;
use crate::text::characters::character_ngrams;
use crate::text::spelling::{Spelling, without_entities};

const LONGEST_RUN: usize = 8;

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

/// The buffers of the walk.
#[derive(Default)]
pub(crate) struct Cutter {
    tokens: Tokens,
    /// The keys of the start, the tokens and the end.
    keys: Vec<u64>,
    repeats: Repeats,
    /// The text without HTML's references.
    unescaped: String,
    /// The text with single spaces, for character n-grams.
    spaced: String,
}

impl Cutter {
    /// Gives the terms of `text` to the `sink`, and returns the length that their values go by.
    #[inline(never)]
    pub(crate) fn cut(&mut self, recipe: &Recipe, text: &str, sink: &mut impl TermSink) -> f64 {
        let tokenizer = recipe.tokenizer.unwrap_or_default();
        let is_robust = recipe.weighting == Weighting::Robust;
        let (spelling, text) = if is_robust {
            (
                Spelling::AsRead,
                without_entities(text, &mut self.unescaped),
            )
        } else {
            (Spelling::Normalised, text)
        };
        self.tokens.find(text, spelling);
        if self.tokens.spans.is_empty() {
            return 0.0;
        }
        find_keys(&self.tokens, &mut self.keys);
        self.repeats.count(&mut self.keys);

        let walk = Walk {
            tokens: &self.tokens,
            keys: &self.keys,
            counts: &self.repeats.counts,
            spelling,
        };
        match tokenizer.word_ngrams {
            0 => {}
            // The default gets a copy of the loop in which the length of the runs is known.
            2 => walk.give_terms(2, sink),
            longest => walk.give_terms(usize::from(longest).min(LONGEST_RUN), sink),
        }
        if let Some((shortest, longest)) = tokenizer.char_ngrams {
            spelling.fold(text, &mut self.spaced);
            let mut give = |ngram: &str| {
                sink.expect(1);
                give_text(TermKind::Characters, ngram, 1, sink);
            };
            character_ngrams(&self.spaced, shortest.into(), longest.into(), &mut give);
        }
        if is_robust {
            walk.damped_length()
        } else {
            self.tokens.spans.len() as f64
        }
    }
}

#[inline(always)]
fn find_keys(tokens: &Tokens, keys: &mut Vec<u64>) {
    let bytes = tokens.folded.as_bytes();
    keys.clear();
    keys.push(key_of(TermKind::Token, START.as_bytes()));
    keys.extend(tokens.spans.iter().map(|span| {
        let text = &bytes[span.start as usize..];
        let length = (span.end - span.start) as usize;
        let Some(mask) = FIRST_BYTES.get(length) else {
            return key_of(TermKind::Token, &text[..length]);
        };
        let sixteen = text.first_chunk().expect("the text is padded");
        key_of_short(TermKind::Token, u128::from_le_bytes(*sixteen) & mask)
    }));
    keys.push(key_of(TermKind::Token, END.as_bytes()));
}

/// A text's tokens, each at a place from 1 on. The start is at place 0, and the end follows them.
struct Walk<'a> {
    tokens: &'a Tokens,
    keys: &'a [u64],
    /// At a token's first place, how often it comes.
    counts: &'a [u32],
    spelling: Spelling,
}

impl Walk<'_> {
    /// The order of the terms is that of a row's entries, which a checkpoint's fingerprint covers.
    #[inline(always)]
    fn give_terms(&self, longest_run: usize, sink: &mut impl TermSink) {
        let mut earlier_words = 0;
        for (span, place) in self.tokens.spans.iter().zip(1..) {
            let count = self.counts[place];
            sink.expect(LONGEST_RUN);
            sink.term(self.keys[place], count, |name| self.write_name(place, name));
            self.give_runs_to(place, longest_run, sink);
            if count > 0 {
                let pieces = Pieces::of_word(earlier_words, self.spelling);
                earlier_words += 1;
                let text = &self.tokens.folded[span.start as usize..];
                pieces.give(text, (span.end - span.start) as usize, count, sink);
            }
        }
        sink.expect(LONGEST_RUN);
        self.give_runs_to(self.keys.len() - 1, longest_run, sink);
    }

    /// The runs that end at place `last`, the longest first.
    #[inline(always)]
    fn give_runs_to(&self, last: usize, longest: usize, sink: &mut impl TermSink) {
        for steps in (1..longest).rev() {
            let Some(first) = last.checked_sub(steps) else {
                continue;
            };
            let mut key = self.keys[first];
            for step in 1..steps + 1 {
                key = key_of_run(key, self.keys[first + step]);
            }
            sink.term(key, 1, |name| {
                for place in first..last {
                    self.write_name(place, name);
                    name.push(' ');
                }
                self.write_name(last, name);
            });
        }
    }

    fn write_name(&self, place: usize, name: &mut String) {
        name.push_str(match place {
            0 => START,
            _ if place == self.keys.len() - 1 => END,
            _ => self.tokens.text(place - 1),
        });
    }

    /// `Σ (1 + ln count)²` over the distinct tokens. It grows as their values do, so the values of a
    /// text that repeats itself stay as they are.
    fn damped_length(&self) -> f64 {
        // Several sums, so that no addition waits for the one before.
        let mut sums = [0.0; 4];
        for some in self.counts[1..self.counts.len() - 1].chunks(sums.len()) {
            for (sum, &count) in sums.iter_mut().zip(some) {
                *sum += f64::from(damped(count).powi(2));
            }
        }
        sums.iter().sum()
    }
}
