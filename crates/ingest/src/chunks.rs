//! Cuts a text into chunks of whole records, for threads to parse.

use std::io::{self, Read};
use std::mem;
use std::path::{Path, PathBuf};

use memchr::{memchr, memchr_iter, memrchr};

use crate::decode::{self, Decoder};
use crate::source::{Bytes, Source, read_error};
use crate::{Error, MAX_RECORD, Options, Result};

/// Small enough to stay in cache from reading to parsing.
const CHUNK: usize = 256 << 10;

/// Some whole records.
#[derive(Default)]
pub(crate) struct Chunk {
    pub text: String,
    /// The number of its first line in the input.
    pub line: u64,
}

pub(crate) struct Chunker<'a> {
    name: PathBuf,
    bytes: Bytes,
    is_compressed: bool,
    /// Hand on the lines that have arrived, and do not wait for a full chunk.
    pub prompt: bool,
    options: &'a Options,
    decoder: Decoder,
    /// Whether lines end in a lone carriage return; decided by the first lines.
    old_mac: Option<bool>,
    /// Bytes after the last whole line.
    unfinished_line: Vec<u8>,
    /// Whole lines that were not handed on yet.
    pending: String,
    line: u64,
    ended: bool,
}

impl<'a> Chunker<'a> {
    pub(crate) fn new(source: Source, prompt: bool, options: &'a Options) -> Result<Self> {
        let mut chunker = Self {
            bytes: decode::transcoded(source.bytes, &source.head, decode::named_encoding(options)?),
            name: source.name,
            is_compressed: source.is_compressed,
            prompt: prompt && source.is_pipe,
            options,
            decoder: Decoder::default(),
            old_mac: None,
            unfinished_line: Vec::new(),
            pending: String::new(),
            line: 1,
            ended: false,
        };
        chunker.read_more(Vec::new())?;
        if chunker.pending.starts_with('\u{feff}') {
            chunker.pending.remove(0);
        }
        Ok(chunker)
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// The lines that the next chunk will start with.
    pub(crate) fn head(&self) -> &str {
        &self.pending
    }

    /// Fills `chunk`, or returns false at the end. `whole` gives the length of the whole records
    /// that start a text.
    pub(crate) fn next(
        &mut self,
        chunk: &mut Chunk,
        whole: impl Fn(&str) -> usize,
    ) -> Result<bool> {
        let mut spare = mem::take(&mut chunk.text).into_bytes();
        let length = loop {
            match if self.ended {
                self.pending.len()
            } else {
                whole(&self.pending)
            } {
                0 if self.ended => return Ok(false),
                0 if self.pending.len() > MAX_RECORD => return Err(self.too_long(self.line)),
                0 => self.read_more(mem::take(&mut spare))?,
                length => break length,
            }
        };
        let rest = self.pending.split_off(length);
        *chunk = Chunk {
            text: mem::replace(&mut self.pending, rest),
            line: self.line,
        };
        self.line += count_lines(&chunk.text);
        Ok(true)
    }

    /// Adds at least one line to `pending`, unless the input ends. `buffer` is memory to reuse.
    fn read_more(&mut self, mut buffer: Vec<u8>) -> Result<()> {
        let mut filled = self.unfinished_line.len();
        // Reading as much again as is pending keeps a long record from being searched over and
        // over.
        let mut wanted = filled + CHUNK.max(self.pending.len());
        buffer.resize(wanted, 0);
        buffer[..filled].copy_from_slice(&self.unfinished_line);
        let end = loop {
            let start = filled;
            filled += self
                .fill(&mut buffer[start..])
                .map_err(|fault| read_error(&self.name, self.is_compressed, fault))?;
            self.mend_line_ends(&mut buffer[..filled]);
            if memchr(b'\n', &buffer[start..filled]).map_or(filled, |first| start + first)
                > MAX_RECORD
            {
                return Err(self.too_long(self.line + count_lines(&self.pending)));
            }
            match memrchr(b'\n', &buffer[start..filled]) {
                _ if self.ended => break filled,
                Some(last) => break start + last + 1,
                None if filled == wanted => {
                    wanted = (2 * wanted).min(MAX_RECORD + CHUNK);
                    buffer.resize(wanted, 0);
                }
                None => {}
            }
        };
        self.unfinished_line = buffer[end..filled].to_vec();
        buffer.truncate(end);

        let before = self.decoder;
        let text = self.decoder.decode(buffer);
        if let Some(note) = self.decoder.note().filter(|_| self.decoder != before) {
            self.options
                .note(&format!("{}: {note}", self.name.display()));
        }
        if self.pending.is_empty() {
            self.pending = text
        } else {
            self.pending += &text
        }
        Ok(())
    }

    fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() && !self.ended && !(self.prompt && filled > 0) {
            match self.bytes.read(&mut buffer[filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => filled += count,
                Err(fault) if fault.kind() == io::ErrorKind::Interrupted => {}
                Err(fault) => return Err(fault),
            }
        }
        Ok(filled)
    }

    fn mend_line_ends(&mut self, bytes: &mut [u8]) {
        if self.old_mac.is_none() {
            // A carriage return at the very end may be half of a CRLF.
            let (returns, feeds) = (
                memchr_iter(b'\r', bytes).count(),
                memchr_iter(b'\n', bytes).count(),
            );
            self.old_mac = (returns > 1 || feeds > 0).then_some(returns > 2 * feeds + 1);
        }
        if self.old_mac == Some(true) {
            bytes
                .iter_mut()
                .filter(|byte| **byte == b'\r')
                .for_each(|byte| *byte = b'\n');
        }
    }

    fn too_long(&self, line: u64) -> Error {
        let limit = MAX_RECORD >> 20;
        let problem = format!(
            "this row is longer than the limit of {limit} MiB; check the line ends and the quotes"
        );
        Error::Line {
            path: self.name.clone(),
            line,
            problem,
        }
    }
}

pub(crate) fn count_lines(text: &str) -> u64 {
    memchr_iter(b'\n', text.as_bytes()).count() as u64
}
