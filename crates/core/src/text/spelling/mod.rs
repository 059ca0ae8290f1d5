//! Brings the spellings of a word to one.

mod entities;
mod variants;

use super::unicode::fold_case;
use std::sync::atomic::{AtomicU32, Ordering};

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfkc_quick};

pub(crate) use entities::without_entities;
pub(crate) use variants::without_tonos;

/// Which spellings count as the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spelling {
    /// Those that agree in NFKC and one case.
    Normalised,
    /// Also those that differ only in the [`variants`] that a reader overlooks.
    AsRead,
}

impl Spelling {
    /// Replaces `folded` by `text`, folded, with single spaces between its pieces and at both ends.
    /// Double quotes go, so that a field means the same whether or not it was quoted.
    pub(crate) fn fold(self, text: &str, folded: &mut String) {
        folded.clear();
        folded.push(' ');
        if text.is_ascii() && self == Self::Normalised {
            return fold_ascii(text, folded);
        }
        for piece in text.split_ascii_whitespace() {
            self.fold_piece(piece, folded);
            push_folded(' ', folded);
        }
    }

    /// Appends a piece of any script, folded.
    #[inline]
    pub(crate) fn fold_piece(self, piece: &str, folded: &mut String) {
        let start = folded.len();
        // Most characters stay as they are, and a run of those is copied at once.
        let mut copied = 0;
        for (at, character) in piece.char_indices() {
            match self.folded_alone(character) {
                Some(own) if own == character && own != ' ' => {}
                Some(own) => {
                    folded.push_str(&piece[copied..at]);
                    push_folded(own, folded);
                    copied = at + character.len_utf8();
                }
                None => {
                    folded.truncate(start);
                    return self.fold_together(piece, folded);
                }
            }
        }
        folded.push_str(&piece[copied..]);
    }

    /// What a character folds to, if that is one character that its neighbours have no say in. Most
    /// are so, and a table is many times faster than normalising.
    #[inline]
    fn folded_alone(self, character: char) -> Option<char> {
        const UNKNOWN: u32 = 0;
        const NOT_ALONE: u32 = u32::MAX;
        // Filled as characters come, and without a lock, which a forked child could inherit locked.
        static FOLDED: [[AtomicU32; 0x20000]; 2] =
            [const { [const { AtomicU32::new(UNKNOWN) }; _] }; _];
        if matches!(character, '\u{ac00}'..='\u{d7a3}' | '\u{4e00}'..='\u{9fff}') {
            return Some(character);
        }
        let entry = FOLDED[self as usize].get(character as usize)?;
        let mut code = entry.load(Ordering::Relaxed);
        if code == UNKNOWN {
            code = self.work_out_alone(character).map_or(NOT_ALONE, u32::from);
            entry.store(code, Ordering::Relaxed);
        }
        char::from_u32(code)
    }

    #[cold]
    fn work_out_alone(self, character: char) -> Option<char> {
        let is_inert = |own: char| {
            canonical_combining_class(own) == 0
                && is_nfkc_quick([own].into_iter()) == IsNormalized::Yes
        };
        let text = character.to_string();
        let mut folded = String::new();
        self.fold_together(&text, &mut folded);
        let own = folded.parse::<char>().ok()?;
        (is_inert(own) && text.nfkc().all(is_inert)).then_some(own)
    }

    /// [`fold_piece`](Self::fold_piece) in full.
    fn fold_together(self, piece: &str, folded: &mut String) {
        let is_as_read = self == Self::AsRead;
        let usual = |character| {
            if is_as_read {
                variants::usual(character)
            } else {
                Some(character)
            }
        };
        // Unicode keeps ı from i.
        let in_one_case = |character: char| {
            let stays = is_as_read && character == 'ı';
            fold_case(character).map(move |folded| if stays { character } else { folded })
        };
        let cased = piece.nfkc().flat_map(in_one_case);
        for character in cased.filter_map(usual).nfc() {
            if is_dropped(character) {
                continue;
            }
            let is_space = character.is_whitespace() || character.is_control();
            push_folded(if is_space { ' ' } else { character }, folded);
        }
    }
}

/// No space follows another.
#[inline]
fn push_folded(character: char, folded: &mut String) {
    if character != ' ' || !folded.ends_with(' ') {
        folded.push(character);
    }
}

/// Double quotes, invisible marks, and the dot that İ leaves behind.
fn is_dropped(character: char) -> bool {
    matches!(character, '"' | '\u{ad}' | '\u{307}')
        || matches!(character, '\u{200c}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// What [`Spelling::fold`] does, for ASCII, and without a branch for each word.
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
                for spelling in [Spelling::Normalised, Spelling::AsRead] {
                    let mut quick = String::from(" ");
                    let mut full = quick.clone();
                    spelling.fold_piece(&piece, &mut quick);
                    spelling.fold_together(&piece, &mut full);
                    assert_eq!(quick, full, "{piece:?}");
                }
            }
        }
    }
}
