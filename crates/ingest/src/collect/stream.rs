//! Hands on rows in a model's columns as they are read, without storing them.

use std::path::Path;

use irsmd_data::{Features, Renumbered, Row, pipeline};
use memchr::{memchr, memrchr};

use super::fit::{check_packed_fits, check_text_fits};
use super::space::{Scratch, Space};
use crate::containers::parquet::Parquet;
use crate::error::Error;
use crate::options::Options;
use crate::records::Shape;
use crate::records::block::{Block, Span};
use crate::records::input::{Input, Opener, Text};

/// An input whose rows are about to come.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened<'a> {
    /// Its name for messages.
    pub name: &'a Path,
    /// What it is, for messages: a format's name, `folder` or `.bin`.
    pub kind: &'static str,
    /// The layout of its records, if they come with its rows.
    pub shape: Option<Shape>,
    /// Whether it starts with UTF-8's byte-order mark, which is part of no record.
    pub has_byte_order_mark: bool,
    /// The file, if it is Parquet. Each of its rows gives one row.
    #[doc(hidden)]
    pub parquet: Option<&'a Parquet>,
}

/// A record as it stands in its input, decoded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Record<'a> {
    /// All but the line end.
    pub text: &'a str,
    /// Empty if the input ends without one.
    pub line_end: &'a str,
    /// How many fields a table's row has.
    pub fields: usize,
}

impl<'a> Record<'a> {
    /// The whole lines of `chunk` that `span` lies in.
    fn around(chunk: &'a str, span: &Span) -> Self {
        let bytes = chunk.as_bytes();
        let start = memrchr(b'\n', &bytes[..span.bytes.start]).map_or(0, |at| at + 1);
        let last = span.bytes.end.saturating_sub(1).max(span.bytes.start);
        let end = memchr(b'\n', &bytes[last..]).map_or(bytes.len(), |at| last + at + 1);
        let lines = &chunk[start..end];
        let text = lines.trim_end_matches(['\n', '\r']);
        Self {
            text,
            line_end: &lines[text.len()..],
            fields: span.fields,
        }
    }
}

/// What [`stream`] hands rows to. It turns them into batches, on several threads at once.
pub trait Consumer: Sync {
    /// What some rows in sequence give.
    type Batch: Default + Send;
    /// Why an input is refused.
    type Error: From<Error> + Send;

    /// Whether rows should come with their records.
    fn wants_records(&self) -> bool {
        false
    }

    /// Prepares for an input, or refuses it. An input without a byte is not announced.
    fn open(&mut self, _input: Opened<'_>) -> Result<(), Self::Error> {
        Ok(())
    }

    /// Takes a table's header, before its rows, if records are wanted.
    fn header(&self, _header: Record<'_>, _batch: &mut Self::Batch) {}

    /// Takes a row, or says what is wrong with its record, which ends the stream.
    fn row(
        &self,
        row: Row<'_>,
        record: Option<Record<'_>>,
        batch: &mut Self::Batch,
    ) -> Result<(), String>;
}

/// What one thread works on.
#[derive(Default)]
struct Job<T> {
    scratch: Scratch,
    unknown: u64,
    batch: T,
    refusal: Option<Error>,
}

/// Gives each row to `consumer`, and each of its batches to `emit`, which must leave it empty.
/// Batches are made in parallel, and emitted in the order of the input.
///
/// The rows have the columns of `features`; their labels mean nothing. The rows of a pipe are
/// handed on as they arrive.
pub fn stream<C: Consumer>(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    features: &Features,
    consumer: &mut C,
    mut emit: impl FnMut(&mut C::Batch) -> Result<(), C::Error> + Send,
) -> Result<(), C::Error> {
    let options = Options {
        labels_are_optional: true,
        ..options.held_out(features)
    };
    let opener = Opener::new(&options, true)?;
    let space = Space::new(features, &options);
    let mut unknown = 0;
    for path in inputs {
        let path = path.as_ref();
        let _span = tracing::info_span!("read", input = %path.display()).entered();
        let (name, input) = opener.open(path)?;
        if let Some(opened) = describe(&name, &input) {
            consumer.open(opened)?;
        }
        let consumer = &*consumer;
        let mut finish = |job: &mut Job<C::Batch>| {
            if let Some(refusal) = job.refusal.take() {
                return Err(refusal.into());
            }
            unknown += job.unknown;
            emit(&mut job.batch)
        };
        match input {
            Input::Text(text) => {
                check_text_fits(&name, text.format(), features, &options)?;
                text.for_each_block(
                    |block, job| consume_block(&name, block, &space, consumer, job),
                    |_, job| finish(job),
                )?;
            }
            Input::Packed(data) => {
                check_packed_fits(&name, data.features(), features, &options)?;
                let column_of = data.features().names.positions_in(&features.names);
                pipeline::over_shards(
                    &data,
                    |shard, (entries, job): &mut (Renumbered, Job<C::Batch>)| {
                        for row in shard.iter() {
                            entries.fill_from(row, &column_of);
                            let row = entries.row(row.labels, row.weight);
                            if let Err(problem) = consumer.row(row, None, &mut job.batch) {
                                job.refusal = Some(refusal(&name, None, problem));
                                return;
                            }
                        }
                    },
                    |(.., job)| finish(job),
                )?;
                unknown += data.unknown_entries(&column_of, &space.seen);
            }
        }
    }
    options.note_unknown(unknown);
    Ok(())
}

/// Nothing for an empty file, which has no format.
fn describe<'a>(name: &'a Path, input: &'a Input<'_>) -> Option<Opened<'a>> {
    let without_records = |kind| Opened {
        name,
        kind,
        shape: None,
        has_byte_order_mark: false,
        parquet: None,
    };
    match input {
        Input::Packed(_) => Some(without_records(".bin")),
        Input::Text(Text::Documents(_)) => Some(without_records("folder")),
        Input::Text(Text::File(file)) if file.container().is_some() => Some(Opened {
            parquet: file.parquet.as_ref(),
            ..without_records(file.container()?.name())
        }),
        Input::Text(Text::File(file)) if file.is_empty() => None,
        Input::Text(Text::File(file)) => Some(Opened {
            name,
            kind: file.format.name(),
            shape: file.shape(),
            has_byte_order_mark: file.has_byte_order_mark(),
            parquet: None,
        }),
    }
}

fn consume_block<C: Consumer>(
    name: &Path,
    block: &Block,
    space: &Space<'_>,
    consumer: &C,
    job: &mut Job<C::Batch>,
) {
    let chunk = &block.chunk;
    let mut spans = [].iter();
    if consumer.wants_records() {
        spans = block.spans.iter();
        if let Some(bytes) = block.header.clone() {
            let span = Span { bytes, fields: 0 };
            consumer.header(Record::around(&chunk.text, &span), &mut job.batch);
        }
    }
    job.unknown = space.place(block, &mut job.scratch, |row| {
        if job.refusal.is_some() {
            return;
        }
        let span = spans.next();
        let record = span.map(|span| Record::around(&chunk.text, span));
        if let Err(problem) = consumer.row(row, record, &mut job.batch) {
            let line = span.map(|span| chunk.line_at(span.bytes.start));
            job.refusal = Some(refusal(name, line, problem));
        }
    });
}

fn refusal(name: &Path, line: Option<u64>, problem: String) -> Error {
    let path = name.into();
    match line {
        Some(line) => Error::Line {
            path,
            line,
            problem,
        },
        None => Error::Input { path, problem },
    }
}
