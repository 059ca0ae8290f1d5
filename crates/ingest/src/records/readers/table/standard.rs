//! Tells how far a text follows RFC 4180. It looks only at the quotation marks, so it is far
//! quicker than splitting the text into fields.

use memchr::{memchr, memrchr};

/// The length of the records that start `text` and are complete, or `None` if a mark stands where
/// no writer puts one. It is less than the text's length only if a quoted field is left open.
pub(super) fn valid_length(text: &str, separator: u8) -> Option<usize> {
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
        let Some(closing) = closing_mark(bytes, opening + 1) else {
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

/// The first mark from `at` on that is not doubled.
pub(super) fn closing_mark(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        let mark = at + memchr(b'"', &bytes[at..])?;
        if bytes.get(mark + 1) != Some(&b'"') {
            return Some(mark);
        }
        at = mark + 2;
    }
}
