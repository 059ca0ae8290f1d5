//! Folds a text, and finds its tokens.
//!
//! A token is a word, a character of a script without spaces, or a mark. A mark that is repeated,
//! however often, is one token of two marks; as read, a repeated emoji is just the one. Double
//! quotes count as spaces, so that a field means the same whether or not it was quoted.

use std::ops::Range;

use wide::{i8x16, u8x16};

use crate::text::characters::{Class, MAX_WORD, class_of, cut_to};
use crate::text::spelling::Spelling;

/// Spaces after the text, so that whole vectors can be read from anywhere in it.
const PADDING: usize = 2 * STRETCH;
/// The bytes whose classes fit in one `u64` of bits.
const STRETCH: usize = 64;

#[derive(Default)]
pub(super) struct Tokens {
    /// A space, the folded text, and the padding.
    pub folded: String,
    /// Where each token lies in `folded`.
    pub spans: Vec<Range<u32>>,
    /// Where the tokens would start and end, if all characters beyond ASCII were letters.
    rough_starts: Vec<u32>,
    rough_ends: Vec<u32>,
}

impl Tokens {
    #[inline]
    pub(super) fn find(&mut self, text: &str, spelling: Spelling) {
        self.fold(text, spelling);
        self.find_roughly();
        self.spans.clear();
        self.spans.reserve(self.rough_starts.len());
        let bytes = self.folded.as_bytes();
        let mut ascii_until = ascii_length(bytes);
        for (&start, &end) in self.rough_starts.iter().zip(&self.rough_ends) {
            if end as usize <= ascii_until {
                let longest = LONGEST_FROM[usize::from(bytes[start as usize])];
                self.spans.push(start..end.min(start + u32::from(longest)));
            } else {
                split(&self.folded, start..end, spelling, &mut self.spans);
                ascii_until = end as usize + ascii_length(&bytes[end as usize..]);
            }
        }
    }

    pub(super) fn text(&self, token: usize) -> &str {
        let span = &self.spans[token];
        &self.folded[span.start as usize..span.end as usize]
    }

    /// Puts these tokens before the ones that were found.
    pub(super) fn prepend(&mut self, earlier: &[String]) {
        let mut spans = Vec::new();
        for token in earlier {
            let start = self.folded.len() as u32;
            self.folded.push_str(token);
            spans.push(start..self.folded.len() as u32);
        }
        self.folded.extend([' '; PADDING]);
        self.spans.splice(..0, spans);
    }

    /// Only the pieces that go beyond ASCII are folded character by character.
    fn fold(&mut self, mut text: &str, spelling: Spelling) {
        const SPACES: &str = match str::from_utf8(&[b' '; PADDING]) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        self.folded.clear();
        self.folded.push(' ');
        loop {
            let (ascii, rest) = text.as_bytes().split_at(ascii_length(text.as_bytes()));
            if rest.is_empty() {
                break;
            }
            let space_before = ascii.iter().rposition(|&byte| is_space(byte));
            let space_after = rest.iter().position(|&byte| is_space(byte));
            let start = space_before.map_or(0, |space| space + 1);
            let end = ascii.len() + space_after.unwrap_or(rest.len());
            self.folded.push_str(&text[..start]);
            spelling.fold_piece(&text[start..end], &mut self.folded);
            text = &text[end..];
        }
        self.folded.push_str(text);
        self.folded.make_ascii_lowercase();
        self.folded.push_str(SPACES);
    }

    /// Classifies 64 bytes at a time, with no branch for each byte.
    fn find_roughly(&mut self) {
        self.rough_starts.clear();
        self.rough_ends.clear();
        let bytes = self.folded.as_bytes();
        let mut was_word = 0;
        let mut was_token = 0;
        for first in (1..=bytes.len() - PADDING).step_by(STRETCH) {
            let Bits { word, mark, repeat } = Bits::of(&bytes[first - 1..first + STRETCH]);
            let token = word | mark;
            let goes_on = (word & (word << 1 | was_word)) | (mark & repeat);
            let ends = (token << 1 | was_token) & !goes_on;
            push_places(&mut self.rough_starts, first, token & !goes_on);
            push_places(&mut self.rough_ends, first, ends);
            was_word = word >> 63;
            was_token = token >> 63;
        }
    }
}

/// Appends the tokens within a `rough` one of any script.
fn split(folded: &str, rough: Range<u32>, spelling: Spelling, spans: &mut Vec<Range<u32>>) {
    // The character that follows is ASCII, and ends the last token.
    let text = &folded[rough.start as usize..=rough.end as usize];
    let marks = if spelling == Spelling::AsRead { 1 } else { 2 };
    let mut start = 0;
    let mut previous = ' ';
    let mut open = Class::Gap;
    for (at, character) in text.char_indices() {
        let class = class_of(character);
        let goes_on = match class {
            Class::Letter | Class::Syllable => class == open,
            Class::Unspaced => false,
            Class::Gap | Class::Symbol => character == previous,
        };
        if goes_on {
            continue;
        }
        if at > 0 {
            let longest = match open {
                Class::Gap | Class::Symbol => marks * previous.len_utf8(),
                _ => MAX_WORD,
            };
            let first = rough.start + start as u32;
            spans.push(first..first + cut_to(&text[start..at], longest).len() as u32);
        }
        start = at;
        previous = character;
        open = class;
    }
}

/// How many bytes at the start are ASCII.
#[inline]
fn ascii_length(bytes: &[u8]) -> usize {
    let (vectors, tail) = bytes.as_chunks::<16>();
    for (number, &vector) in vectors.iter().enumerate() {
        let beyond = u8x16::from(vector).to_bitmask();
        if beyond != 0 {
            return 16 * number + beyond.trailing_zeros() as usize;
        }
    }
    16 * vectors.len() + tail.iter().take_while(|byte| byte.is_ascii()).count()
}

const fn is_space(byte: u8) -> bool {
    byte <= b' ' || byte == b'"' || byte == 0x7f
}

/// The most bytes in a token that starts with an ASCII character.
const LONGEST_FROM: [u8; 256] = {
    let mut longest = [2; 256];
    let mut byte = 0u8;
    while byte < 128 {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            longest[byte as usize] = MAX_WORD as u8;
        }
        byte += 1;
    }
    longest
};

#[inline(always)]
fn push_places(places: &mut Vec<u32>, first: usize, mut bits: u64) {
    places.extend((0..bits.count_ones()).map(|_| {
        let place = first as u32 + bits.trailing_zeros();
        bits &= bits.wrapping_sub(1);
        place
    }));
}

/// A bit for each byte of a stretch.
#[derive(Default)]
struct Bits {
    word: u64,
    mark: u64,
    /// The byte is the same as the one before.
    repeat: u64,
}

impl Bits {
    /// `bytes` is the byte before the stretch, and then the stretch.
    #[inline(always)]
    fn of(bytes: &[u8]) -> Self {
        let load = |at: usize| -> i8x16 {
            let sixteen = bytes[at..].first_chunk().expect("the text is padded");
            wide::bytemuck::cast(u8x16::from(*sixteen))
        };
        let all = |byte: u8| i8x16::splat(byte as i8);
        let mut bits = Self::default();
        for at in (0..STRETCH).step_by(16) {
            let own = load(at + 1);
            let within = |low: u8, high: u8| own.simd_gt(all(low - 1)) & all(high + 1).simd_gt(own);
            let beyond_ascii = all(0).simd_gt(own);
            let word =
                within(b'a', b'z') | within(b'0', b'9') | own.simd_eq(all(b'_')) | beyond_ascii;
            let visible = within(b'!', b'~') & !own.simd_eq(all(b'"'));
            bits.word |= u64::from(word.to_bitmask()) << at;
            bits.mark |= u64::from((visible & !word).to_bitmask()) << at;
            bits.repeat |= u64::from(own.simd_eq(load(at)).to_bitmask()) << at;
        }
        bits
    }
}
