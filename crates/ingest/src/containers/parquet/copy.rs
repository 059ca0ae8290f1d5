//! Writes the rows of Parquet files again, a row group at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use irsmd_data::AtomicFile;
use parquet::basic::Compression;
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::FileReader;
use parquet::file::writer::{
    SerializedColumnWriter, SerializedFileWriter, SerializedRowGroupWriter,
};
use parquet::schema::types::Type;
use serde_json::Value;

use super::added::AddedColumn;
use super::arrow_schema;
use super::file::Parquet;
use super::filter::copy_kept;
use crate::containers::feed::{Outcome, guarded};
use crate::error::{Error, Result};
use crate::messages::ContainerFault;

/// Copies of the schema by which Spark and Avro would hide new columns.
const OTHER_SCHEMAS: [&str; 3] = [
    "org.apache.spark.sql.parquet.row.metadata",
    "parquet.avro.schema",
    "avro.schema",
];

/// A Parquet file with some rows of others, and perhaps more columns. It appears when it is whole.
pub struct ParquetCopy {
    path: PathBuf,
    writer: SerializedFileWriter<AtomicFile>,
    added: Vec<AddedColumn>,
    input: Parquet,
    /// The input's row group that is under way.
    group: usize,
    /// Whether each of its rows so far is kept.
    kept: Vec<bool>,
    /// Whether the rows are other than those of the first input.
    is_rearranged: bool,
}

impl ParquetCopy {
    /// Starts a file at `path` with the columns of `input`, whose rows come first.
    pub fn create(path: &Path, input: &Parquet, added: Vec<AddedColumn>) -> Result<Self> {
        let file = AtomicFile::create(path)?;
        let start = || {
            let root = input.schema().root_schema();
            let mut fields = root.get_fields().to_vec();
            for column in &added {
                fields.push(column.field()?);
            }
            let schema = Type::group_type_builder(root.name())
                .with_fields(fields)
                .build()?;
            let properties = Arc::new(properties(input, &added));
            Ok(SerializedFileWriter::new(
                file,
                Arc::new(schema),
                properties,
            )?)
        };
        Ok(Self {
            path: path.into(),
            writer: guarded(start).map_err(|fault| blame(fault, input, path))?,
            added,
            input: input.clone(),
            group: 0,
            kept: Vec::new(),
            is_rearranged: false,
        })
    }

    /// Goes on with the rows of another file, which must have the same columns.
    pub fn continue_with(&mut self, input: &Parquet) -> Result<()> {
        let fields = input.schema().root_schema().get_fields();
        let own_types = |file: &Parquet| {
            file.fact(arrow_schema::KEY)
                .and_then(arrow_schema::own_types)
                .unwrap_or_default()
        };
        if fields != self.input.schema().root_schema().get_fields()
            || own_types(input) != own_types(&self.input)
        {
            let earlier = self.input.name.clone();
            return Err(ContainerFault::OtherColumns(earlier).in_input(&input.name));
        }
        self.input = input.clone();
        self.group = 0;
        // An input that was skipped from some row on leaves its row group unfinished.
        self.kept.clear();
        self.added.iter_mut().for_each(AddedColumn::clear);
        self.is_rearranged = true;
        Ok(())
    }

    /// The new columns. Each needs a cell before a row is kept.
    pub fn added(&mut self) -> &mut [AddedColumn] {
        &mut self.added
    }

    /// Keeps or drops the input's next row.
    pub fn next_row(&mut self, is_kept: bool) -> Result<()> {
        self.kept.push(is_kept);
        self.is_rearranged |= !is_kept;
        let groups = self.input.reader.metadata().row_groups();
        while groups[self.group].num_rows() == 0 {
            self.group += 1;
        }
        if (self.kept.len() as i64) < groups[self.group].num_rows() {
            return Ok(());
        }
        if self.kept.contains(&true) {
            guarded(|| self.write_group())
                .map_err(|fault| blame(fault, &self.input, &self.path))?;
        }
        self.kept.clear();
        self.group += 1;
        Ok(())
    }

    /// What pandas keeps beside the rows, and cannot restore for other rows than the input's.
    pub fn lost_on_pandas(&self) -> Vec<&'static str> {
        let facts = self.input.fact("pandas").filter(|_| self.is_rearranged);
        let facts: Value = facts
            .and_then(|json| serde_json::from_str(json).ok())
            .unwrap_or_default();
        let each = |key: &str| facts[key].as_array().cloned().unwrap_or_default();
        let has_own_range = |index: &Value| {
            index["kind"] == "range"
                && (!index["name"].is_null() || index["start"] != 0 || index["step"] != 1)
        };
        let mut lost = Vec::new();
        if each("index_columns").iter().any(has_own_range) {
            lost.push("the index, which was stored as a range; write the input with index=True");
        }
        if each("columns")
            .iter()
            .any(|column| column["metadata"]["ordered"] == true)
        {
            lost.push("the order of the categories; set it again after reading");
        }
        lost
    }

    /// Gives the file its name.
    pub fn finish(self) -> Result<()> {
        let file = self.writer.into_inner();
        let file = file.map_err(|cause| blame(cause.into(), &self.input, &self.path))?;
        file.commit()?;
        Ok(())
    }

    fn write_group(&mut self) -> Outcome<()> {
        let from = self.input.reader.get_row_group(self.group)?;
        let mut to = self.writer.next_row_group()?;
        if self.kept.contains(&false) {
            self.input.check_codecs(self.group, |_| true)?;
            for leaf in 0..from.num_columns() {
                let mut writer = next_column(&mut to)?;
                copy_kept(from.get_column_reader(leaf)?, &mut writer, &self.kept)?;
                writer.close()?;
            }
        } else {
            // Whole columns are copied without being unpacked.
            for chunk in from.metadata().columns() {
                let written = ColumnCloseResult {
                    bytes_written: chunk.compressed_size().unsigned_abs(),
                    rows_written: self.kept.len() as u64,
                    metadata: chunk.clone(),
                    bloom_filter: None,
                    column_index: None,
                    offset_index: None,
                };
                to.append_column(&self.input.file, written)?;
            }
        }
        for column in &mut self.added {
            let mut writer = next_column(&mut to)?;
            column.drain_into(writer.untyped())?;
            writer.close()?;
        }
        to.close()?;
        Ok(())
    }
}

fn next_column<'a>(
    group: &'a mut SerializedRowGroupWriter<'_, AtomicFile>,
) -> Result<SerializedColumnWriter<'a>, ParquetError> {
    let missing = || ParquetError::General("a row group has too many columns".into());
    group.next_column()?.ok_or_else(missing)
}

/// The input's codec and metadata.
fn properties(input: &Parquet, added: &[AddedColumn]) -> WriterProperties {
    let metadata = input.reader.metadata();
    let mut chunks = metadata
        .row_groups()
        .iter()
        .flat_map(|group| group.columns());
    let codec = match chunks.next().map(|chunk| chunk.compression()) {
        None | Some(Compression::BROTLI(_) | Compression::LZO) => Compression::SNAPPY,
        Some(codec) => codec,
    };
    let mut entries = Vec::new();
    for entry in metadata
        .file_metadata()
        .key_value_metadata()
        .into_iter()
        .flatten()
    {
        entries.extend(carried_over(entry, added));
    }
    WriterProperties::builder()
        .set_compression(codec)
        .set_key_value_metadata(Some(entries))
        .build()
}

fn carried_over(entry: &KeyValue, added: &[AddedColumn]) -> Option<KeyValue> {
    if added.is_empty() {
        return Some(entry.clone());
    }
    if entry.key == arrow_schema::KEY {
        let schema = arrow_schema::with_fields(entry.value.as_ref()?, added)?;
        return Some(KeyValue::new(entry.key.clone(), schema));
    }
    (!OTHER_SCHEMAS.contains(&entry.key.as_str())).then(|| entry.clone())
}

/// The library does not say which file failed. The system's refusals are laid to the output, since
/// the input has just been read.
fn blame(fault: ContainerFault, input: &Parquet, output: &Path) -> Error {
    match fault {
        ContainerFault::System(cause) => irsmd_core::Error::writing(output)(cause).into(),
        other => other.in_input(&input.name),
    }
}
