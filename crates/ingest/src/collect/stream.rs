//! Hands on rows in a model's columns as they are read, without storing them.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use irsmd_core::{Features, Renumbered, Row};
use irsmd_data::pipeline;
use memchr::{memchr, memrchr};

use super::fit::{check_packed_fits, check_text_fits};
use super::space::{Scratch, Space};
use crate::error::Error;
use crate::options::Options;
use crate::records::block::{Block, Span};
use crate::records::input::{Input, Opener, Text};
use crate::records::skips::SkippedRecords;
use crate::records::{InputFile, Partition, Shape};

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
    /// The columns that its subfolders give.
    pub partitions: &'a [Partition],
    /// Whether it starts with UTF-8's byte-order mark, which is part of no record.
    pub has_byte_order_mark: bool,
    /// The file, if it is Parquet. Each of its rows gives one row.
    #[doc(hidden)]
    #[cfg(feature = "parquet")]
    pub parquet: Option<&'a crate::Parquet>,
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

/// What a [`Stream`] hands rows to. It turns them into batches, on several threads at once.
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

    /// Takes a row, or says what is wrong with its record. That ends the stream, unless bad records
    /// are skipped.
    fn row(
        &self,
        row: Row<'_>,
        record: Option<Record<'_>>,
        batch: &mut Self::Batch,
    ) -> Result<(), String>;

    /// Hears of a record that is skipped, in its place among the rows.
    fn skipped(&self, batch: &mut Self::Batch);
}

/// What one thread works on.
#[derive(Default)]
struct Job<T> {
    scratch: Scratch,
    unknown: u64,
    batch: T,
    refusals: Vec<Error>,
}

/// Reads inputs for one model. Several threads may each read a file through it.
pub struct Stream<'a> {
    options: &'a Options,
    features: &'a Features,
    opener: Opener<'a>,
    space: Space<'a>,
    unknown: AtomicU64,
}

impl<'a> Stream<'a> {
    /// The rows will have the columns of `features`; their labels mean nothing. The `options` must
    /// be [for prediction](Options::for_prediction).
    pub fn new(options: &'a Options, features: &'a Features) -> Result<Self, Error> {
        Ok(Self {
            options,
            features,
            opener: Opener::new(options, true)?,
            space: Space::new(features, options),
            unknown: AtomicU64::new(0),
        })
    }

    /// The `inputs`, with each folder of record files in its files.
    pub fn files(&self, inputs: &[impl AsRef<Path>]) -> Result<Vec<InputFile>, Error> {
        self.opener.files(inputs)
    }

    /// Gives each row of `file` to `consumer`, and each of its batches to `emit`, which must leave
    /// it empty. `emit` also hears how many bytes of the file are read. Batches are made on so many
    /// `threads`, and emitted in order. The rows of a pipe are handed on as they arrive.
    ///
    /// Returns false if the file is bad, and it or its end was skipped.
    pub fn read<C: Consumer>(
        &self,
        file: &InputFile,
        threads: usize,
        consumer: &mut C,
        mut emit: impl FnMut(&mut C::Batch, u64) -> Result<(), C::Error> + Send,
    ) -> Result<bool, C::Error> {
        let options = self.options;
        let _span = tracing::info_span!("read", input = ?file.path).entered();
        let Some((name, input)) = self.opener.open(file)? else {
            return Ok(false);
        };
        if let Some(opened) = describe(&name, file, &input) {
            consumer.open(opened)?;
        }
        let consumer = &*consumer;
        let mut refused = SkippedRecords::default();
        let mut finish = |job: &mut Job<C::Batch>, bytes_read: u64| {
            for refusal in job.refusals.drain(..) {
                if !options.skip_bad {
                    return Err(refusal.into());
                }
                refused.add(refusal);
            }
            self.unknown.fetch_add(job.unknown, Ordering::Relaxed);
            emit(&mut job.batch, bytes_read)
        };
        match input {
            Input::Text(mut text) => {
                if let Text::File(file) = &mut text {
                    file.threads = threads;
                }
                check_text_fits(&name, &text, self.features, options)?;

                text.for_each_block(
                    |block, job| consume_block(&name, block, &self.space, consumer, job),
                    |block, job| finish(job, block.chunk.bytes_read),
                )?;
            }
            Input::Packed(data) => {
                check_packed_fits(&name, data.features(), self.features, options)?;
                let column_of = data.features().names.positions_in(&self.features.names);
                pipeline::over_shards(
                    &data,
                    |shard, (entries, job): &mut (Renumbered, Job<C::Batch>)| {
                        for row in shard.iter() {
                            entries.fill_from(row, &column_of);
                            let row = entries.row(row.labels, row.weight);
                            if let Err(problem) = consumer.row(row, None, &mut job.batch) {
                                job.refusals.push(refusal(&name, None, problem));
                            }
                        }
                    },
                    |(.., job)| finish(job, 0),
                )?;
                let unknown = data.unknown_entries(&column_of, &self.space.seen);
                self.unknown.fetch_add(unknown, Ordering::Relaxed);
            }
        }
        self.opener.skips.add_records(&name, refused, true, options);
        Ok(!self.opener.skips.is_cut_short(&name))
    }

    /// Gives the notes on all the files together.
    pub fn finish(&self) {
        self.options
            .note_unknown(self.unknown.load(Ordering::Relaxed));
        self.options
            .note_strange_texts(self.space.strange_texts.load(Ordering::Relaxed));
        self.opener.finish();
    }
}

/// Nothing for an empty file, which has no format.
fn describe<'a>(name: &'a Path, file: &'a InputFile, input: &'a Input<'_>) -> Option<Opened<'a>> {
    let without_records = |kind| Opened {
        name,
        kind,
        shape: None,
        partitions: &file.partitions,
        has_byte_order_mark: false,
        #[cfg(feature = "parquet")]
        parquet: None,
    };
    match input {
        Input::Packed(_) => Some(without_records(".bin")),
        Input::Text(Text::Documents(_)) => Some(without_records("folder")),
        Input::Text(Text::File(text)) if text.container().is_some() => Some(Opened {
            #[cfg(feature = "parquet")]
            parquet: text.parquet.as_ref(),
            ..without_records(text.container()?.name())
        }),
        Input::Text(Text::File(text)) if text.is_empty() => None,
        Input::Text(Text::File(text)) => Some(Opened {
            shape: text.shape(),
            has_byte_order_mark: text.has_byte_order_mark(),
            ..without_records(text.format().name())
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
    let mut skipped = block.skipped.iter().peekable();
    let mut rows = 0;
    job.unknown = space.place(block, &mut job.scratch, |row| {
        while skipped
            .next_if(|record| record.rows_before == rows)
            .is_some()
        {
            consumer.skipped(&mut job.batch);
        }
        rows += 1;
        let span = spans.next();
        let record = span.map(|span| Record::around(&chunk.text, span));
        if let Err(problem) = consumer.row(row, record, &mut job.batch) {
            let line = span.map(|span| chunk.line_at(span.bytes.start));
            job.refusals.push(refusal(name, line, problem));
        }
    });
    for _ in skipped {
        consumer.skipped(&mut job.batch);
    }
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
