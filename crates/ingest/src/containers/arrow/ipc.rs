//! Arrow's file format, which is Feather 2, and its stream, which `save_to_disk` writes.

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::SchemaRef;

use super::batch::{Converter, rows_per_batch};
use crate::containers::feed::{Outcome, guarded};
use crate::containers::shared::SharedFile;
use crate::containers::typed::{Batches, TypedFile, TypedSample, Wanted, overlap};
use crate::limits::MAX_FIELDS;
use crate::messages::ContainerFault;
use crate::options::Options;

type Reader = Box<dyn RecordBatchReader + Send>;

pub(crate) struct ArrowFile {
    name: PathBuf,
    file: SharedFile,
    is_stream: bool,
    schema: SchemaRef,
}

impl ArrowFile {
    pub(crate) fn open(name: PathBuf, file: File, is_stream: bool) -> Outcome<Self> {
        let file = SharedFile::new(file)?;
        let schema = reader(&file, is_stream, None)?.schema();
        if schema.fields().len() > MAX_FIELDS {
            return Err(ContainerFault::TooManyColumns);
        }
        Ok(Self {
            name,
            file,
            is_stream,
            schema,
        })
    }

    fn names(&self) -> Vec<&str> {
        self.schema
            .fields()
            .iter()
            .map(|field| field.name().as_str())
            .collect()
    }

    fn decode(&self, is_decoded: impl Fn(&str) -> bool, options: &Options) -> Outcome<Batches> {
        let names = self.names();
        let places = (0..names.len())
            .filter(|&place| is_decoded(names[place]))
            .collect();
        let mut reader = guarded(|| reader(&self.file, self.is_stream, Some(places)))?;
        let hugging_face = self
            .schema
            .metadata()
            .get("huggingface")
            .map(String::as_str);
        let mut converter = Converter::new(&self.name, hugging_face, options);
        let mut slices = Vec::new().into_iter();
        let mut next = move || {
            while slices.len() == 0
                && let Some(batch) = reader.next()
            {
                slices = sliced(&batch?)?.into_iter();
            }
            Ok(slices.next().map(|slice| converter.convert(&slice, 0.0)))
        };
        Ok(Box::new(std::iter::from_fn(move || {
            guarded(&mut next).transpose()
        })))
    }
}

impl TypedFile for ArrowFile {
    fn has(&self, name: &str) -> bool {
        self.names().iter().any(|own| overlap(name, own))
    }

    fn sample(&self, options: &Options) -> Outcome<TypedSample> {
        let (named, is_complete) = Wanted::by_name(options);
        let is_settled = is_complete && named.are_in(self);
        let batches = self.decode(|name| !is_settled || named.has(name), &options.silent())?;
        TypedSample::of(batches, &self.names())
    }

    fn batches(&self, wanted: &Wanted<'_>, options: &Options) -> Outcome<Batches> {
        self.decode(|name| wanted.has(name), options)
    }
}

fn reader(file: &SharedFile, is_stream: bool, columns: Option<Vec<usize>>) -> Outcome<Reader> {
    let bytes = BufReader::new(file.clone());
    Ok(match is_stream {
        true => Box::new(StreamReader::try_new(bytes, columns)?),
        false => Box::new(FileReader::try_new(bytes, columns)?),
    })
}

/// A writer may put a whole table into one batch.
fn sliced(batch: &RecordBatch) -> Outcome<Vec<RecordBatch>> {
    let mut bytes = 0;
    for column in batch.columns() {
        bytes += column.to_data().get_slice_memory_size()?;
    }
    let rows = batch.num_rows();
    // Nulls take no bytes, so a damaged count of them would have no bound.
    if rows / 8 > bytes.max(1 << 20) {
        return Err(ContainerFault::damaged("it counts more rows than it holds"));
    }
    let length = rows_per_batch(rows as u64, bytes as u64);
    Ok((0..rows)
        .step_by(length)
        .map(|first| batch.slice(first, length.min(rows - first)))
        .collect())
}
