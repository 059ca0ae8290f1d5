//! A text file or a pipe, whose chunks a reader parses in parallel.

use std::collections::BTreeMap;
use std::mem;

use irsmd_data::{ColumnChoice, pipeline};

use super::block::Block;
use super::detect;
use super::readers::qrels::Qrels;
use super::readers::{FaultAt, Reader, Shape};
use crate::bytes::chunks::Chunker;
use crate::bytes::decode::is_binary;
use crate::containers::parquet::Parquet;
use crate::error::{Error, Result};
use crate::format::{Container, Format};
use crate::messages::{Fault, Note, Oddity};
use crate::options::Options;

pub(crate) struct TextFile<'a> {
    pub format: Format,
    /// The file whose rows the lines are, if it is one.
    pub parquet: Option<Parquet>,
    chunker: Chunker<'a>,
    reader: Box<dyn Reader + 'a>,
    options: &'a Options,
}

/// What one thread works on.
#[derive(Default)]
struct Job<T> {
    block: Block,
    result: T,
}

/// How often an oddity has come.
struct Tally {
    first_line: u64,
    count: u64,
}

impl<'a> TextFile<'a> {
    /// Decides from the first lines how to read the rest.
    pub(super) fn new(
        chunker: Chunker<'a>,
        qrels: Option<&'a Qrels>,
        options: &'a Options,
    ) -> Result<Self> {
        let name = chunker.name();
        let head = chunker.head();
        if is_binary(head.as_bytes()) {
            return Err(Fault::NotText.in_input(name, options.wording));
        }
        let detected = detect::format_of(name, head, options)?;
        let format = detected.format;
        let reader = detect::reader_for(detected, name, head, qrels, options)
            .map_err(|fault| fault.in_input(name, options.wording))?;
        Ok(Self {
            format,
            parquet: None,
            chunker,
            reader,
            options,
        })
    }

    /// Reads the lines of `chunker` in place of its own, in the way that was decided.
    pub(super) fn with_lines(self, chunker: Chunker<'a>) -> Self {
        Self { chunker, ..self }
    }

    pub(super) fn column_choice(&self) -> Option<&ColumnChoice> {
        self.reader.column_choice()
    }

    pub(crate) fn shape(&self) -> Option<Shape> {
        self.reader.shape()
    }

    pub(crate) fn container(&self) -> Option<Container> {
        self.options.container
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.chunker.head().is_empty()
    }

    pub(crate) fn has_byte_order_mark(&self) -> bool {
        self.chunker.has_byte_order_mark
    }

    /// Runs `work` on each block in parallel, and `commit` on each in order.
    pub(super) fn for_each_block<T: Default + Send, E: From<Error> + Send>(
        self,
        work: impl Fn(&Block, &mut T) + Sync,
        mut commit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let Self {
            mut chunker,
            reader,
            options,
            ..
        } = self;
        let name = chunker.name().to_owned();
        // A second thread would sit in a read of the pipe, and hold back an error until more came.
        let threads = if chunker.prompt {
            1
        } else {
            rayon::current_num_threads()
        };
        let mut tallies = BTreeMap::<Oddity, Tally>::new();

        let take = |job: &mut Job<T>| {
            Ok(chunker.next(&mut job.block.chunk, |lines| reader.whole_records(lines))?)
        };
        let parse = |job: &mut Job<T>| {
            job.block.clear();
            let chunk = mem::take(&mut job.block.chunk);
            let starts_input = chunk.line == 1;
            if let Err(FaultAt { at, fault }) =
                reader.parse(&chunk.text, starts_input, &mut job.block)
            {
                return Err(options.fault_at(fault, &name, chunk.line_at(at)).into());
            }
            job.block.chunk = chunk;
            work(&job.block, &mut job.result);
            Ok(())
        };
        let hand_on = |job: &mut Job<T>| {
            for &(oddity, at) in &job.block.oddities {
                let tally = tallies.entry(oddity).or_insert_with(|| Tally {
                    first_line: job.block.chunk.line_at(at),
                    count: 0,
                });
                tally.count += 1;
            }
            commit(&job.block, &mut job.result)
        };
        pipeline::run(threads, take, parse, hand_on)?;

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
