//! An open Parquet file, and which of its columns are decoded.

use std::fmt;
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use parquet::arrow::{ProjectionMask, parquet_to_arrow_field_levels};
use parquet::basic::{Compression, ConvertedType, LogicalType, Repetition, Type as Physical};
use parquet::file::reader::{FileReader, Length, SerializedFileReader};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor, Type};

use super::depth;
use crate::containers::arrow::{Converter, rows_per_batch};
use crate::containers::feed::{Outcome, guarded};
use crate::containers::shared::SharedFile;
use crate::containers::typed::{Batches, TypedFile, TypedSample, Wanted, is_within, overlap};
use crate::limits::MAX_FIELDS;
use crate::messages::ContainerFault;
use crate::options::Options;

/// A column with more bytes than this in a row, strings aside, holds images or vectors.
const BULKY: u64 = 1024;

/// An open Parquet file.
#[derive(Clone)]
pub struct Parquet {
    pub(crate) name: PathBuf,
    pub(super) file: SharedFile,
    pub(super) reader: Arc<SerializedFileReader<SharedFile>>,
}

impl fmt::Debug for Parquet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Parquet").field(&self.name).finish()
    }
}

impl Parquet {
    pub(crate) fn open(name: PathBuf, file: File) -> Outcome<Self> {
        let file = SharedFile::new(file)?;
        depth::check(&file)?;
        let reader = Arc::new(SerializedFileReader::new(file.clone())?);
        let groups = reader.metadata().row_groups();
        if groups.iter().any(|group| group.num_rows() < 0) {
            return Err(ContainerFault::damaged("a count of rows is negative"));
        }
        let parquet = Self { name, file, reader };
        if parquet.schema().num_columns() > MAX_FIELDS {
            return Err(ContainerFault::TooManyColumns);
        }
        Ok(parquet)
    }

    pub(super) fn schema(&self) -> &SchemaDescriptor {
        self.reader.metadata().file_metadata().schema_descr()
    }

    /// The names of the columns at the top of the schema.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let fields = self.schema().root_schema().get_fields();
        fields.iter().map(|field| field.name())
    }

    /// The value under `key` in the file's metadata.
    pub(super) fn fact(&self, key: &str) -> Option<&str> {
        let entries = self
            .reader
            .metadata()
            .file_metadata()
            .key_value_metadata()?;
        entries
            .iter()
            .find(|entry| entry.key == key)?
            .value
            .as_deref()
    }

    /// The places of the leaves of the schema whose column `is_decoded`.
    fn leaves(&self, is_decoded: &dyn Fn(&str) -> bool) -> Vec<usize> {
        let mut marks = Vec::new();
        for field in self.schema().root_schema().get_fields() {
            mark_leaves(field, field.name(), is_decoded, &mut marks);
        }
        (0..marks.len()).filter(|&leaf| marks[leaf]).collect()
    }

    fn decode(&self, is_decoded: &dyn Fn(&str) -> bool, options: &Options) -> Outcome<Batches> {
        let leaves = self.leaves(is_decoded);
        let mut rows = 0u64;
        let mut bytes = 0u64;
        for (place, group) in self.reader.metadata().row_groups().iter().enumerate() {
            self.check_codecs(place, |leaf| leaves.contains(&leaf))?;
            rows = rows.saturating_add(group.num_rows().unsigned_abs());
            for &leaf in &leaves {
                bytes = bytes.saturating_add(group.column(leaf).uncompressed_size().unsigned_abs());
            }
        }
        if leaves.is_empty() {
            return Ok(Box::new(std::iter::empty()));
        }
        let mask = ProjectionMask::leaves(self.schema(), leaves);
        let levels = parquet_to_arrow_field_levels(self.schema(), mask, None)?;
        let groups: Arc<dyn FileReader> = self.reader.clone();
        let mut reader = ParquetRecordBatchReader::try_new_with_row_groups(
            &levels,
            &groups,
            rows_per_batch(rows, bytes),
            None,
        )?;
        let mut converter = Converter::new(&self.name, self.fact("huggingface"), options);
        let bytes_per_row = self.file.len() as f64 / rows.max(1) as f64;
        let mut rows_read = 0;
        let mut next = move || {
            let batch = reader.next().transpose()?;
            rows_read += batch.as_ref().map_or(0, |batch| batch.num_rows() as u64);
            if rows_read > rows || (batch.is_none() && rows_read < rows) {
                return Err(ContainerFault::damaged(
                    "its rows are not as many as it says",
                ));
            }
            Ok(batch.map(|batch| converter.convert(&batch, bytes_per_row)))
        };
        Ok(Box::new(std::iter::from_fn(move || {
            guarded(&mut next).transpose()
        })))
    }

    /// Fails if a column of a row `group` that `is_decoded` cannot be unpacked.
    pub(super) fn check_codecs(
        &self,
        group: usize,
        is_decoded: impl Fn(usize) -> bool,
    ) -> Outcome<()> {
        let group = self.reader.metadata().row_group(group);
        for (leaf, chunk) in group.columns().iter().enumerate() {
            let codec = match chunk.compression() {
                Compression::BROTLI(_) => "Brotli",
                Compression::LZO => "LZO",
                _ => continue,
            };
            if is_decoded(leaf) {
                return Err(ContainerFault::ParquetCodec(codec));
            }
        }
        Ok(())
    }

    /// Whether the column at `path` holds times, images or vectors, which are neither label nor text.
    fn is_no_candidate(&self, path: &str) -> bool {
        let Some(group) = self.reader.metadata().row_groups().first() else {
            return false;
        };
        let mut bytes = 0u64;
        for chunk in group.columns() {
            let leaf = chunk.column_descr();
            if !is_within(&leaf.path().string(), path) {
                continue;
            }
            if holds_times(leaf) {
                return true;
            }
            if leaf.converted_type() != ConvertedType::UTF8 {
                bytes = bytes.saturating_add(chunk.uncompressed_size().unsigned_abs());
            }
        }
        bytes / group.num_rows().unsigned_abs().max(1) > BULKY
    }
}

fn holds_times(leaf: &ColumnDescriptor) -> bool {
    use ConvertedType::{
        DATE, INTERVAL, TIME_MICROS, TIME_MILLIS, TIMESTAMP_MICROS, TIMESTAMP_MILLIS,
    };
    let converted = [
        DATE,
        INTERVAL,
        TIME_MICROS,
        TIME_MILLIS,
        TIMESTAMP_MICROS,
        TIMESTAMP_MILLIS,
    ];
    converted.contains(&leaf.converted_type())
        || leaf.physical_type() == Physical::INT96
        || matches!(
            leaf.logical_type_ref(),
            Some(LogicalType::Time { .. } | LogicalType::Timestamp { .. })
        )
}

impl TypedFile for Parquet {
    fn has(&self, name: &str) -> bool {
        !self.leaves(&|path| overlap(name, path)).is_empty()
    }

    /// A column that cannot get a role is not decoded, and shows as missing.
    fn sample(&self, options: &Options) -> Outcome<TypedSample> {
        let (named, is_complete) = Wanted::by_name(options);
        let is_settled = is_complete && named.are_in(self);
        let is_no_candidate =
            |path: &str| options.feature_columns.is_empty() && self.is_no_candidate(path);
        let is_decoded = |path: &str| named.has(path) || !(is_settled || is_no_candidate(path));
        let names: Vec<&str> = self.names().collect();
        let mut sample = TypedSample::of(
            guarded(|| self.decode(&is_decoded, &options.silent()))?,
            &names,
        )?;
        if sample.records.is_empty() && self.reader.metadata().file_metadata().num_rows() > 0 {
            sample.records.push(
                names
                    .iter()
                    .map(|&name| (name.to_owned().into(), Default::default()))
                    .collect(),
            );
        }
        Ok(sample)
    }

    fn batches(&self, wanted: &Wanted<'_>, options: &Options) -> Outcome<Batches> {
        guarded(|| self.decode(&|path| wanted.has(path), options))
    }

    fn as_parquet(&self) -> Option<&Self> {
        Some(self)
    }
}

/// Says of each leaf of the `field` at `path` whether it is decoded. Only a struct is decoded in part.
fn mark_leaves(field: &Type, path: &str, is_decoded: &dyn Fn(&str) -> bool, marks: &mut Vec<bool>) {
    if field.is_primitive() {
        return marks.push(is_decoded(path));
    }
    let info = field.get_basic_info();
    let is_struct =
        info.converted_type() == ConvertedType::NONE && info.repetition() != Repetition::REPEATED;
    for inner in field.get_fields() {
        if is_struct {
            mark_leaves(
                inner,
                &format!("{path}.{}", inner.name()),
                is_decoded,
                marks,
            );
        } else {
            mark_leaves(inner, path, &|_| is_decoded(path), marks);
        }
    }
}
