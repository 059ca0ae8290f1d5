//! Tells one JSON document from JSON Lines, and reads it.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::mem;

use encoding_rs::Encoding;
use serde::de::IgnoredAny;

use super::layout::JsonLayout;
use crate::bytes::source::{Bytes, Source};
use crate::containers::feed::{Outcome, feed};
use crate::format::Format;
use crate::limits::{MAX_IN_MEMORY, MAX_RECORD};
use crate::messages::{ContainerFault, Note};
use crate::options::Options;

const BOM: &[u8] = "\u{feff}".as_bytes();
/// How much of a document that starts like JSON Lines is checked.
const CHECKED: u64 = 64 << 10;

/// Whether `source` is one document. It gives all its bytes afterwards. With `prompt`, a first line
/// that may be a whole record is not waited past.
pub(crate) fn is_document(
    source: &mut Source,
    prompt: bool,
    encoding: Option<&'static Encoding>,
    options: &Options,
) -> io::Result<bool> {
    let may_be_json = matches!(options.format, None | Some(Format::JsonLines));
    // Byte-order marks and the zeros of UTF-16 are passed over.
    let first = source.head.iter().find(|byte| byte.is_ascii_graphic());
    if !may_be_json || !matches!(first, Some(b'[' | b'{')) {
        return Ok(false);
    }
    source.transcode(encoding);
    let mut start = Start {
        seen: Vec::new(),
        rest: BufReader::new(mem::replace(&mut source.bytes, Box::new(io::empty()))),
    };
    let answer = start.is_document(prompt && source.is_pipe, &text_keys(options));
    source.bytes = Box::new(Cursor::new(start.seen).chain(start.rest));
    answer
}

/// The start of an input, read no further than needed.
struct Start {
    seen: Vec<u8>,
    rest: BufReader<Bytes>,
}

impl Start {
    fn is_document(&mut self, prompt: bool, text_keys: &[String]) -> io::Result<bool> {
        self.add_filled_line()?;
        if self.text() == b"[" || self.text() == b"{" {
            self.add_filled_line()?;
        }
        if self.marks() == b"[{" {
            self.add_filled_line()?;
        }
        let marks = self.marks();
        if marks == b"[{\"" || (marks == b"[]" && !prompt && !self.add_filled_line()?) {
            return Ok(true);
        }
        if marks.starts_with(b"[\"") || marks.starts_with(b"[[") {
            let is_one_line = !self.text().contains(&b'\n');
            return Ok(!(prompt && is_one_line) && self.is_one_value()?);
        }
        if !marks.starts_with(b"{\"") {
            return Ok(false);
        }
        let is_spread = self.text().contains(&b'\n');
        if is_spread || self.seen.len() > MAX_RECORD {
            return Ok(true);
        }
        match JsonLayout::of(self.text(), text_keys) {
            Some(JsonLayout::Single(_)) => Ok(false),
            Some(JsonLayout::Columns(_)) if prompt => Ok(false),
            Some(_) => Ok(!self.add_filled_line()?),
            None => self.goes_on_as_json(),
        }
    }

    /// Whether the input is one JSON value, as far as is checked. Lines of text may start as one.
    fn is_one_value(&mut self) -> io::Result<bool> {
        let has_ended =
            (&mut self.rest).take(CHECKED).read_to_end(&mut self.seen)? < CHECKED as usize;
        let parsed = serde_json::from_slice::<IgnoredAny>(self.text());
        Ok(parsed.map_or_else(|fault| fault.is_eof() && !has_ended, |_| true))
    }

    /// Whether the lines after an unclosed first one continue it. If not, it is a damaged row.
    fn goes_on_as_json(&mut self) -> io::Result<bool> {
        if !self.add_filled_line()? {
            return Ok(false);
        }
        (&mut self.rest).take(CHECKED).read_to_end(&mut self.seen)?;
        let mut values =
            serde_json::Deserializer::from_slice(self.text()).into_iter::<IgnoredAny>();
        Ok(match values.next() {
            Some(Err(fault)) => fault.is_eof(),
            _ => true,
        })
    }

    /// Reads to the end of the next line that is not blank, and returns whether there is one.
    fn add_filled_line(&mut self) -> io::Result<bool> {
        let before = self.text().len();
        while self.seen.len() <= MAX_RECORD {
            let start = self.seen.len();
            let mut line = (&mut self.rest).take(MAX_RECORD as u64 + 1);
            if line.read_until(b'\n', &mut self.seen)? == 0 {
                return Ok(false);
            }
            if !self.seen[start..].trim_ascii().is_empty() && self.text().len() > before {
                break;
            }
        }
        Ok(true)
    }

    fn text(&self) -> &[u8] {
        without_bom(&self.seen).trim_ascii()
    }

    /// The first three bytes that are not blank.
    fn marks(&self) -> Vec<u8> {
        let marks = self.text().iter().filter(|it| !it.is_ascii_whitespace());
        marks.copied().take(3).collect()
    }
}

fn without_bom(text: &[u8]) -> &[u8] {
    text.strip_prefix(BOM).unwrap_or(text)
}

/// The keys that mark an object as a record.
fn text_keys(options: &Options) -> Vec<String> {
    let mut keys = vec!["text".to_owned()];
    keys.extend_from_slice(&options.text_columns);
    if let Some(earlier) = options.earlier_choice() {
        keys.extend_from_slice(&earlier.texts);
    }
    keys
}

/// The records of the document in `source`, one on each line.
pub(crate) fn read(source: Source, options: &Options) -> Outcome<Bytes> {
    let mut text = Vec::new();
    if let Some(path) = source.plain_file() {
        let length = path.metadata().map_err(ContainerFault::System)?.len();
        if length > MAX_IN_MEMORY {
            return Err(ContainerFault::JsonTooLarge);
        }
        text.reserve(length as usize + 1);
    }
    let length = source
        .bytes
        .take(MAX_IN_MEMORY + 1)
        .read_to_end(&mut text)?;
    if length as u64 > MAX_IN_MEMORY {
        return Err(ContainerFault::JsonTooLarge);
    }
    let input = source.name;
    let options = options.clone();
    feed(move |out| {
        let layout = JsonLayout::of(without_bom(&text), &text_keys(&options));
        let layout = layout.ok_or_else(|| {
            match serde_json::from_slice::<IgnoredAny>(without_bom(&text)) {
                Err(cause) => ContainerFault::NotJson(cause),
                Ok(_) => ContainerFault::damaged("it holds no records"),
            }
        })?;
        if let JsonLayout::Nested(lists) = &layout {
            let others: Vec<String> = lists[1..].iter().map(|list| list.path.clone()).collect();
            options.note(Note::RecordsUnderKey {
                input: &input,
                key: &lists[0].path,
                others: &others,
            });
        }
        if let Some(key) = layout.examples_key(&text_keys(&options)) {
            options.note(Note::RowForEachExample { input: &input, key });
            return Ok(layout.write_examples(key, out)?);
        }
        Ok(layout.write_lines(out)?)
    })
}
