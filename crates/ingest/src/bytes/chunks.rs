//! Cuts a text into chunks of whole records, for threads to parse.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::mem;
use std::path::{Path, PathBuf};

use memchr::{memchr, memchr_iter, memrchr};

use super::decode::{self, Decoder};
use super::source::{Bytes, Source, read_error};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::limits::MAX_RECORD;
use crate::messages::Fault;
use crate::options::Options;

/// Small enough to stay in cache from reading to parsing.
pub(crate) const CHUNK: usize = 256 << 10;

/// Some whole records.
#[derive(Default)]
pub(crate) struct Chunk {
    pub text: String,
    /// The number of its first line in the input.
    pub line: u64,
    /// The bytes of the file, as it is stored, that were read up to here; 0 if that is not known.
    pub bytes_read: u64,
}

impl Chunk {
    /// The number in the input of the line that holds the chunk's byte `at`.
    pub(crate) fn line_at(&self, at: usize) -> u64 {
        self.line + count_lines(self.text.get(..at).unwrap_or_default())
    }
}

pub(crate) struct Chunker<'a> {
    name: PathBuf,
    pub ending: Option<Format>,
    file: Option<File>,
    bytes: Bytes,
    is_compressed: bool,
    /// Hand on the lines that have arrived, and do not wait for a full chunk.
    pub prompt: bool,
    /// Whether the text started with UTF-8's mark, which no chunk holds.
    pub has_byte_order_mark: bool,
    options: &'a Options,
    decoder: Decoder,
    earlier_encoding: Option<&'static encoding_rs::Encoding>,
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
    pub(crate) fn new(mut source: Source, prompt: bool, options: &'a Options) -> Result<Self> {
        source.transcode(decode::named_encoding(options)?);
        let mut chunker = Self {
            bytes: source.bytes,
            name: source.name,
            ending: source.ending,
            file: source.file,
            is_compressed: source.is_compressed,
            prompt: prompt && source.is_pipe,
            options,
            decoder: Decoder::default(),
            has_byte_order_mark: false,
            earlier_encoding: decode::earlier_encoding(options),
            old_mac: None,
            unfinished_line: Vec::new(),
            pending: String::new(),
            line: 1,
            ended: false,
        };
        chunker.read_more(Vec::new())?;
        if chunker.pending.starts_with('\u{feff}') {
            chunker.pending.remove(0);
            chunker.has_byte_order_mark = true;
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
            let length = if self.ended {
                self.pending.len()
            } else {
                whole(&self.pending)
            };
            if length > 0 {
                break length;
            }
            if self.ended {
                return Ok(false);
            }
            if self.pending.len() > MAX_RECORD {
                return Err(self.too_long(self.line));
            }
            self.read_more(mem::take(&mut spare))?;
        };
        let rest = self.pending.split_off(length);
        *chunk = Chunk {
            text: mem::replace(&mut self.pending, rest),
            line: self.line,
            bytes_read: self.bytes_read(),
        };
        self.line += count_lines(&chunk.text);
        Ok(true)
    }

    fn bytes_read(&mut self) -> u64 {
        let position = self.file.as_mut().map(Seek::stream_position);
        position.and_then(io::Result::ok).unwrap_or(0)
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
            filled += self.fill(&mut buffer[start..]).map_err(|fault| {
                read_error(&self.name, self.is_compressed, fault, self.options.wording)
            })?;
            self.mend_line_ends(&mut buffer[..filled]);
            let fresh = &buffer[start..filled];
            let first_line_end = start + memchr(b'\n', fresh).unwrap_or(fresh.len());
            if first_line_end > MAX_RECORD {
                return Err(self.too_long(self.line + count_lines(&self.pending)));
            }
            if self.ended {
                break filled;
            }
            if let Some(last) = memrchr(b'\n', fresh) {
                break start + last + 1;
            }
            if filled == wanted {
                wanted = (2 * wanted).min(MAX_RECORD + CHUNK);
                buffer.resize(wanted, 0);
            }
        };
        self.unfinished_line = buffer[end..filled].to_vec();
        buffer.truncate(end);

        let before = self.decoder;
        let text = self.decoder.decode(buffer, self.earlier_encoding);
        if self.decoder != before
            && let Some(note) = self.decoder.note(&self.name)
        {
            self.options.note(note);
        }
        if self.pending.is_empty() {
            self.pending = text;
        } else {
            self.pending += &text;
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
            let returns = memchr_iter(b'\r', bytes).count();
            let feeds = memchr_iter(b'\n', bytes).count();
            // A carriage return at the very end may be half of a CRLF.
            if returns > 1 || feeds > 0 {
                self.old_mac = Some(returns > 2 * feeds + 1);
            }
        }
        if self.old_mac == Some(true) {
            for byte in bytes {
                if *byte == b'\r' {
                    *byte = b'\n';
                }
            }
        }
    }

    fn too_long(&self, line: u64) -> Error {
        self.options.fault_at(Fault::RowTooLong, &self.name, line)
    }
}

fn count_lines(text: &str) -> u64 {
    memchr_iter(b'\n', text.as_bytes()).count() as u64
}
