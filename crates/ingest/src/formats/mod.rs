//! One small reader a format, and the choice among them.

mod libsvm;
mod rcv1;

use crate::block::{Block, Fault};
use crate::chunks::Chunker;
use crate::qrels::Qrels;
use crate::{Error, Options, Result};

/// The layout of a text input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `label index:value ...`
    Libsvm,
    /// RCV1's `lyrl2004_tokens_*.dat`.
    Rcv1Tokens,
    /// RCV1's `lyrl2004_vectors_*.dat`.
    Rcv1Vectors,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Libsvm, Self::Rcv1Tokens, Self::Rcv1Vectors];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Libsvm => "libsvm",
            Self::Rcv1Tokens => "rcv1-tokens",
            Self::Rcv1Vectors => "rcv1-vectors",
        }
    }

    /// Whether features go by number, and not by name.
    pub(crate) fn has_indices(self) -> bool {
        matches!(self, Self::Libsvm | Self::Rcv1Vectors)
    }
}

/// Parses the chunks of one input.
pub(crate) struct Parser<'a> {
    pub format: Format,
    qrels: Option<&'a Qrels>,
}

impl<'a> Parser<'a> {
    pub(crate) fn choose(text: &mut Chunker<'_>, qrels: Option<&'a Qrels>, options: &Options) -> Result<Self> {
        let format = options.format.unwrap_or_else(|| match text.head() {
            head if rcv1::looks_like_tokens(head) => Format::Rcv1Tokens,
            head if qrels.is_some() || rcv1::looks_like_vectors(head) => Format::Rcv1Vectors,
            _ => Format::Libsvm,
        });
        if qrels.is_some() && format == Format::Libsvm {
            return Err(Error::Options("--qrels labels only RCV1's tokens and vectors; leave it out".into()));
        }
        Ok(Self { format, qrels })
    }

    /// The length of the whole records that start `lines`.
    pub(crate) fn whole_records(&self, lines: &str) -> usize {
        match self.format {
            Format::Rcv1Tokens => rcv1::whole_documents(lines),
            _ => lines.len(),
        }
    }

    pub(crate) fn parse(&self, chunk: &str, starts_input: bool, block: &mut Block) -> Result<(), Fault> {
        match self.format {
            Format::Libsvm => libsvm::parse(chunk, starts_input, block),
            Format::Rcv1Tokens => rcv1::parse_tokens(chunk, self.qrels, block),
            Format::Rcv1Vectors => rcv1::parse_vectors(chunk, self.qrels, block),
        }
    }
}

/// The lines of `chunk` that hold more than white space, trimmed.
pub(crate) fn filled_lines(chunk: &str) -> impl Iterator<Item = &str> {
    // Files that were joined by `cat` have a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
    let is_padding = |c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}';
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', chunk.as_bytes()).chain([chunk.len()]);
    ends.map(move |end| chunk[std::mem::replace(&mut start, end + 1)..end].trim_matches(is_padding)).filter(|line| !line.is_empty())
}

/// The first word of `text`, and what follows the white space after it.
fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, &text[text.len()..]), |(word, rest)| (word, rest.trim_start()))
}

/// A finite number, or what is wrong with it.
fn parse_value(text: &str) -> Result<f32, &'static str> {
    match fast_float2::parse::<f32, _>(text) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err("its value is not a finite 32-bit number; replace it, or leave the entry out"),
        Err(_) if text.is_empty() => Err("its value is missing; write one after the colon"),
        Err(_) if text.contains(',') => Err("its value has a comma; write decimals with a point, and nothing between digits"),
        Err(_) => Err("its value is not a number; write one such as 0.5"),
    }
}
