//! An open data file.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;
use rayon::prelude::*;

use crate::disk::Mapped;
use crate::rows::{RowIndex, Rows, Shard};
use crate::stored::{self, Contents};
use irsmd_core::container::{Kind, Reader, checksum_of};
use irsmd_core::{Features, NO_COLUMN, Names, Result, Row, SeenIndices, entry_fingerprint};

/// Labelled sparse rows, memory-mapped and immutable.
#[derive(Debug)]
pub struct Dataset {
    file: Reader,
    contents: Contents,
    /// The first row of each shard, then the number of rows.
    first_rows: Vec<usize>,
}

impl Dataset {
    /// Opens a `.bin` file and checks all of it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(crate::files::open(path.as_ref(), &[Kind::Data])?)
    }

    /// As [`open`](Self::open), for a container that is open already.
    #[doc(hidden)]
    pub fn read(file: Reader) -> Result<Self> {
        let contents = stored::read_dataset(&file)?;
        contents.verify(&file)?;
        Ok(Self::assemble(file, contents))
    }

    pub(crate) fn assemble(file: Reader, contents: Contents) -> Self {
        let mut first_rows = vec![0];
        for (at, shard) in contents.shards.iter().enumerate() {
            first_rows.push(first_rows[at] + shard.rows(&file).len());
        }
        Self {
            file,
            contents,
            first_rows,
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.first_rows[self.contents.shards.len()]
    }

    /// The number of columns that occur in some row.
    pub fn columns(&self) -> usize {
        self.column_rows().iter().filter(|&&rows| rows > 0).count()
    }

    /// The number of entries.
    pub fn nonzeros(&self) -> u64 {
        self.shards().map(|rows| rows.columns.len() as u64).sum()
    }

    /// The label names, by label number.
    pub fn labels(&self) -> &[String] {
        &self.contents.labels.names
    }
}

/// For the other crates of irsmd.
#[doc(hidden)]
impl Dataset {
    /// The columns' names and recipe.
    pub fn features(&self) -> &Features {
        &self.contents.features
    }

    /// For each label, the rows that have it.
    pub fn label_rows(&self) -> &[u64] {
        &self.contents.labels.rows
    }

    /// The rows without a label.
    pub fn unlabelled_rows(&self) -> u64 {
        self.contents.labels.unlabelled_rows
    }

    /// The rows with several labels.
    pub fn multilabel_rows(&self) -> u64 {
        self.contents.labels.multilabel_rows
    }

    /// For each column, the rows that have it.
    pub fn column_rows(&self) -> &[u32] {
        self.file
            .unverified(&self.contents.column_rows)
            .expect("checked when the file was opened")
    }

    /// Each column's Euclidean norm.
    pub fn column_norms(&self) -> &[f32] {
        self.file
            .unverified(&self.contents.column_norms)
            .expect("checked when the file was opened")
    }

    /// The entries in columns that `column_of` has no number for, but for indices that a model has
    /// `seen` and pruned.
    pub fn unknown_entries(&self, column_of: &[u32], seen: &SeenIndices) -> u64 {
        let mut unknown = 0;
        for (column, &number) in column_of.iter().enumerate() {
            if number != NO_COLUMN {
                continue;
            }
            let is_pruned = match &self.features().names {
                Names::Indices(indices) => seen.contains(indices[column]),
                // A compact model keeps no record of the terms that it dropped.
                Names::Terms(_) => self.features().is_compact(),
            };
            if !is_pruned {
                unknown += u64::from(self.column_rows()[column]);
            }
        }
        unknown
    }

    /// Whether any value is stored; if not, all are 1.
    pub fn has_values(&self) -> bool {
        self.shards().any(|rows| !rows.values.is_empty())
    }

    /// Whether any row has a weight other than 1.
    pub fn has_weights(&self) -> bool {
        self.shards().any(|rows| !rows.weights.is_empty())
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        self.file.bytes()
    }

    /// A hash of the rows and of the names in them: the same for a text file and for its `.bin`.
    pub fn fingerprint(&self) -> u64 {
        let shards = self.contents.shards.iter().flat_map(Shard::checksums);
        let checksums: Vec<u64> = shards.chain(self.contents.feature_checksums).collect();
        checksum_of(&[
            bytemuck::cast_slice(&checksums),
            self.labels().join("\n").as_bytes(),
        ])
    }

    /// A hash of each row as its input had it, whatever the vocabulary and the numbering of the
    /// columns. None for the terms in a file of format version 1 to 3.
    pub fn row_fingerprints(&self) -> Option<Cow<'_, [u32]>> {
        let Names::Indices(indices) = &self.features().names else {
            return self.stored_fingerprints().map(Cow::Borrowed);
        };
        let of_entry =
            |(column, value): (u32, f32)| entry_fingerprint(indices[column as usize], value);
        let of_row = |row: Row<'_>| row.entries().map(of_entry).fold(0, u32::wrapping_add);
        let shards: Vec<Rows<'_>> = self.shards().collect();
        Some(
            shards
                .into_par_iter()
                .flat_map_iter(|shard| shard.iter().map(of_row))
                .collect(),
        )
    }

    /// For each row, its place by its group or its time, if rows are held out by those.
    #[doc(hidden)]
    pub fn split_keys(&self) -> Option<&[u32]> {
        let stored = self.file.unverified(self.contents.split_keys.as_ref()?);
        Some(stored.expect("checked when the file was opened"))
    }

    /// The [fingerprints](Self::row_fingerprints), where they do not follow from the rows.
    pub fn stored_fingerprints(&self) -> Option<&[u32]> {
        let stored = self.file.unverified(self.contents.fingerprints.as_ref()?);
        Some(stored.expect("checked when the file was opened"))
    }

    /// The shards, in order.
    pub fn shards(&self) -> impl ExactSizeIterator<Item = Rows<'_>> {
        self.contents
            .shards
            .iter()
            .map(|shard| shard.rows(&self.file))
    }

    /// All rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        self.shards().flat_map(Rows::iter)
    }

    /// Random access to the rows.
    pub fn index(&self) -> RowIndex<'_> {
        RowIndex::new(self.shards().collect(), &self.first_rows)
    }

    pub(crate) fn file_map(&self) -> Option<Arc<Mmap>> {
        match self.file.storage()? {
            Mapped::File(map) => Some(map.clone()),
            Mapped::Pages(..) => None,
        }
    }

    /// The parts of the file that hold `rows`.
    pub(crate) fn bytes_of(&self, rows: Range<usize>) -> Vec<Range<usize>> {
        let file_start = self.bytes().as_ptr().addr();
        let first_shard = self
            .first_rows
            .partition_point(|&first| first <= rows.start)
            - 1;
        let mut parts = Vec::new();
        for (number, shard) in self.contents.shards.iter().enumerate().skip(first_shard) {
            let first_row = self.first_rows[number];
            if first_row >= rows.end {
                break;
            }
            let shard = shard.rows(&self.file);
            let start = rows.start.saturating_sub(first_row);
            let end = shard.len().min(rows.end - first_row);
            for part in shard.parts(start..end) {
                if !part.is_empty() {
                    let offset = part.as_ptr().addr() - file_start;
                    parts.push(offset..offset + part.len());
                }
            }
        }
        parts
    }
}
