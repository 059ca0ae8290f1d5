//! The pieces of a word, through which one that training never saw still counts.

use super::key::key_of_padded;
use super::key::{TermKind, is_korean, key_of, key_of_short};
use super::sink::TermSink;
use crate::text::characters::MAX_WORD;
use crate::text::spelling::{Spelling, without_tonos};

/// Under the robust recipe, so many distinct tokens of a text give all their pieces. A longer text
/// has enough whole words, and its further ones give just a stem.
const WORDS_IN_PIECES: usize = 32;
const PREFIX_LENGTHS: &[usize] = &[3, 4, 6];
const STEM_LENGTH: usize = 6;
const SUFFIX_LENGTHS: [usize; 2] = [2, 3];
const INNER_LENGTH: usize = 3;

/// Which pieces a word gives. It gives none that is longer than itself.
#[derive(Clone, Copy)]
pub(super) struct Pieces {
    prefix_lengths: &'static [usize],
    /// Whether it gives its suffixes and its inner runs.
    has_the_rest: bool,
    spelling: Spelling,
}

impl Pieces {
    /// For a word that follows so many distinct `earlier` tokens.
    #[inline(always)]
    pub(super) fn of_word(earlier: usize, spelling: Spelling) -> Self {
        let (prefix_lengths, has_the_rest) = match spelling {
            Spelling::Normalised => (PREFIX_LENGTHS, false),
            Spelling::AsRead if earlier < WORDS_IN_PIECES => (PREFIX_LENGTHS, true),
            Spelling::AsRead => (&[STEM_LENGTH][..], false),
        };
        Self {
            prefix_lengths,
            has_the_rest,
            spelling,
        }
    }

    /// For the word of `length` bytes with which `text` starts. At least 16 bytes follow it.
    #[inline(always)]
    pub(super) fn give(self, text: &str, length: usize, count: u32, sink: &mut impl TermSink) {
        sink.expect(2 * MAX_WORD);
        let eight_from = |start: usize| {
            let eight = text.as_bytes()[start..].first_chunk();
            u64::from_le_bytes(*eight.expect("the text is padded"))
        };
        let mut high_bits = eight_from(0) & first_bytes(length.min(8));
        if length > 8 {
            high_bits |= eight_from(length - 8);
        }
        let is_ascii =
            high_bits & 0x8080_8080_8080_8080 == 0 && (length <= 16 || text[..length].is_ascii());
        if !is_ascii {
            return self.give_in_any_script(text, length, count, sink);
        }
        self.for_each(length, |kind, start, bytes, fits| {
            let key = key_of_short(kind, (eight_from(start) & first_bytes(bytes)).into());
            let write_name = |name: &mut String| kind.write_name(&text[start..][..bytes], name);
            sink.term(key, count * u32::from(fits), write_name);
        });
    }

    /// As [`give`](Self::give). At least 16 bytes follow the word.
    fn give_in_any_script(self, text: &str, length: usize, count: u32, sink: &mut impl TermSink) {
        let word = &text[..length];
        let is_korean = is_korean(word);
        if !is_korean
            && self.spelling == Spelling::AsRead
            && let Some(mut bare) = without_tonos(word)
        {
            give_text(TermKind::Token, &bare, count, sink);
            let length = bare.len();
            bare.extend([' '; 16]);
            return self.give_in_any_script(&bare, length, count, sink);
        }
        let mut starts = [0; MAX_WORD + 2];
        let mut characters = 0;
        for (at, &byte) in word.as_bytes().iter().enumerate() {
            starts[characters] = at as u8;
            let continues_a_character = byte & 0xc0 == 0x80;
            characters += usize::from(!continues_a_character);
        }
        starts[characters] = length as u8;
        let mut give = |kind: TermKind, first: usize, characters: usize| {
            let (start, end) = (
                usize::from(starts[first]),
                usize::from(starts[first + characters]),
            );
            let key = key_of_padded(kind, &text.as_bytes()[start..], end - start);
            sink.term(key, count, |name| kind.write_name(&text[start..end], name));
        };
        if !is_korean {
            return self.for_each(characters, |kind, first, length, fits| {
                if fits {
                    give(kind, first, length)
                }
            });
        }
        // A Korean word carries its particles and endings along, so it gives its syllables instead.
        for first in 0..characters {
            give(TermKind::Syllables, first, 1);
            if first + 1 < characters {
                give(TermKind::Syllables, first, 2);
            }
        }
    }

    /// Gives `visit` each piece of a word of so many `characters`: its kind, its first character,
    /// its length, and whether the word is long enough for it.
    #[inline(always)]
    fn for_each(self, characters: usize, mut visit: impl FnMut(TermKind, usize, usize, bool)) {
        for &length in self.prefix_lengths {
            visit(TermKind::Prefix, 0, length, characters >= length);
        }
        if !self.has_the_rest || characters < INNER_LENGTH {
            return;
        }
        for length in SUFFIX_LENGTHS {
            visit(TermKind::Suffix, characters - length, length, true);
        }
        for first in 1..characters - INNER_LENGTH {
            visit(TermKind::Inner, first, INNER_LENGTH, true);
        }
    }
}

/// A mask for the first 1 to 8 bytes of a number.
#[inline(always)]
fn first_bytes(count: usize) -> u64 {
    u64::MAX >> (64 - 8 * count)
}

#[inline]
pub(super) fn give_text(kind: TermKind, text: &str, count: u32, sink: &mut impl TermSink) {
    let write_name = |name: &mut String| kind.write_name(text, name);
    sink.term(key_of(kind, text.as_bytes()), count, write_name);
}
