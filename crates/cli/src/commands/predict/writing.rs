//! Writes one output from some inputs.

use super::least_sure::LeastSure;
use std::mem;
use std::path::Path;

use irsmd_ingest::{Consumer, InputFile, Stream};

use super::answers::{AnswerLines, Details};
use super::batch::Batch;
use super::decision::Decider;
use super::destination::Destination;
use super::fields::Fields;
use super::meter::Meter;
use super::parquet::{ParquetRecords, is_named_parquet};
use super::records::Records;
use crate::failure::{Failure, Result};
use crate::output::Output;

/// What is written for each row.
pub(super) enum Content<'a> {
    AnswerLines(&'a Details),
    Records(&'a Fields),
}

pub(super) struct OutputWriter<'a> {
    pub decider: &'a Decider<'a>,
    pub content: Content<'a>,
    pub stream: &'a Stream<'a>,
    pub output: &'a Output,
}

/// One output, and where it comes from.
pub(super) struct OutputTask<'a> {
    pub files: &'a [InputFile],
    /// None for standard output.
    pub path: Option<&'a Path>,
    /// If so, the output is dropped unless its input could be read to the end.
    pub is_shard: bool,
    pub threads: usize,
    pub meter: &'a Meter<'a>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Written {
    pub rows: u64,
    pub written: u64,
    /// The files that could be read to their end.
    pub whole_files: usize,
}

impl Written {
    pub(super) fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.written += other.written;
        self.whole_files += other.whole_files;
    }
}

impl OutputTask<'_> {
    fn keeps_its_output(&self, counts: Written) -> bool {
        counts.whole_files > 0 || (!self.is_shard && counts.rows > 0)
    }
}

impl OutputWriter<'_> {
    pub(super) fn write(&self, task: &OutputTask<'_>) -> Result<Written> {
        let decider = self.decider;
        if decider.least_sure.is_some()
            && (task.is_shard || task.path.is_some_and(is_named_parquet))
        {
            return Err(Failure::WrongCall("--least-sure writes one file of text; give CSV, TSV, JSON Lines or plain lines, and no folder to -o".into()));
        }
        match (&self.content, task.path) {
            (&Content::AnswerLines(details), _) => {
                let json = self.output.json;
                self.write_text(
                    AnswerLines {
                        decider,
                        details,
                        json,
                    },
                    task,
                )
            }
            (Content::Records(fields), Some(path)) if is_named_parquet(path) => {
                self.write_parquet(ParquetRecords::new(decider, fields, path), task)
            }
            (Content::Records(fields), path) => {
                let must_be_json = self.output.json && path.is_none();
                self.write_text(Records::new(decider, fields, must_be_json), task)
            }
        }
    }

    fn write_text(
        &self,
        mut consumer: impl Consumer<Batch = Batch, Error = Failure>,
        task: &OutputTask<'_>,
    ) -> Result<Written> {
        let mut destination = Destination::new(task.path, self.output)?;
        let mut least_sure = LeastSure::new(self.decider.least_sure.unwrap_or(0));
        let mut counts = Written::default();
        for file in task.files {
            let mut meter = task.meter.of(file);
            let is_whole =
                self.stream
                    .read(file, task.threads, &mut consumer, |batch, bytes_read| {
                        destination.write(&batch.text)?;
                        batch.text.clear();
                        batch
                            .candidates
                            .drain(..)
                            .for_each(|candidate| least_sure.add(candidate));
                        counts.rows += mem::take(&mut batch.rows);
                        counts.written += mem::take(&mut batch.written);
                        meter.reach(bytes_read);
                        Ok(())
                    })?;
            counts.whole_files += usize::from(is_whole);
        }
        if !task.keeps_its_output(counts) {
            return Ok(Written::default());
        }
        least_sure
            .finish()
            .try_for_each(|record| destination.write(&record))?;
        destination.finish()?;
        Ok(counts)
    }

    fn write_parquet(&self, records: ParquetRecords<'_>, task: &OutputTask<'_>) -> Result<Written> {
        let mut counts = Written::default();
        for file in task.files {
            let mut meter = task.meter.of(file);
            let is_whole =
                self.stream
                    .read(file, task.threads, &mut &records, |batch, bytes_read| {
                        counts.rows += batch.rows.len() as u64;
                        counts.written += batch.rows.iter().flatten().count() as u64;
                        meter.reach(bytes_read);
                        records.write(batch)
                    })?;
            counts.whole_files += usize::from(is_whole);
        }
        if !task.keeps_its_output(counts) {
            return Ok(Written::default());
        }
        records.finish(self.output)?;
        Ok(counts)
    }
}
