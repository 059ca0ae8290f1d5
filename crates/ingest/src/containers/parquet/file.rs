//! An open Parquet file, and which of its columns are decoded.

use std::fmt;
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use irsmd_core::ColumnChoice;
use parquet::basic::{Compression, ConvertedType, LogicalType, Repetition, Type as Physical};
use parquet::file::reader::{FileReader, Length, SerializedFileReader};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor, Type, TypePtr};

use super::class_names::class_names;
use super::shared::SharedFile;
use super::{depth, lines};
use crate::bytes::source::Source;
use crate::columns::{VERDICT_NAME, same_name};
use crate::containers::feed::{Outcome, feed, guarded};
use crate::error::Result;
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

    /// About how many of the file's bytes lie before a `row`.
    pub(crate) fn bytes_before_row(&self, row: u64) -> u64 {
        let rows = self.reader.metadata().file_metadata().num_rows().max(1);
        (self.file.len() as f64 * (row as f64 / rows as f64).min(1.0)) as u64
    }

    /// Whether a column, or a field of a struct, goes by this name.
    fn has(&self, name: &str) -> bool {
        let has_it =
            |path: &str| same_name(path, name) || is_within(name, path) || is_within(path, name);
        let mut fields = self.schema().root_schema().get_fields().iter();
        fields.any(|field| matches!(projected(field, field.name(), &has_it), Ok(Some(_))))
    }

    pub(crate) fn has_columns_of(&self, choice: &ColumnChoice, options: &Options) -> bool {
        needed_keys(choice, options).iter().all(|key| self.has(key))
    }

    /// The rows from which the roles of the columns are chosen. A column that cannot get one is not
    /// decoded, and shows as null.
    pub(crate) fn sample(&self, options: &Options) -> Result<Source> {
        let named = Named::by(options);
        let is_here = |wanted: &String| self.has(wanted);
        let has_texts = !named.texts.is_empty() && named.texts.iter().all(is_here);
        let has_label = options.labels_are_optional || named.label.is_some_and(is_here);
        let is_settled = has_texts && has_label && named.weight.is_none_or(is_here);
        let is_decoded = |path: &str| {
            named.has(path)
                || holds_verdicts(path, options)
                || !(is_settled || self.is_no_candidate(path))
        };
        self.source(&is_decoded, true, options)
    }

    /// The rows, with only the columns that have a role in `choice`.
    pub(crate) fn rows(&self, choice: &ColumnChoice, options: &Options) -> Result<Source> {
        let keys = needed_keys(choice, options);
        let overlaps = |path: &str| {
            keys.iter()
                .any(|key| is_within(key, path) || is_within(path, key))
        };
        self.source(
            &|path| holds_verdicts(path, options) || overlaps(path),
            false,
            options,
        )
    }

    fn source(
        &self,
        is_decoded: &dyn Fn(&str) -> bool,
        shows_all: bool,
        options: &Options,
    ) -> Result<Source> {
        let start = || {
            let root = self.schema().root_schema();
            let mut class_names = class_names(self.fact("huggingface"), &options.known_labels);
            let mut fields = Vec::new();
            let mut keys = Vec::new();
            for field in root.get_fields() {
                let kept = projected(field, field.name(), is_decoded)?;
                if kept.is_some() || shows_all {
                    keys.push(lines::Key::new(
                        field.name(),
                        kept.is_some(),
                        class_names.remove(field.name()),
                    ));
                }
                fields.extend(kept);
            }
            let is_in_use = |place: usize| {
                fields
                    .iter()
                    .any(|field| field.name() == root.get_fields()[place].name())
            };
            for group in 0..self.reader.num_row_groups() {
                self.check_codecs(group, is_in_use)?;
            }
            let projection = Type::group_type_builder(root.name())
                .with_fields(fields)
                .build()?;
            let reader = self.reader.clone();
            feed(move |out| lines::write(&reader, &projection, &keys, out))
        };
        let bytes = guarded(start).map_err(|fault| fault.in_input(&self.name))?;
        Ok(Source::of_text(self.name.clone(), bytes))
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
            if is_decoded(self.schema().get_column_root_idx(leaf)) {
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

/// What is decoded of the `field` at `path`. A struct keeps only some of its fields.
fn projected(
    field: &TypePtr,
    path: &str,
    is_decoded: &dyn Fn(&str) -> bool,
) -> Outcome<Option<TypePtr>> {
    let info = field.get_basic_info();
    let is_struct = field.is_group()
        && info.converted_type() == ConvertedType::NONE
        && info.repetition() != Repetition::REPEATED;
    if !is_struct {
        return Ok(is_decoded(path).then(|| field.clone()));
    }
    let mut kept = Vec::new();
    for inner in field.get_fields() {
        kept.extend(projected(
            inner,
            &format!("{path}.{}", inner.name()),
            is_decoded,
        )?);
    }
    if kept.is_empty() {
        return Ok(None);
    }
    let builder = Type::group_type_builder(field.name()).with_repetition(info.repetition());
    let builder = builder.with_id(info.has_id().then(|| info.id()));
    Ok(Some(builder.with_fields(kept).build()?.into()))
}

fn needed_keys<'a>(choice: &'a ColumnChoice, options: &Options) -> Vec<&'a String> {
    let mut keys: Vec<&String> = choice.texts.iter().collect();
    if !options.labels_are_optional {
        keys.extend(
            choice
                .label
                .iter()
                .chain(&choice.indicators)
                .chain(&choice.weight),
        );
    }
    keys
}

/// Whether `key` is the `column`, or a path to something in it.
fn is_within(key: &str, column: &str) -> bool {
    key.strip_prefix(column)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn holds_verdicts(column: &str, options: &Options) -> bool {
    column == VERDICT_NAME && !options.labels_are_optional
}

/// The columns that the user names, or else the model.
struct Named<'a> {
    label: Option<&'a String>,
    texts: &'a [String],
    weight: Option<&'a String>,
}

impl<'a> Named<'a> {
    fn by(options: &'a Options) -> Self {
        let mut named = Self {
            label: options.label_column.as_ref(),
            texts: &options.text_columns,
            weight: options.weight_column.as_ref(),
        };
        if let Some(earlier) = options.earlier_choice() {
            named.label = named.label.or(earlier.label.as_ref());
            named.weight = named.weight.or(earlier.weight.as_ref());
            if named.texts.is_empty() {
                named.texts = &earlier.texts;
            }
        }
        named
    }

    fn has(&self, path: &str) -> bool {
        let mut all = self.texts.iter().chain(self.label).chain(self.weight);
        all.any(|named| same_name(named, path) || is_within(named, path) || is_within(path, named))
    }
}
