//! The records of a batch of Arrow columns.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StringArray};
use irsmd_core::{Field, Member};

use super::class_names::class_names;
use super::values::{bytes_of, field_of, is_blob};
use crate::bytes::chunks::CHUNK;
use crate::bytes::decode::{Decoder, named_encoding};
use crate::containers::typed::{Batch, SAMPLED_ROWS};
use crate::options::Options;

/// As many as take the bytes of a chunk of text, if so many `rows` take so many `bytes`.
pub(crate) fn rows_per_batch(rows: u64, bytes: u64) -> usize {
    (CHUNK as u64 / (bytes / rows.max(1)).max(1)).clamp(1, SAMPLED_ROWS as u64) as usize
}

/// Prepares the batches of one file, in their order.
pub(crate) struct Converter {
    input: PathBuf,
    class_names: Arc<HashMap<String, Vec<String>>>,
    decoder: Decoder,
    rows: u64,
    options: Options,
}

impl Converter {
    /// `hugging_face` is the file's metadata under that key.
    pub(crate) fn new(input: &Path, hugging_face: Option<&str>, options: &Options) -> Self {
        Self {
            input: input.into(),
            class_names: class_names(hugging_face, &options.known_labels).into(),
            decoder: Decoder::default(),
            rows: 0,
            options: options.clone(),
        }
    }

    /// A row takes about `bytes_per_row` in the file.
    pub(crate) fn convert(&mut self, batch: &RecordBatch, bytes_per_row: f64) -> Box<dyn Batch> {
        let mut columns = Vec::new();
        for (field, array) in batch.schema_ref().fields().iter().zip(batch.columns()) {
            columns.push((field.name().clone(), self.decoded(array)));
        }
        let rows_before = self.rows;
        self.rows += batch.num_rows() as u64;
        Box::new(Columns {
            columns,
            class_names: self.class_names.clone(),
            rows_before,
            rows: batch.num_rows(),
            bytes_read: (self.rows as f64 * bytes_per_row) as u64,
        })
    }

    /// Bytes that are not UTF-8 are decoded like those of any text.
    fn decoded(&mut self, array: &ArrayRef) -> ArrayRef {
        let cells =
            || (0..array.len()).map(|row| bytes_of(array, row).filter(|bytes| !is_blob(bytes)));
        if cells().flatten().all(|bytes| str::from_utf8(bytes).is_ok()) {
            return array.clone();
        }
        if self.decoder == Decoder::Utf8 {
            let evidence: Vec<&[u8]> = cells().flatten().collect();
            let named = named_encoding(&self.options).ok().flatten();
            self.decoder.decode(evidence.join(&b'\n'), named);
            if let Some(note) = self.decoder.note(&self.input) {
                self.options.note(note);
            }
        }
        let texts = cells().map(|cell| Some(self.decoder.decode(cell?.to_vec(), None)));
        Arc::new(texts.collect::<StringArray>())
    }
}

struct Columns {
    columns: Vec<(String, ArrayRef)>,
    class_names: Arc<HashMap<String, Vec<String>>>,
    rows_before: u64,
    rows: usize,
    bytes_read: u64,
}

impl Batch for Columns {
    fn for_each(&self, visit: &mut dyn FnMut(u64, &[Member<'_>])) {
        let mut record = Vec::new();
        for row in 0..self.rows {
            record.clear();
            for (name, array) in &self.columns {
                let field = match self.class_names.get(name) {
                    Some(names) => named(field_of(array, row), names),
                    None => field_of(array, row),
                };
                record.push((name.into(), field));
            }
            visit(self.rows_before + row as u64 + 1, &record);
        }
    }

    fn bytes_read(&self) -> u64 {
        self.bytes_read
    }
}

/// A number below 0 is no class.
fn named<'a>(field: Field<'a>, names: &'a [String]) -> Field<'a> {
    match field {
        Field::Integer(..0) => Field::Missing,
        Field::Integer(number) => names
            .get(number as usize)
            .map_or(field, |name| Field::Text(name.into())),
        Field::List(items) => {
            Field::List(items.into_iter().map(|item| named(item, names)).collect())
        }
        other => other,
    }
}
