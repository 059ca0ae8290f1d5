//! Reads paths into one data set.

use std::path::Path;

use irsmd_data::{Dataset, DatasetWriter};

use super::collector::Collector;
use super::fit::check_packed_is_as_asked;
use crate::error::Result;
use crate::messages::Fault;
use crate::options::Options;
use crate::records::input::{Input, Opener};

/// Reads `inputs` as one data set. A lone `.bin` file is mapped; anything else goes through a
/// scratch file.
///
/// An input is a `.bin` file, a file of records (compressed or not), a folder of such files, a folder
/// of texts with a subfolder for each class, or `-` for standard input.
pub fn load(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Dataset> {
    collect(inputs, None, options)
}

/// Reads `inputs` as [`load`] does, into a `.bin` file at `output`.
pub fn ingest(inputs: &[impl AsRef<Path>], output: &Path, options: &Options) -> Result<Dataset> {
    let read = inputs
        .iter()
        .map(AsRef::as_ref)
        .chain(options.qrels.as_deref());
    irsmd_data::refuse_overwrite(output, read)?;
    collect(inputs, Some(DatasetWriter::create(output)?), options)
}

fn collect(
    inputs: &[impl AsRef<Path>],
    mut output: Option<DatasetWriter>,
    options: &Options,
) -> Result<Dataset> {
    let no_rows = |name: &Path| Fault::NoRows.in_input(name, options.wording);
    let opener = Opener::new(options, false)?;
    let files = opener.files(inputs)?;
    let is_lone = files.len() == 1;
    let needs_no_copy = is_lone && output.is_none() && options.positive.is_none();
    let mut started: Option<Collector<'_>> = None;
    for file in &files {
        let _span = tracing::info_span!("read", input = ?file.path).entered();
        let Some((name, input)) = opener.open(file)? else {
            continue;
        };
        // It would decide the format of the others.
        if !is_lone && input.is_blank() {
            continue;
        }
        if let Input::Packed(data) = &input {
            check_packed_is_as_asked(&name, data.features(), options)?;
        }
        if needs_no_copy && let Input::Packed(data) = input {
            if data.rows() == 0 {
                return Err(no_rows(&name));
            }
            return Ok(*data);
        }
        let collector = match &mut started {
            Some(collector) => collector,
            None => started.insert(Collector::start(&input, output.take(), options)?),
        };
        collector.add(&name, input)?;
        if is_lone && collector.rows() == 0 {
            return Err(no_rows(&name));
        }
    }
    opener.finish();
    match started {
        Some(collector) if collector.rows() > 0 => collector.finish(),
        _ => match inputs {
            [only] => Err(no_rows(only.as_ref())),
            _ => Err(no_rows(Path::new("the inputs"))),
        },
    }
}
