//! Splits CSV and TSV into records and fields.
//!
//! It follows RFC 4180, with one addition that a CSV library lacks: a quotation mark that opens a
//! field but is not properly closed is plain text. A stray one therefore never swallows the rows
//! after it.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memchr3};

use crate::records::lines::is_padding;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dialect {
    pub separator: u8,
    /// A quoted field must not hold a separator after a line break. In a TSV, that is two stray
    /// marks.
    pub wary: bool,
}

impl Dialect {
    /// The usual reading of a table with this separator.
    pub(super) fn usual(separator: u8) -> Self {
        Self {
            separator,
            wary: separator == b'\t',
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field<'a> {
    /// Without the enclosing marks, and with inner ones still doubled.
    pub raw: &'a str,
    pub is_quoted: bool,
}

impl<'a> Field<'a> {
    pub(super) fn value(self) -> Cow<'a, str> {
        let trimmed = trim(self.raw);
        if self.is_quoted && trimmed.contains('"') {
            trimmed.replace("\"\"", "\"").into()
        } else {
            trimmed.into()
        }
    }

    pub(super) fn is_blank(&self) -> bool {
        trim(self.raw).is_empty()
    }
}

fn trim(text: &str) -> &str {
    text.trim_matches(is_padding)
}

pub(super) struct Records<'a> {
    dialect: Dialect,
    text: &'a str,
    /// Where the next record starts.
    pub at: usize,
    /// Whether the last record has a quoted field that the text ends in.
    pub ran_out: bool,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, dialect: Dialect) -> Self {
        Self {
            dialect,
            text,
            at: 0,
            ran_out: false,
        }
    }

    /// Puts the fields of the next record into `fields`, or returns false at the end.
    pub(super) fn next(&mut self, fields: &mut Vec<Field<'a>>) -> bool {
        let bytes = self.text.as_bytes();
        fields.clear();
        self.ran_out = false;
        if self.at >= bytes.len() {
            return false;
        }
        loop {
            let opening = self.after_padding(self.at);
            let quoted = if bytes.get(opening) == Some(&b'"') {
                self.closing_mark(opening + 1)
            } else {
                None
            };
            let (raw, end) = match quoted {
                Some((closing, end)) => (&self.text[opening + 1..closing], end),
                None => {
                    let end = memchr2(self.dialect.separator, b'\n', &bytes[self.at..])
                        .map_or(bytes.len(), |n| self.at + n);
                    (&self.text[self.at..end], end)
                }
            };
            fields.push(Field {
                raw,
                is_quoted: quoted.is_some(),
            });
            self.at = bytes.len().min(end + 1);
            if bytes.get(end) != Some(&self.dialect.separator) {
                return true;
            }
        }
    }

    fn after_padding(&self, at: usize) -> usize {
        let rest = self.text[at..].trim_start_matches([' ', '\r', '\u{feff}']);
        self.text.len() - rest.len()
    }

    /// The mark that closes a field whose content starts at `start`, and the field's end.
    fn closing_mark(&mut self, start: usize) -> Option<(usize, usize)> {
        let bytes = self.text.as_bytes();
        let separator = self.dialect.separator;
        let mut at = start;
        let mut has_break = false;
        loop {
            let found = if self.dialect.wary {
                memchr3(b'"', b'\n', separator, &bytes[at..])
            } else {
                memchr(b'"', &bytes[at..])
            };
            let Some(mark) = found.map(|distance| at + distance) else {
                self.ran_out = true;
                return None;
            };
            at = mark + 1;
            let end = self.after_padding(at);
            let ends_field = |end: usize| {
                bytes
                    .get(end)
                    .is_none_or(|&next| next == separator || next == b'\n')
            };
            match bytes[mark] {
                b'\n' => has_break = true,
                // Some exporters write \" for a mark, so `\""` at the end of a field is that and
                // the closing mark.
                b'"' if bytes.get(at) == Some(&b'"') => {
                    let is_escaped = bytes[mark - 1] == b'\\' && bytes[start..mark].contains(&b'"');
                    let second_closes = is_escaped && ends_field(self.after_padding(at + 1));
                    if !second_closes {
                        at += 1;
                    }
                }
                b'"' if ends_field(end) => return Some((mark, end)),
                b'"' if bytes[mark - 1] == b'\\' => {}
                b'"' => return None,
                _ if has_break => return None,
                _ => {}
            }
        }
    }
}

/// The length of the records that start `lines` and cannot go on in later lines.
pub(super) fn whole_records(lines: &str, dialect: Dialect) -> usize {
    if !lines.contains('"') {
        return lines.len();
    }
    let mut records = Records::new(lines, dialect);
    let mut fields = Vec::new();
    let mut whole = 0;
    while records.next(&mut fields) && !records.ran_out {
        whole = records.at;
    }
    whole
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str, separator: u8) -> String {
        let mut records = Records::new(text, Dialect::usual(separator));
        let mut fields = Vec::new();
        let mut all = Vec::new();
        while records.next(&mut fields) {
            let values: Vec<_> = fields.iter().map(|field| field.value()).collect();
            all.push(values.join("|"));
        }
        all.join("/")
    }

    #[test]
    fn proper_quoting_is_read_by_the_standard() {
        assert_eq!(
            split("a,\"b,\"\"c\"\"\r\nd\", \"\" \r\n,\n\"e\\\"", b','),
            "a|b,\"c\"\r\nd|/|/e\\"
        );
        assert_eq!(split("a\t\"b\nc\"\n", b'\t'), "a|b\nc");
    }

    #[test]
    fn stray_marks_swallow_nothing() {
        assert_eq!(
            split("a,\"b\nc,\"d, e\"\nf,\"g\" h\n", b','),
            "a|\"b/c|d, e/f|\"g\" h"
        );
        assert_eq!(split("a\t\"b\nc\td\"\n", b'\t'), "a|\"b/c|d\"");
        assert_eq!(
            split("a,\"say \\\"b, c\\\"\"\nd,e", b','),
            "a|say \\\"b, c\\\"/d|e"
        );
    }
}
