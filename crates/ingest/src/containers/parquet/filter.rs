//! Copies some rows of a column, whatever its type and its nesting.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::writer::SerializedColumnWriter;

/// How many rows are decoded at a time.
const BATCH: usize = 1024;

/// `kept` says of each row whether it is copied.
pub(super) fn copy_kept(
    reader: ColumnReader,
    writer: &mut SerializedColumnWriter<'_>,
    kept: &[bool],
) -> Result<()> {
    match reader {
        ColumnReader::BoolColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::Int32ColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::Int64ColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::Int96ColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::FloatColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::DoubleColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::ByteArrayColumnReader(reader) => copy(reader, writer, kept),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => copy(reader, writer, kept),
    }
}

fn copy<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    writer: &mut SerializedColumnWriter<'_>,
    kept: &[bool],
) -> Result<()> {
    let writer = writer.typed::<T>();
    let is_optional = writer.get_descriptor().max_def_level() > 0;
    let is_repeated = writer.get_descriptor().max_rep_level() > 0;
    let mut values = Vec::new();
    let mut definitions = Vec::new();
    let mut repetitions = Vec::new();
    let runs = kept.chunk_by(|one, next| one == next);
    for run in runs.flat_map(|run| run.chunks(BATCH)) {
        values.clear();
        definitions.clear();
        repetitions.clear();
        let (rows, ..) = reader.read_records(
            run.len(),
            Some(&mut definitions),
            Some(&mut repetitions),
            &mut values,
        )?;
        if rows != run.len() {
            return Err(ParquetError::EOF("a column lacks rows".into()));
        }
        if run[0] {
            let definitions = is_optional.then_some(&definitions[..]);
            let repetitions = is_repeated.then_some(&repetitions[..]);
            writer.write_batch(&values, definitions, repetitions)?;
        }
    }
    Ok(())
}
