//! Folds a text, and finds its tokens.
//!
//! A token is a word, a character of a script without spaces, or a mark. A mark that is repeated,
//! however often, is one token of two marks. Double quotes count as spaces, so that a field means
//! the same whether or not it was quoted.

use wide::{i8x16, u8x16};

use crate::characters::{Class, MAX_WORD, class_of, cut_to, fold_piece};

/// Spaces after the text, so that whole vectors can be read from anywhere in it.
const PADDING: usize = 2 * STRETCH;
/// The bytes whose classes fit in one `u64` of bits.
const STRETCH: usize = 64;

#[derive(Default)]
pub(super) struct Tokens {
    /// A space, the folded text, and the padding.
    pub folded: String,
    /// Where each token starts in `folded`, and where it ends.
    pub starts: Vec<u32>,
    pub ends: Vec<u32>,
}

impl Tokens {
    #[inline]
    pub(super) fn find(&mut self, text: &str) {
        const SPACES: &str = match str::from_utf8(&[b' '; PADDING]) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        self.starts.clear();
        self.ends.clear();
        self.folded.clear();
        self.folded.push(' ');
        let is_ascii = text.is_ascii();
        if is_ascii {
            self.folded.push_str(text);
            self.folded.make_ascii_lowercase();
        } else {
            for piece in
                text.split(|character: char| character.is_ascii() && is_space(character as u8))
            {
                fold_piece(piece, &mut self.folded);
                self.folded.push(' ');
            }
        }
        self.folded.push_str(SPACES);
        if is_ascii || self.folded.is_ascii() {
            self.find_in_ascii();
        } else {
            self.find_in_any_script();
        }
    }

    /// Classifies 64 bytes at a time, with no branch for each byte.
    fn find_in_ascii(&mut self) {
        let bytes = self.folded.as_bytes();
        let mut was_word = 0;
        let mut was_token = 0;
        for first in (1..=bytes.len() - PADDING).step_by(STRETCH) {
            let Bits { word, mark, repeat } = Bits::of(&bytes[first - 1..first + STRETCH]);
            let token = word | mark;
            let goes_on = (word & (word << 1 | was_word)) | (mark & repeat);
            push_places(&mut self.starts, first, token & !goes_on);
            push_places(&mut self.ends, first, (token << 1 | was_token) & !goes_on);
            was_word = word >> 63;
            was_token = token >> 63;
        }
        for (end, &start) in self.ends.iter_mut().zip(&self.starts) {
            *end = (*end).min(start + u32::from(LONGEST_FROM[usize::from(bytes[start as usize])]));
        }
    }

    fn find_in_any_script(&mut self) {
        let text = &self.folded[..self.folded.len() - PADDING + 1];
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
            if !(previous.is_ascii() && is_space(previous as u8)) {
                let longest = match open {
                    Class::Gap | Class::Symbol => 2 * previous.len_utf8(),
                    _ => MAX_WORD,
                };
                self.starts.push(start as u32);
                self.ends
                    .push((start + cut_to(&text[start..at], longest).len()) as u32);
            }
            start = at;
            previous = character;
            open = class;
        }
    }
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
            let word = within(b'a', b'z') | within(b'0', b'9') | own.simd_eq(all(b'_'));
            let visible = within(b'!', b'~') & !own.simd_eq(all(b'"'));
            bits.word |= u64::from(word.to_bitmask()) << at;
            bits.mark |= u64::from((visible & !word).to_bitmask()) << at;
            bits.repeat |= u64::from(own.simd_eq(load(at)).to_bitmask()) << at;
        }
        bits
    }
}
