//! Tells how far a text follows RFC 4180, or Spark's variant of it. It looks only at the quotation
//! marks, so it is far quicker than splitting the text into fields.

use memchr::{memchr, memchr2, memrchr};

/// How a quotation mark is written inside a quoted field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Escape {
    Doubled,
    Backslash,
}

impl Escape {
    /// The one under which `text` is valid, with its [`valid_length`]. The `usual` one wins a tie.
    pub(super) fn of(text: &str, separator: u8, usual: Self) -> Option<(Self, usize)> {
        let under = |escape| Some((escape, valid_length(text, separator, escape)?));
        let other = match usual {
            Self::Doubled => Self::Backslash,
            Self::Backslash => Self::Doubled,
        };
        under(usual).or_else(|| under(other))
    }
}

/// The length of the records that start `text` and are complete, or `None` if a mark stands where
/// no writer puts one. It is less than the text's length only if a quoted field is left open.
fn valid_length(text: &str, separator: u8, escape: Escape) -> Option<usize> {
    let bytes = text.as_bytes();
    let is_border = |byte: u8| byte == separator || byte == b'\n';
    let mut record_start = 0;
    let mut at = 0;
    while let Some(distance) = memchr(b'"', &bytes[at..]) {
        let opening = at + distance;
        if opening > 0 && !is_border(bytes[opening - 1]) {
            return None;
        }
        if let Some(line_end) = memrchr(b'\n', &bytes[at..opening]) {
            record_start = at + line_end + 1;
        }
        let Some(closing) = closing_mark(bytes, opening + 1, escape) else {
            return Some(record_start);
        };
        at = closing + 1;
        match bytes[at..] {
            [] | [b'\r'] | [b'\r', b'\n', ..] => {}
            [next, ..] if is_border(next) => {}
            _ => return None,
        }
    }
    Some(bytes.len())
}

/// The first mark from `at` on that is not escaped.
pub(super) fn closing_mark(bytes: &[u8], mut at: usize, escape: Escape) -> Option<usize> {
    loop {
        let rest = bytes.get(at..)?;
        let (mark, is_escape) = match escape {
            Escape::Doubled => {
                let mark = at + memchr(b'"', rest)?;
                (mark, bytes.get(mark + 1) == Some(&b'"'))
            }
            Escape::Backslash => {
                let mark = at + memchr2(b'"', b'\\', rest)?;
                (mark, bytes[mark] == b'\\')
            }
        };
        if !is_escape {
            return Some(mark);
        }
        at = mark + 2;
    }
}

/// A quoted field without the backslashes that stand before marks and before each other.
pub(super) fn without_backslashes(field: &str) -> String {
    let mut plain = String::with_capacity(field.len());
    let mut characters = field.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && matches!(next, '"' | '\\'));
        plain.push(escaped.unwrap_or(character));
    }
    plain
}
