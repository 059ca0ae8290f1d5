//! From tokens to terms. Both recipes go through this one walk, in training and in scoring.

use super::key::key_of_padded;
use std::collections::HashMap;

use crate::{Recipe, Weighting};

use super::key::{END, START, TermKind, key_of, key_of_run};
use super::pieces::{Pieces, give_text};
use super::repeats::Repeats;
use super::sink::TermSink;
use super::tokens::Tokens;
use super::value::damped;
use super::windows::{WINDOW, windows};
use crate::text::characters::character_ngrams;
use crate::text::spelling::{Spelling, without_entities};

const LONGEST_RUN: usize = 8;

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
        let mut unescaped = std::mem::take(&mut self.unescaped);
        let (spelling, text) = if is_robust {
            (Spelling::AsRead, without_entities(text, &mut unescaped))
        } else {
            (Spelling::Normalised, text)
        };
        let longest_run = usize::from(tokenizer.word_ngrams).min(LONGEST_RUN);
        let length = if text.len() <= WINDOW {
            self.cut_whole(text, spelling, longest_run, sink)
        } else {
            self.cut_in_windows(text, WINDOW, spelling, longest_run, sink)
        };
        if let Some((shortest, longest)) = tokenizer.char_ngrams
            && length > 0.0
        {
            spelling.fold(text, &mut self.spaced);
            let mut give = |ngram: &str| {
                sink.expect(1);
                give_text(TermKind::Characters, ngram, 1, sink);
            };
            character_ngrams(&self.spaced, shortest.into(), longest.into(), &mut give);
        }
        self.unescaped = unescaped;
        length
    }

    /// Gives the terms of the text that was cut last once more, without finding its tokens again.
    /// False, and nothing is given, if it had more than tokens' terms, or was cut in windows.
    pub(crate) fn repeat(&self, recipe: &Recipe, text: &str, sink: &mut impl TermSink) -> bool {
        let tokenizer = recipe.tokenizer.unwrap_or_default();
        if tokenizer.char_ngrams.is_some() || text.len() > WINDOW || self.tokens.spans.is_empty() {
            return false;
        }
        let longest_run = usize::from(tokenizer.word_ngrams).min(LONGEST_RUN);
        let walk = self.walk(if recipe.weighting == Weighting::Robust {
            Spelling::AsRead
        } else {
            Spelling::Normalised
        });
        walk.give_terms(0, &mut 0, longest_run, sink);
        walk.give_end(longest_run, sink);
        true
    }

    #[inline(always)]
    fn cut_whole(
        &mut self,
        text: &str,
        spelling: Spelling,
        longest_run: usize,
        sink: &mut impl TermSink,
    ) -> f64 {
        self.tokens.find(text, spelling);
        if self.tokens.spans.is_empty() {
            return 0.0;
        }
        find_keys(&self.tokens, &mut self.keys);
        self.repeats.count(&mut self.keys);

        let walk = self.walk(spelling);
        match longest_run {
            0 => {}
            // The default gets a copy of the loop in which the length of the runs is known.
            2 => walk.give_terms(0, &mut 0, 2, sink),
            _ => walk.give_terms(0, &mut 0, longest_run, sink),
        }
        walk.give_end(longest_run, sink);
        walk.length(0)
    }

    /// Gives the same as [`cut_whole`](Self::cut_whole), in two passes: the first counts the tokens.
    #[cold]
    fn cut_in_windows(
        &mut self,
        text: &str,
        size: usize,
        spelling: Spelling,
        longest_run: usize,
        sink: &mut impl TermSink,
    ) -> f64 {
        let mut totals = HashMap::<u64, u32>::new();
        for window in windows(text, size) {
            self.tokens.find(window, spelling);
            find_keys(&self.tokens, &mut self.keys);
            for &key in &self.keys[1..self.keys.len() - 1] {
                *totals.entry(key).or_default() += 1;
            }
        }
        if totals.is_empty() {
            return 0.0;
        }

        let (mut length, mut earlier_words) = (0.0, 0);
        // The last tokens so far, in which a run may start.
        let mut carried = Vec::new();
        for window in windows(text, size) {
            self.tokens.find(window, spelling);
            self.tokens.prepend(&carried);
            find_keys(&self.tokens, &mut self.keys);
            let first_count = |key| totals.remove(key).unwrap_or(0);
            self.repeats.counts = self.keys.iter().map(first_count).collect();

            let walk = self.walk(spelling);
            if longest_run > 0 {
                walk.give_terms(carried.len(), &mut earlier_words, longest_run, sink);
            }
            length += walk.length(carried.len());
            let tokens = self.tokens.spans.len();
            let last = tokens.saturating_sub(LONGEST_RUN)..tokens;
            carried = last.map(|token| self.tokens.text(token).into()).collect();
        }
        self.walk(spelling).give_end(longest_run, sink);
        length
    }

    #[inline(always)]
    fn walk(&self, spelling: Spelling) -> Walk<'_> {
        Walk {
            tokens: &self.tokens,
            keys: &self.keys,
            counts: &self.repeats.counts,
            spelling,
        }
    }
}

#[inline(always)]
fn find_keys(tokens: &Tokens, keys: &mut Vec<u64>) {
    let bytes = tokens.folded.as_bytes();
    keys.clear();
    keys.push(key_of(TermKind::Token, START.as_bytes()));
    keys.extend(tokens.spans.iter().map(|span| {
        key_of_padded(
            TermKind::Token,
            &bytes[span.start as usize..],
            (span.end - span.start) as usize,
        )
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
    /// The first `skipped` tokens have had their turn. `earlier_words` counts the distinct ones so far.
    #[inline(always)]
    fn give_terms(
        &self,
        skipped: usize,
        earlier_words: &mut usize,
        longest_run: usize,
        sink: &mut impl TermSink,
    ) {
        for (span, place) in self.tokens.spans[skipped..].iter().zip(skipped + 1..) {
            let count = self.counts[place];
            sink.expect(LONGEST_RUN);
            sink.term(self.keys[place], count, |name| self.write_name(place, name));
            self.give_runs_to(place, longest_run, sink);
            if count > 0 {
                let pieces = Pieces::of_word(*earlier_words, self.spelling);
                *earlier_words += 1;
                let text = &self.tokens.folded[span.start as usize..];
                pieces.give(text, (span.end - span.start) as usize, count, sink);
            }
        }
    }

    /// The runs that the end of the text is part of.
    #[inline(always)]
    fn give_end(&self, longest_run: usize, sink: &mut impl TermSink) {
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

    /// What the values go by, without the first `skipped` tokens.
    #[inline(always)]
    fn length(&self, skipped: usize) -> f64 {
        match self.spelling {
            Spelling::AsRead => self.damped_length(),
            Spelling::Normalised => (self.tokens.spans.len() - skipped) as f64,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Default, PartialEq)]
    struct Listed(Vec<(u64, u32, String)>);

    impl TermSink for Listed {
        fn term(&mut self, key: u64, count: u32, write_name: impl FnOnce(&mut String)) {
            if count == 0 {
                return;
            }
            let mut name = String::new();
            write_name(&mut name);
            self.0.extend((count > 0).then_some((key, count, name)));
        }
    }

    #[test]
    fn windows_of_any_size_give_the_terms_of_the_whole_text() {
        const BITS: [&str; 16] = [
            "Parcel", "late", " ", "  ", "!", "!!", "<", "\u{338}", "\"", "車", "電", "です", "é",
            "😡", "_", "\u{200c}",
        ];
        let mut state = 1u64;
        let mut next_bit = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            BITS[(state >> 60) as usize]
        };
        for case in 0..600 {
            let text: String = (0..case / 2).map(|_| next_bit()).collect();
            let spelling = [Spelling::AsRead, Spelling::Normalised][case % 2];
            let (size, longest_run) = (1 + case % 23, case % 9);
            let (mut whole, mut windowed) = (Listed::default(), Listed::default());
            let mut cutter = Cutter::default();
            let length = cutter.cut_whole(&text, spelling, longest_run, &mut whole);
            let summed = cutter.cut_in_windows(&text, size, spelling, longest_run, &mut windowed);
            assert_eq!(whole, windowed, "{text:?}");
            assert!((length - summed).abs() < 1e-9, "{text:?}");
        }
    }
}
