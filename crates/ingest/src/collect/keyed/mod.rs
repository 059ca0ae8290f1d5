//! From texts to rows, under a recipe with compact models.
//!
//! The first pass counts the keys of the terms, and puts the texts aside. The commonest terms then
//! get columns. The second pass reads the texts as a model with those terms would, so a rare term is
//! never numbered, named or written. Neither pass depends on the order of the rows.

mod columns;
mod counts;
mod placing;
mod spool;

use self::columns::ColumnSummaries;
use irsmd_core::{COLUMN_MARK, ColumnEncoder};
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use irsmd_core::text::{KeyFinder, key_of_name};
use irsmd_core::{Features, Names};
use irsmd_data::Dataset;

use self::counts::{KeyCounts, Pending};
use self::placing::Placer;
use self::spool::TextSpool;
use super::row_sink::RowSink;
use super::vocabulary::Limits;
use crate::error::Result;
use crate::options::Options;
use crate::records::input::Text;

/// An input, between the two passes.
enum Waiting {
    /// So many blocks of the spool.
    Texts(usize),
    Packed(Box<Dataset>),
}

pub(super) struct KeyedRows {
    columns: ColumnSummaries,
    counts: KeyCounts,
    spool: TextSpool,
    inputs: Vec<(PathBuf, Waiting)>,
    rows: usize,
}

/// What one thread works on in the first pass.
#[derive(Default)]
struct Counting {
    finder: KeyFinder,
    pending: Pending,
    encoded: Vec<u8>,
    fingerprints: Vec<u32>,
}

impl KeyedRows {
    pub(super) fn new(features: &Features) -> Self {
        Self {
            columns: ColumnSummaries::new(&features.columns),
            counts: KeyCounts::default(),
            spool: TextSpool::new(),
            inputs: Vec::new(),
            rows: 0,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    /// The `sink` hears of the labels now, so that too many are refused at once.
    pub(super) fn add_text(
        &mut self,
        name: &Path,
        text: Text<'_>,
        features: &Features,
        sink: &mut RowSink<'_>,
    ) -> Result<()> {
        let mut blocks = 0;
        text.for_each_block(
            |block, job: &mut Counting| {
                for row in block.rows() {
                    let keys = job.finder.keys(&features.encoding().recipe, row.texts());
                    job.pending.add_row(keys);
                }
                self.counts.add(&mut job.pending);
                spool::encode(block, &mut job.encoded);
                block.fingerprints(&mut job.fingerprints);
            },
            |block, job| -> Result<()> {
                sink.use_labels(name, block.label_names.terms().iter())?;
                sink.keep_beside_rows(block);
                self.columns.add(block);
                sink.add_fingerprints(&job.fingerprints);
                self.rows += block.rows().count();
                blocks += 1;
                Ok(self.spool.push(&job.encoded).map_err(spool::failure)?)
            },
        )?;
        self.inputs.push((name.into(), Waiting::Texts(blocks)));
        Ok(())
    }

    pub(super) fn add_packed(&mut self, name: &Path, data: Box<Dataset>) {
        if let Names::Terms(terms) = &data.features().names {
            let rows = data.column_rows().iter().copied();
            let (of_columns, of_texts): (Vec<_>, Vec<_>) = terms
                .iter()
                .zip(rows)
                .partition(|(name, _)| name.starts_with(COLUMN_MARK));
            self.counts.add_counted(
                of_texts
                    .into_iter()
                    .map(|(name, rows)| (key_of_name(name), rows)),
            );
            of_columns
                .into_iter()
                .for_each(|(name, _)| self.columns.add_feature(name));
        }
        self.rows += data.rows();
        self.inputs.push((name.into(), Waiting::Packed(data)));
    }

    /// Writes the rows. The `features` still lack their names. Rare terms go if `is_choosy`.
    pub(super) fn finish(
        mut self,
        mut features: Features,
        is_choosy: bool,
        mut sink: RowSink<'_>,
        options: &Options,
    ) -> Result<Dataset> {
        let choosing = tracing::info_span!("choose terms").entered();
        let limits = if is_choosy {
            Limits::new(
                self.counts.least_terms(),
                self.rows,
                &features.encoding().recipe,
                options,
            )
        } else {
            Limits::loose(options)
        };
        // A model that learns further scores the rows by its own terms, however rare they are here.
        let mut favoured = HashSet::default();
        let drops_some = limits.least_rows > 1 || self.counts.least_terms() > limits.most_terms();
        if let Names::Terms(known) = &features.names
            && options.takes_new_terms
            && drops_some
        {
            favoured.extend(known.iter().map(key_of_name));
        }
        let (keys, candidates) = self
            .counts
            .commonest(limits.least_rows, limits.most_terms(), &favoured)
            .map_err(spool::failure)?;
        limits.report(candidates, options);
        choosing.exit();

        let _span = tracing::info_span!("weigh terms", rows = self.rows).entered();
        let column_names;
        (features.columns, column_names) = self
            .columns
            .finish(is_choosy && options.like.is_none(), options);
        let encoder = ColumnEncoder::new(features.columns.iter(), &column_names, keys.len() as u32);
        let mut placer = Placer::new(&features.encoding().recipe, keys, &column_names, encoder);
        self.spool.rewind().map_err(spool::failure)?;
        for (name, input) in self.inputs {
            match input {
                Waiting::Texts(blocks) => {
                    placer.add_texts(&name, &mut self.spool, blocks, &mut sink, options)?;
                }
                Waiting::Packed(data) => placer.add_packed(&name, &data, &mut sink)?,
            }
        }
        features.names = Names::Terms(placer.into_names());
        features.is_pruned = false;
        sink.finish(features)
    }
}
