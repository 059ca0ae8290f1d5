//! A file or a pipe, whose chunks of text or batches of typed records become rows in parallel.

use super::readers::jsonl::JsonLines;
use super::roles::Roles;
use crate::containers::typed::{Batch, Batches, TypedSample};
use std::collections::BTreeMap;
use std::mem;
use std::path::Path;
use std::path::PathBuf;
use std::sync::Arc;

use irsmd_data::pipeline;

use super::block::Block;
use super::detect;
use super::readers::qrels::Qrels;
use super::readers::{FaultAt, Reader, Shape};
use super::skips::{SkippedRecords, Skips};
use crate::bytes::chunks::{Chunk, Chunker};
use crate::bytes::decode::is_binary;
use crate::error::{Error, Result};
use crate::format::{Container, Format};
use crate::messages::{Fault, Note, Oddity};
use crate::options::Options;

/// How the lines of an input are read. The files of a folder share one.
#[derive(Clone)]
pub(super) struct Reading<'a> {
    pub format: Format,
    pub reader: Arc<dyn Reader + 'a>,
}

impl<'a> Reading<'a> {
    /// Decides from the `head` of the input with this `name`, and tells the user.
    pub(super) fn of(
        name: &Path,
        ending: Option<Format>,
        head: &str,
        qrels: Option<&'a Qrels>,
        options: &Options,
    ) -> Result<Self> {
        if is_binary(head.as_bytes()) {
            return Err(Fault::NotText.in_input(name, options.wording));
        }
        let detected = detect::format_of(name, ending, head, options)?;
        let format = detected.format;
        let reader = detect::reader_for(detected, name, head, qrels, options)
            .map_err(|fault| fault.in_input(name, options.wording))?;
        Ok(Self { format, reader })
    }

    /// Decides from the `sample` of a typed file, and tells the user.
    pub(super) fn of_sample(name: &Path, sample: &TypedSample, options: &Options) -> Result<Self> {
        let reader = JsonLines::of_sample(name, sample, options)
            .map_err(|fault| fault.in_input(name, options.wording))?;
        Ok(Self {
            format: Format::JsonLines,
            reader: Arc::new(reader),
        })
    }
}

/// A label for all rows of a file, from its path. None if the path says that they have none.
#[derive(Clone, Debug)]
pub(super) struct PathLabel(pub Option<String>);

/// Where the records come from.
pub(super) enum Supply<'a> {
    Lines(Box<Chunker<'a>>),
    Typed { batches: Batches, is_empty: bool },
}

pub(crate) struct RecordFile<'a> {
    pub(super) name: PathBuf,
    /// The file, if its rows can be copied as Parquet.
    #[cfg(feature = "parquet")]
    pub parquet: Option<crate::Parquet>,
    /// How many threads parse it.
    pub threads: usize,
    pub(super) label: Option<PathLabel>,
    pub(super) reading: Reading<'a>,
    pub(super) supply: Supply<'a>,
    pub(super) options: &'a Options,
    pub(super) skips: &'a Skips,
}

/// What one thread works on.
#[derive(Default)]
struct Job<T> {
    batch: Option<Box<dyn Batch>>,
    block: Block,
    result: T,
}

/// How often an oddity has come.
struct Tally {
    first_line: u64,
    count: u64,
}

impl RecordFile<'_> {
    pub(crate) fn format(&self) -> Format {
        self.reading.format
    }

    pub(super) fn roles(&self) -> Option<&Roles> {
        self.reading.reader.roles()
    }

    pub(crate) fn shape(&self) -> Option<Shape> {
        self.reading.reader.shape()
    }

    pub(crate) fn container(&self) -> Option<Container> {
        self.options.container
    }

    pub(crate) fn is_empty(&self) -> bool {
        match &self.supply {
            Supply::Lines(chunker) => chunker.head().is_empty(),
            Supply::Typed { is_empty, .. } => *is_empty,
        }
    }

    pub(crate) fn has_byte_order_mark(&self) -> bool {
        matches!(&self.supply, Supply::Lines(chunker) if chunker.has_byte_order_mark)
    }

    /// Runs `work` on each block in parallel, and `commit` on each in order.
    pub(super) fn for_each_block<T: Default + Send, E: From<Error> + Send>(
        self,
        work: impl Fn(&Block, &mut T) + Sync,
        mut commit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let Self {
            name,
            mut supply,
            reading: Reading { reader, .. },
            options,
            skips,
            label,
            threads,
            ..
        } = self;

        // A second thread would sit in a read of the pipe, and hold back an error until more came.
        let is_prompt = matches!(&supply, Supply::Lines(chunker) if chunker.prompt);
        let threads = if is_prompt { 1 } else { threads };
        let mut skipped = SkippedRecords::default();
        let mut has_rows = false;
        let mut tallies = BTreeMap::<Oddity, Tally>::new();

        let take = |job: &mut Job<T>| match supply.next(&*reader, &name, job) {
            Err(cause) if options.skip_bad => {
                skips.add_rest_of(&name, &cause, options);
                Ok(false)
            }
            taken => Ok(taken?),
        };
        let parse = |job: &mut Job<T>| {
            if options.is_stopped() {
                return Err(Fault::Stopped.in_options(options.wording).into());
            }
            job.block.clear();
            job.block.wants_numbers = options.regression && !options.labels_are_optional;
            let chunk = mem::take(&mut job.block.chunk);
            match job.batch.as_deref().zip(reader.roles()) {
                Some((batch, roles)) => add_batch(roles, batch, &name, options, &mut job.block)?,
                None => parse_chunk(&*reader, &chunk, &name, options, &mut job.block)?,
            }
            if let Some(PathLabel(label)) = &label {
                let labelled = job.block.label_all(label.as_deref());
                labelled.map_err(|fault| fault.in_input(&name, options.wording))?;
            }
            job.block.chunk = chunk;
            work(&job.block, &mut job.result);
            Ok(())
        };
        let hand_on = |job: &mut Job<T>| {
            for &(oddity, at) in &job.block.oddities {
                let tally = tallies.entry(oddity).or_insert_with(|| Tally {
                    first_line: if job.batch.is_some() {
                        at as u64
                    } else {
                        job.block.chunk.line_at(at)
                    },
                    count: 0,
                });
                tally.count += 1;
            }
            for record in job.block.skipped.drain(..) {
                skipped.add(record.cause);
            }
            has_rows |= job.block.rows().next().is_some();
            commit(&job.block, &mut job.result)
        };
        pipeline::run(threads, take, parse, hand_on)?;

        skips.add_records(&name, skipped, has_rows, options);
        for (oddity, Tally { first_line, count }) in tallies {
            options.note(Note::Oddities {
                input: &name,
                oddity,
                first_line,
                count,
            });
        }
        Ok(())
    }
}

impl Supply<'_> {
    /// Gives `job` its records, or returns false at the end.
    fn next<T>(&mut self, reader: &dyn Reader, name: &Path, job: &mut Job<T>) -> Result<bool> {
        match self {
            Self::Lines(chunker) => {
                chunker.next(&mut job.block.chunk, |lines| reader.whole_records(lines))
            }
            Self::Typed { batches, .. } => {
                job.batch = batches
                    .next()
                    .transpose()
                    .map_err(|fault| fault.in_input(name))?;
                job.block.chunk.bytes_read =
                    job.batch.as_ref().map_or(0, |batch| batch.bytes_read());
                Ok(job.batch.is_some())
            }
        }
    }
}

/// Fills `block`, whose oddities then stand at the numbers of their rows.
fn add_batch(
    roles: &Roles,
    batch: &dyn Batch,
    name: &Path,
    options: &Options,
    block: &mut Block,
) -> Result<()> {
    batch.for_each(&mut |row, record| match roles.add_named(record, block) {
        Ok(oddity) => block
            .oddities
            .extend(oddity.map(|oddity| (oddity, row as usize))),
        Err(fault) => block.skip_row(options.fault_at(fault, name, row)),
    });
    match block.skipped.is_empty() || options.skip_bad {
        true => Ok(()),
        false => Err(block.skipped.swap_remove(0).cause),
    }
}

/// Fills `block`. If bad records are skipped, the reader starts again after each.
fn parse_chunk(
    reader: &dyn Reader,
    chunk: &Chunk,
    name: &Path,
    options: &Options,
    block: &mut Block,
) -> Result<()> {
    let mut start = 0;
    loop {
        let rest = &chunk.text[start..];
        let (spans, oddities) = (block.spans.len(), block.oddities.len());
        let parsed = reader.parse(rest, chunk.line == 1 && start == 0, block);
        if start > 0 {
            for span in &mut block.spans[spans..] {
                span.bytes = start + span.bytes.start..start + span.bytes.end;
            }
            for (_, at) in &mut block.oddities[oddities..] {
                *at += start;
            }
        }
        let Err(FaultAt { at, fault }) = parsed else {
            return Ok(());
        };
        let cause = options.fault_at(fault, name, chunk.line_at(start + at));
        if !options.skip_bad {
            return Err(cause);
        }
        block.skip_row(cause);
        start += reader.end_of_record(rest, at);
        if start == chunk.text.len() {
            return Ok(());
        }
    }
}
