//! One small reader a format, and the choice among them.

mod columns;
mod detect;
mod fasttext;
mod jsonl;
mod libsvm;
mod rcv1;
mod records;
mod sniff;
mod table;
mod vw;

use std::path::Path;

use irsmd_data::{ColumnChoice, Tokenizer};
use sniff::Sample;
use table::Table;

use crate::block::{Block, Fault};
use crate::error::quoted;
use crate::qrels::Qrels;
use crate::{Error, Options, Result};

/// The layout of a text input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `label index:value ...`
    Libsvm,
    /// A table, whose separator is detected.
    Csv,
    /// A table with tabs.
    Tsv,
    /// A JSON object on each line.
    JsonLines,
    /// Words, among them `__label__name`.
    FastText,
    /// Vowpal Wabbit's.
    Vw,
    /// A text on each line, without a label.
    Lines,
    /// RCV1's `lyrl2004_tokens_*.dat`.
    Rcv1Tokens,
    /// RCV1's `lyrl2004_vectors_*.dat`.
    Rcv1Vectors,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Libsvm,
        Self::Csv,
        Self::Tsv,
        Self::JsonLines,
        Self::FastText,
        Self::Vw,
        Self::Lines,
        Self::Rcv1Tokens,
        Self::Rcv1Vectors,
    ];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Libsvm => "libsvm",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::JsonLines => "jsonl",
            Self::FastText => "fasttext",
            Self::Vw => "vw",
            Self::Lines => "lines",
            Self::Rcv1Tokens => "rcv1-tokens",
            Self::Rcv1Vectors => "rcv1-vectors",
        }
    }

    /// Whether features go by number, and not by name.
    pub(crate) fn has_indices(self) -> bool {
        matches!(self, Self::Libsvm | Self::Rcv1Vectors)
    }

    /// Whether it holds text that must be cut into terms.
    pub(crate) fn is_raw_text(self) -> bool {
        matches!(
            self,
            Self::Csv | Self::Tsv | Self::JsonLines | Self::FastText | Self::Lines
        )
    }
}

/// Parses the chunks of one input.
pub(crate) struct Parser<'a> {
    pub format: Format,
    /// The columns that were chosen, if the input has any.
    pub choice: Option<ColumnChoice>,
    layout: Layout,
    tokenizer: Tokenizer,
    qrels: Option<&'a Qrels>,
}

/// What the first lines decided, beyond the format.
enum Layout {
    Fixed,
    Table(Box<Table>),
    Objects(jsonl::Keys),
}

impl<'a> Parser<'a> {
    /// Decides how to read the input `name`, which starts with `head`, and tells the user.
    pub(crate) fn choose(
        name: &Path,
        head: &str,
        qrels: Option<&'a Qrels>,
        options: &Options,
    ) -> Result<Self> {
        let refuse = |problem| Error::input(name, problem);
        let sample = |format| {
            Sample::best(
                head,
                options
                    .separator
                    .or((format == Some(Format::Tsv)).then_some(b'\t')),
                options,
            )
        };
        let known = options
            .format
            .map_or_else(
                || detect::self_evident(head, options),
                |given| Ok(Some(given)),
            )
            .map_err(refuse)?;
        let sample = matches!(known, None | Some(Format::Csv | Format::Tsv)).then(|| sample(known));
        let format = match (known, &sample) {
            (Some(format), _) => format,
            (_, Some(sample))
                if options.labels_are_optional
                    && !detect::is_table_to_predict(sample, name, options) =>
            {
                Format::Lines
            }
            (_, Some(sample)) if options.labels_are_optional || sample.is_table() => Format::Csv,
            _ if options.like.is_some() => Format::Lines,
            _ => {
                let (first, number) = head
                    .lines()
                    .zip(1..)
                    .find(|(line, _)| !line.trim().is_empty())
                    .unwrap_or(("", 1));
                let problem = format!(
                    "{}: the format is not recognised; give a label and a text in each row of a table, or name the format with --format",
                    quoted(first)
                );
                return Err(Error::Line {
                    path: name.into(),
                    line: number,
                    problem,
                });
            }
        };
        if qrels.is_some() && !matches!(format, Format::Rcv1Tokens | Format::Rcv1Vectors) {
            return Err(Error::Options(
                "--qrels labels only RCV1's tokens and vectors; leave it out".into(),
            ));
        }
        if let Some(flag) = options.flag_needing_text(format) {
            return Err(Error::Options(format!(
                "{flag} does not apply to {}, which is read as {}; leave it out",
                name.display(),
                format.name()
            )));
        }

        let (layout, choice, description) = match (format, sample) {
            _ if filled_lines(head).next().is_none() => (Layout::Fixed, None, None),
            (Format::Csv | Format::Tsv, Some(sample)) => {
                let (table, choice, description) = Table::new(&sample, options).map_err(refuse)?;
                (Layout::Table(table.into()), Some(choice), Some(description))
            }
            (Format::JsonLines, _) => {
                let (keys, description) = jsonl::Keys::new(head, options).map_err(refuse)?;
                let choice = keys.choice.clone();
                (Layout::Objects(keys), Some(choice), description)
            }
            _ => (
                Layout::Fixed,
                None,
                (options.like.is_none() && options.format.is_none())
                    .then(|| format!("read as {}", format.name())),
            ),
        };
        description
            .into_iter()
            .for_each(|description| options.note(&format!("{}: {description}", name.display())));
        Ok(Self {
            format,
            choice,
            layout,
            tokenizer: options.tokenizer(),
            qrels,
        })
    }

    /// The length of the whole records that start `lines`.
    pub(crate) fn whole_records(&self, lines: &str) -> usize {
        match (&self.layout, self.format) {
            (Layout::Table(table), _) => records::whole_records(lines, table.dialect),
            (_, Format::Rcv1Tokens) => rcv1::whole_documents(lines),
            _ => lines.len(),
        }
    }

    pub(crate) fn parse(
        &self,
        chunk: &str,
        starts_input: bool,
        block: &mut Block,
    ) -> Result<(), Fault> {
        match (&self.layout, self.format) {
            (Layout::Table(table), _) => table.parse(chunk, starts_input, self.tokenizer, block),
            (Layout::Objects(keys), _) => keys.parse(chunk, self.tokenizer, block),
            (_, Format::Libsvm) => libsvm::parse(chunk, starts_input, block),
            (_, Format::FastText) => fasttext::parse(chunk, self.tokenizer, block),
            (_, Format::Vw) => vw::parse(chunk, block),
            (_, Format::Rcv1Tokens) => rcv1::parse_tokens(chunk, self.qrels, block),
            (_, Format::Rcv1Vectors) => rcv1::parse_vectors(chunk, self.qrels, block),
            (_, Format::Lines) => {
                for line in chunk.lines() {
                    block.add_text(self.tokenizer, line);
                    block.end_row(1.0);
                }
                Ok(())
            }
            // Only an input whose first lines were blank has no layout.
            (_, Format::Csv | Format::Tsv | Format::JsonLines) => {
                filled_lines(chunk).next().map_or(Ok(()), |line| {
                    Err(Fault::in_piece(chunk, line)(
                        "too many blank lines come before the first row; remove them".into(),
                    ))
                })
            }
        }
    }
}

/// Files that were joined by `cat` have a byte-order mark in the middle, and DOS ends a file with
/// Ctrl-Z.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}' || character == '\u{1a}'
}

/// The lines of `chunk` that hold more than padding, trimmed.
fn filled_lines(chunk: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', chunk.as_bytes()).chain([chunk.len()]);
    ends.map(move |end| chunk[std::mem::replace(&mut start, end + 1)..end].trim_matches(is_padding))
        .filter(|line| !line.is_empty())
}

/// Where `piece`, a slice of `chunk`, starts in it.
pub(crate) fn offset_in(chunk: &str, piece: &str) -> usize {
    piece.as_ptr().addr() - chunk.as_ptr().addr()
}

/// The first word of `text`, and what follows the white space after it.
fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, &text[text.len()..]), |(word, rest)| {
            (word, rest.trim_start())
        })
}

/// Adds the labels of one cell, unless labels are `ignored`.
fn add_labels(
    cell: &str,
    separator: Option<char>,
    ignored: bool,
    block: &mut Block,
) -> Result<(), String> {
    match separator {
        _ if ignored => Ok(()),
        Some(separator) => cell
            .split(separator)
            .try_for_each(|label| block.add_label(label)),
        None => block.add_label(cell),
    }
}

fn parse_weight(text: &str) -> Result<f32, String> {
    let weight = parse_value(text).ok().filter(|&weight| weight >= 0.0);
    weight.ok_or_else(|| {
        format!(
            "{}: a row's weight must be a finite number, 0 or more, with a point for decimals",
            quoted(text)
        )
    })
}

/// A finite number, or what is wrong with it.
fn parse_value(text: &str) -> Result<f32, &'static str> {
    match fast_float2::parse::<f32, _>(text) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err("its value is not a finite 32-bit number; replace it, or leave the entry out"),
        Err(_) if text.is_empty() => Err("its value is missing; write one after the colon"),
        Err(_) if text.contains(',') => {
            Err("its value has a comma; write decimals with a point, and nothing between digits")
        }
        Err(_) => Err("its value is not a number; write one such as 0.5"),
    }
}
