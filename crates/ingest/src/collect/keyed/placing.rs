//! The second pass: puts the rows into the chosen columns, and finds each column's name.

use irsmd_core::ColumnEncoder;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;
use irsmd_core::text::{Featurizer, Scratch, key_of_name};
use irsmd_core::{NO_COLUMN, Names, Recipe, Renumbered, Terms};
use irsmd_data::{Dataset, RowsBuf, pipeline};

use super::spool::{self, TextSpool};
use crate::collect::row_sink::RowSink;
use crate::error::Result;
use crate::messages::Fault;
use crate::options::Options;

/// Names in the order in which they were found, each with its column.
#[derive(Default)]
struct FoundNames {
    names: Terms,
    columns: Vec<u32>,
}

impl FoundNames {
    fn push(&mut self, column: u32, name: &str) {
        self.names.push(name);
        self.columns.push(column);
    }

    fn take_from(&mut self, other: &mut Self) {
        for (column, name) in other.columns.drain(..).zip(other.names.iter()) {
            self.push(column, name);
        }
        other.names.clear();
    }
}

/// The columns that a row is the first to have, by their keys.
#[derive(Default)]
struct Unnamed {
    columns: HashMap<u64, u32>,
    /// A bit for each key's lowest byte, which turns most other keys away.
    filter: [u64; 4],
}

impl Unnamed {
    fn insert(&mut self, key: u64, column: u32) {
        self.filter[key as usize / 64 % 4] |= 1 << (key % 64);
        self.columns.insert(key, column);
    }

    #[inline(always)]
    fn remove(&mut self, key: u64) -> Option<u32> {
        if self.filter[key as usize / 64 % 4] >> (key % 64) & 1 == 0 {
            return None;
        }
        self.columns.remove(&key)
    }
}

/// What one thread works on.
#[derive(Default)]
struct Job {
    encoded: Vec<u8>,
    scratch: Scratch,

    label_names: Terms,
    rows: RowsBuf,
    found: FoundNames,
}

struct Columns {
    keys: Vec<u64>,
    featurizer: Featurizer,
    /// A bit for each column: whether some thread has met it, and so names it.
    is_met: Vec<AtomicU64>,
}

impl Columns {
    /// True just once for each column.
    #[inline]
    fn is_new(&self, column: u32) -> bool {
        let (is_met, bit) = (&self.is_met[column as usize / 64], 1 << (column % 64));
        // Reading first leaves the cache line shared.
        is_met.load(Ordering::Relaxed) & bit == 0
            && is_met.fetch_or(bit, Ordering::Relaxed) & bit == 0
    }

    fn place(&self, job: &mut Job) -> Result<()> {
        let rows = spool::decode(&job.encoded).map_err(spool::failure)?;
        job.label_names = rows.label_names().iter().collect();
        job.rows.clear();
        let mut unnamed = Unnamed::default();
        for ((texts, labels, weight), places) in rows.iter().zip(&rows.observed) {
            let observations = rows.observations.get(places.clone());
            let entries = self.featurizer.record_entries(
                texts.iter().copied(),
                observations,
                &mut job.scratch,
            );
            job.rows.push(entries.row(labels, weight));
            for &column in &entries.columns {
                if self.is_new(column) {
                    unnamed.insert(self.keys[column as usize], column);
                }
            }
            if !unnamed.columns.is_empty() {
                let give = |column, name: &str| job.found.push(column, name);
                self.featurizer.name_terms(
                    texts,
                    &mut job.scratch,
                    |key| unnamed.remove(key),
                    give,
                );
                unnamed.filter = [0; 4];
            }
        }
        Ok(())
    }
}

pub(super) struct Placer {
    columns: Columns,
    found: FoundNames,
}

impl Placer {
    /// Column `j` is the term with the `j`-th of the `keys`. The features of a table's other columns
    /// follow, which have these `names`.
    pub(super) fn new(
        recipe: &Recipe,
        mut keys: Vec<u64>,
        names: &Terms,
        encoder: ColumnEncoder,
    ) -> Self {
        let featurizer = Featurizer::of_keys(recipe, &keys).with_columns(encoder);
        let first = keys.len() as u32;
        keys.extend(names.iter().map(key_of_name));
        let columns = Columns {
            is_met: keys.chunks(64).map(|_| AtomicU64::new(0)).collect(),
            keys,
            featurizer,
        };
        let mut found = FoundNames::default();
        for (name, column) in names.iter().zip(first..) {
            if columns.is_new(column) {
                found.push(column, name);
            }
        }
        Self { columns, found }
    }

    /// The next so many `blocks` of the `spool`.
    pub(super) fn add_texts(
        &mut self,
        name: &Path,
        spool: &mut TextSpool,
        blocks: usize,
        sink: &mut RowSink<'_>,
        options: &Options,
    ) -> Result<()> {
        let mut left = 0..blocks;
        let take = |job: &mut Job| {
            if options.is_stopped() {
                return Err(Fault::Stopped.in_options(options.wording));
            }
            if left.next().is_none() {
                return Ok(false);
            }
            spool.read_next(&mut job.encoded).map_err(spool::failure)?;
            Ok(true)
        };
        let commit = |job: &mut Job| {
            self.found.take_from(&mut job.found);
            sink.use_labels(name, job.label_names.iter())?;
            job.rows.view().iter().try_for_each(|row| sink.push(row))
        };
        let threads = rayon::current_num_threads().min(blocks);
        pipeline::run(threads, take, |job| self.columns.place(job), commit)
    }

    pub(super) fn add_packed(
        &mut self,
        name: &Path,
        data: &Dataset,
        sink: &mut RowSink<'_>,
    ) -> Result<()> {
        let mut column_of = Vec::new();
        if let Names::Terms(terms) = &data.features().names {
            let columns: HashMap<&u64, u32> = self.columns.keys.iter().zip(0..).collect();
            for term in terms.iter() {
                let column = columns.get(&key_of_name(term)).copied();
                if let Some(column) = column.filter(|&column| self.columns.is_new(column)) {
                    self.found.push(column, term);
                }
                column_of.push(column.unwrap_or(NO_COLUMN));
            }
        }
        sink.use_labels(name, data.labels().iter().map(String::as_str))?;
        let mut entries = Renumbered::default();
        for row in data.iter() {
            entries.fill_from(row, &column_of);
            sink.push(entries.row(row.labels, row.weight))?;
        }
        Ok(())
    }

    /// Of all columns, in order.
    pub(super) fn into_names(self) -> Terms {
        let mut names = vec![""; self.columns.keys.len()];
        for (&column, name) in self.found.columns.iter().zip(self.found.names.iter()) {
            names[column as usize] = name;
        }
        names.into_iter().collect()
    }
}
