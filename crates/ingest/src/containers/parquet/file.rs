//! An open Parquet file, and which of its columns are decoded.

use std::fmt;
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use irsmd_data::ColumnChoice;
use parquet::basic::{Compression, ConvertedType};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{SchemaDescriptor, Type};

use super::lines;
use super::shared::SharedFile;
use crate::bytes::source::Source;
use crate::columns::{VERDICT_NAME, same_name};
use crate::containers::feed::{Outcome, feed, guarded};
use crate::error::Result;
use crate::limits::MAX_FIELDS;
use crate::messages::ContainerFault;
use crate::options::Options;

/// `PAR1` could start a text, so the first byte of a header must follow.
pub(crate) const SIGNATURE: &[u8] = b"PAR1\x15";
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

    /// The rows from which the roles of the columns are chosen. A column that cannot get one is not
    /// decoded, and shows as null.
    pub(crate) fn sample(&self, options: &Options) -> Result<Source> {
        let named = Named::by(options);
        let is_here = |wanted: &String| self.names().any(|name| same_name(name, wanted));
        let has_texts = !named.texts.is_empty() && named.texts.iter().all(is_here);
        let has_label = options.labels_are_optional || named.label.is_some_and(is_here);
        let is_settled = has_texts && has_label && named.weight.is_none_or(is_here);
        let mut decoded = Vec::new();
        for (place, name) in self.names().enumerate() {
            let is_needed = named.has(name) || holds_verdicts(name, options);
            decoded.push(is_needed || !(is_settled || self.is_bulky(place)));
        }
        self.source(&decoded, true)
    }

    /// The rows, with only the columns that have a role in `choice`.
    pub(crate) fn rows(&self, choice: &ColumnChoice, options: &Options) -> Result<Source> {
        let mut keys = choice.texts.clone();
        if !options.labels_are_optional {
            keys.extend(choice.label.clone());
            keys.extend_from_slice(&choice.indicators);
            keys.extend(choice.weight.clone());
        }
        let wanted =
            |name| holds_verdicts(name, options) || keys.iter().any(|key| is_within(key, name));
        let decoded: Vec<bool> = self.names().map(wanted).collect();
        self.source(&decoded, false)
    }

    fn source(&self, decoded: &[bool], shows_all: bool) -> Result<Source> {
        let start = || {
            let projection = self.projection(decoded)?;
            let mut keys = Vec::new();
            for (name, &is_decoded) in self.names().zip(decoded) {
                if is_decoded || shows_all {
                    keys.push(lines::Key::new(name, is_decoded));
                }
            }
            let reader = self.reader.clone();
            feed(move |out| lines::write(&reader, &projection, &keys, out))
        };
        let bytes = guarded(start).map_err(|fault| fault.in_input(&self.name))?;
        Ok(Source::of_text(self.name.clone(), bytes))
    }

    fn projection(&self, decoded: &[bool]) -> Outcome<Type> {
        for group in 0..self.reader.num_row_groups() {
            self.check_codecs(group, |place| decoded[place])?;
        }
        let root = self.schema().root_schema();
        let mut fields = Vec::new();
        for (field, &is_decoded) in root.get_fields().iter().zip(decoded) {
            if is_decoded {
                fields.push(field.clone());
            }
        }
        let builder = Type::group_type_builder(root.name());
        Ok(builder.with_fields(fields).build()?)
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

    fn is_bulky(&self, place: usize) -> bool {
        let Some(group) = self.reader.metadata().row_groups().first() else {
            return false;
        };
        let mut bytes = 0u64;
        for (leaf, chunk) in group.columns().iter().enumerate() {
            let is_string = chunk.column_descr().converted_type() == ConvertedType::UTF8;
            if self.schema().get_column_root_idx(leaf) == place && !is_string {
                bytes = bytes.saturating_add(chunk.uncompressed_size().unsigned_abs());
            }
        }
        bytes / group.num_rows().unsigned_abs().max(1) > BULKY
    }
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

    fn has(&self, name: &str) -> bool {
        let mut all = self.texts.iter().chain(self.label).chain(self.weight);
        all.any(|named| same_name(named, name))
    }
}
