//! Splits CSV and TSV into records and fields.
//!
//! Text that follows RFC 4180 is read by it alone, and so is text with Spark's backslashes in place
//! of doubled marks. Other text is forgiven what a CSV library would
//! misread: a quotation mark that opens a field but is not properly closed is plain text, so it
//! never swallows the rows after it.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memchr3};

use super::standard::{self, Escape};
use crate::limits::MAX_RECORD;
use crate::records::lines::{is_padding, split_word};

/// As a separator, a space parts only a line's first word from the rest, and nothing is quoted.
pub(super) const AFTER_FIRST_WORD: u8 = b' ';

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dialect {
    pub separator: u8,
    /// As the first lines have it. Later ones may show that it is the other.
    pub escape: Escape,
    /// The input is known to break the standard, so marks that pair up may do so by chance.
    pub has_stray_marks: bool,
    /// Where the standard is broken, a quoted field must not hold a separator after a line break.
    /// In a TSV, that is two stray marks.
    pub wary: bool,
}

impl Dialect {
    /// The usual reading of a table that starts with `head`.
    pub(super) fn of(head: &str, separator: u8) -> Self {
        let valid = Escape::of(head, separator, Escape::Doubled);
        Self {
            separator,
            escape: valid.map_or(Escape::Doubled, |(escape, _)| escape),
            has_stray_marks: valid.is_none(),
            wary: separator == b'\t',
        }
    }

    /// The escape and the length of the records that start `text` and are valid, if any are.
    fn valid_start(self, text: &str) -> Option<(Escape, usize)> {
        if self.has_stray_marks {
            return None;
        }
        Escape::of(text, self.separator, self.escape)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    /// Without the enclosing marks, and with inner ones still escaped.
    pub raw: &'a str,
    /// None if it is not in quotes.
    pub quoting: Option<Escape>,
}

impl<'a> Cell<'a> {
    pub(super) fn value(self) -> Cow<'a, str> {
        let trimmed = trim(self.raw);
        match self.quoting {
            Some(Escape::Doubled) if trimmed.contains('"') => trimmed.replace("\"\"", "\"").into(),
            Some(Escape::Backslash) if trimmed.contains('\\') => {
                standard::without_backslashes(trimmed).into()
            }
            _ => trimmed.into(),
        }
    }

    /// For a recipe. Doubled marks may stay, since a mark is no term.
    pub(super) fn text(self) -> Cow<'a, str> {
        match self.quoting {
            Some(Escape::Backslash) => self.value(),
            _ => self.raw.into(),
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
    /// The records before this byte need no forgiveness.
    valid_length: usize,
    /// Of those records.
    escape: Escape,
    /// Where the next record starts.
    pub at: usize,
    /// Whether the last record has a quoted field that the text ends in.
    pub ran_out: bool,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, dialect: Dialect) -> Self {
        let (escape, valid_length) = dialect.valid_start(text).unwrap_or((Escape::Doubled, 0));
        Self {
            dialect,
            text,
            valid_length,
            escape,
            at: 0,
            ran_out: false,
        }
    }

    /// Puts the fields of the next record into `fields`, or returns false at the end.
    pub(super) fn next(&mut self, fields: &mut Vec<Cell<'a>>) -> bool {
        let bytes = self.text.as_bytes();
        fields.clear();
        self.ran_out = false;
        if self.at >= bytes.len() {
            return false;
        }
        if self.dialect.separator == AFTER_FIRST_WORD {
            self.split_after_first_word(fields);
            return true;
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
            fields.push(Cell {
                raw,
                quoting: quoted.map(|_| self.escape),
            });
            self.at = bytes.len().min(end + 1);
            if bytes.get(end) != Some(&self.dialect.separator) {
                return true;
            }
        }
    }

    fn split_after_first_word(&mut self, fields: &mut Vec<Cell<'a>>) {
        let rest = &self.text[self.at..];
        let length = memchr(b'\n', rest.as_bytes()).map_or(rest.len(), |end| end + 1);
        let (word, text) = split_word(trim(&rest[..length]));
        for raw in [word, text] {
            fields.push(Cell { raw, quoting: None });
        }
        self.at += length;
    }

    fn after_padding(&self, at: usize) -> usize {
        let rest = self.text[at..].trim_start_matches([' ', '\r', '\u{feff}']);
        self.text.len() - rest.len()
    }

    /// The mark that closes a field whose content starts at `start`, and the field's end.
    fn closing_mark(&mut self, start: usize) -> Option<(usize, usize)> {
        let bytes = self.text.as_bytes();
        if start <= self.valid_length {
            let mark = standard::closing_mark(bytes, start, self.escape)?;
            return Some((mark, self.after_padding(mark + 1)));
        }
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
    if dialect.separator == AFTER_FIRST_WORD || !lines.contains('"') {
        return lines.len();
    }
    // A mark that stays open for longer than any record is a stray one.
    if let Some((_, valid)) = dialect.valid_start(lines)
        && lines.len() - valid <= MAX_RECORD
    {
        return valid;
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
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Random;

    use super::*;

    /// Mostly plain, so that the first odd field may come anywhere.
    fn random_field(random: &mut Random) -> String {
        const PIECES: [&str; 12] = [
            "\"", "\"", "\\", "\\\"", ",", "\t", "\n", "\r\n", "\r", " ", "a", "é",
        ];
        if random.random_ratio(2, 3) {
            return "plain".into();
        }
        (0..random.random_range(0..9))
            .map(|_| PIECES[random.random_range(0..PIECES.len())])
            .collect()
    }

    fn written(rows: &[Vec<String>], separator: u8, random: &mut Random) -> String {
        let styles = [csv::QuoteStyle::Necessary, csv::QuoteStyle::Always];
        let line_ends = [csv::Terminator::CRLF, csv::Terminator::Any(b'\n')];
        let mut writer = csv::WriterBuilder::new()
            .delimiter(separator)
            .quote_style(styles[random.random_range(0..2)])
            .terminator(line_ends[random.random_range(0..2)])
            .from_writer(Vec::new());
        for row in rows {
            writer.write_record(row).unwrap();
        }
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    }

    /// Reads `text` as it arrives, a few lines at a time.
    fn read_in_chunks(text: &str, separator: u8, random: &mut Random) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let mut dialect = None;
        let mut start = 0;
        let mut end = 0;
        for line in text.split_inclusive('\n') {
            end += line.len();
            if end < text.len() && random.random_ratio(2, 3) {
                continue;
            }
            let pending = &text[start..end];
            let dialect = *dialect.get_or_insert_with(|| Dialect::of(pending, separator));
            let whole = whole_records(pending, dialect);
            let mut records = Records::new(&pending[..whole], dialect);
            let mut fields = Vec::new();
            while records.next(&mut fields) {
                rows.push(fields.iter().map(|field| field.value().into()).collect());
            }
            start += whole;
        }
        rows
    }

    #[test]
    fn whatever_the_csv_crate_writes_is_read_back() {
        let mut random = Random::seed_from_u64(1);
        for separator in [b',', b'\t', b';'].repeat(1500) {
            let width = random.random_range(1..5);
            let mut rows: Vec<Vec<String>> = (0..random.random_range(1..20))
                .map(|_| (0..width).map(|_| random_field(&mut random)).collect())
                .collect();
            let text = written(&rows, separator, &mut random);
            for field in rows.iter_mut().flatten() {
                *field = field.trim().into();
            }
            let read = read_in_chunks(&text, separator, &mut random);
            assert_eq!(read, rows, "{text:?}");
        }
    }

    fn split(text: &str, separator: u8) -> String {
        let mut records = Records::new(text, Dialect::of(text, separator));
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
        assert_eq!(split("a\t\"b\nc\td\"\ne\t5\"", b'\t'), "a|\"b/c|d\"/e|5\"");
        assert_eq!(
            split("a,\"say \\\"b, c\\\"\"\nd,e", b','),
            "a|say \"b, c\"/d|e"
        );
    }
}
