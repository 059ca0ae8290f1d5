//! `predict`: an answer for each row, or the records themselves with their answers.
//!
//! Each part uses only those above it:
//!
//! - `decision`: what the model says of a row, and whether its record is kept.
//! - `batch`: the text that one thread writes.
//! - `answers`, `records`: the two kinds of text.
//! - `destination`: where the text goes.
//! - `parquet`: records that are not text.

mod answers;
mod batch;
mod decision;
mod destination;
mod parquet;
mod records;

use std::mem;
use std::path::{Path, PathBuf};

use indicatif::HumanCount;
use irsmd_data::labels::some_of;
use irsmd_data::refuse_overwrite;
use irsmd_ingest::Consumer;
use irsmd_model::Model;

use self::answers::{Answers, Details};
use self::batch::Batch;
use self::decision::{Decider, Filter, Search};
use self::destination::Destination;
use self::parquet::{ParquetRecords, is_named_parquet};
use self::records::Records;
use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::reading::Layout;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 'arrived broken' | irsmd predict --model reviews.model --data -
  irsmd predict --model news.model --data new.csv --top 3 --probabilities --explain
  irsmd predict --model news.model --data new.csv --annotate -o scored.csv
  irsmd predict --model news.model --data crawl.jsonl --keep sport -o sport.jsonl.zst")]
pub(crate) struct Arguments {
    /// A model or a checkpoint
    #[arg(long)]
    model: PathBuf,
    /// Plain lines, or rows with or without labels; - reads standard input, and answers each row as
    /// it comes
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    #[command(flatten)]
    details: Details,
    /// Print the K best labels, best first
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Score every label. Without it, the best of thousands are sought among a shortlist
    #[arg(long)]
    exact: bool,
    /// Write each record as it was, with two more fields: predicted and probability
    #[arg(long, conflicts_with = "Details")]
    annotate: bool,
    /// Write only the records that get this label
    #[arg(
        long,
        value_name = "LABEL",
        allow_negative_numbers = true,
        conflicts_with = "Details"
    )]
    keep: Option<String>,
    /// With --keep: write the records for which that label's probability is at least P
    #[arg(long, value_name = "P", requires = "keep", value_parser = parse_probability)]
    min_probability: Option<f64>,
    /// Write to this file, compressed if its name ends in .gz, .bz2, .xz or .zst
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
}

impl Arguments {
    /// The file to write, unless it is standard output.
    fn file(&self) -> Option<&Path> {
        let path = self.output.as_deref()?;
        (path != Path::new("-")).then_some(path)
    }

    fn filter(&self, model: &Model) -> Result<Option<Filter>> {
        let Some(wanted) = &self.keep else {
            return Ok(None);
        };
        let Some(label) = find_label(model.labels(), wanted) else {
            return Err(Failure::WrongCall(format!(
                "--keep: the model has no label `{wanted}`; it has {}",
                some_of(model.labels())
            )));
        };
        Ok(Some(Filter {
            label: label as u32,
            min_probability: self.min_probability,
        }))
    }
}

fn find_label(labels: &[String], wanted: &str) -> Option<usize> {
    let position = |name: &str| labels.iter().position(|label| label == name);
    position(wanted).or_else(|| position(&irsmd_data::labels::canonical(wanted)))
}

fn parse_probability(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(number) if (0.0..=1.0).contains(&number) => Ok(number),
        _ => Err("a probability is a number from 0 to 1"),
    }
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    if let Some(file) = arguments.file() {
        let inputs = arguments.data.iter().chain([&arguments.model]);
        refuse_overwrite(file, inputs.chain(&arguments.layout.qrels))?;
    }
    let model = Model::load(&arguments.model)?;
    let _stage = tracing::info_span!("predicting").entered();
    let uses_probabilities = arguments.details.probabilities
        || arguments.annotate
        || arguments.min_probability.is_some();
    if uses_probabilities && !model.description().calibration.is_fitted {
        output.note("this model's run held out no rows, so the probabilities follow the usual curve of its loss");
    }
    let writes_records = arguments.annotate || arguments.keep.is_some();
    let needs_all_scores = arguments.exact || uses_probabilities || writes_records;
    let decider = Decider {
        model: &model,
        filter: arguments.filter(&model)?,
        search: Search::new(&model, needs_all_scores),
        top: arguments.top,
    };
    if writes_records {
        if let Some(file) = arguments.file()
            && is_named_parquet(file)
        {
            let records = ParquetRecords::new(decider, arguments.annotate, file);
            return write_parquet(records, &arguments, &model, output);
        }
        let must_be_json = output.json && arguments.file().is_none();
        let records = Records::new(decider, arguments.annotate, must_be_json);
        return write_text(records, &arguments, &model, output);
    }
    let answers = Answers {
        decider,
        details: &arguments.details,
        json: output.json,
    };
    write_text(answers, &arguments, &model, output)
}

/// Streams the inputs through `consumer` to the destination.
fn write_text(
    mut consumer: impl Consumer<Batch = Batch, Error = Failure>,
    arguments: &Arguments,
    model: &Model,
    output: &Output,
) -> Result {
    let mut destination = Destination::new(arguments.file(), output)?;
    let mut rows = 0;
    let mut written = 0;
    irsmd_ingest::stream(
        &arguments.data,
        &arguments.layout.options_for(model, output),
        model.features(),
        &mut consumer,
        |batch| {
            destination.write(&batch.text)?;
            batch.text.clear();
            rows += mem::take(&mut batch.rows);
            written += mem::take(&mut batch.written);
            Ok(())
        },
    )?;
    destination.finish()?;
    log_outcome(written, rows, arguments, output);
    Ok(())
}

fn write_parquet(
    records: ParquetRecords<'_>,
    arguments: &Arguments,
    model: &Model,
    output: &Output,
) -> Result {
    let mut rows = 0;
    let mut written = 0;
    irsmd_ingest::stream(
        &arguments.data,
        &arguments.layout.options_for(model, output),
        model.features(),
        &mut &records,
        |batch| {
            rows += batch.rows.len() as u64;
            written += batch.rows.iter().flatten().count() as u64;
            records.write(batch)
        },
    )?;
    records.finish()?;
    log_outcome(written, rows, arguments, output);
    Ok(())
}

fn log_outcome(written: u64, rows: u64, arguments: &Arguments, output: &Output) {
    if arguments.keep.is_some() {
        output.log(&format!(
            "kept {} of {}",
            HumanCount(written),
            HumanCount(rows)
        ));
    }
    if let Some(file) = arguments.file() {
        output.log(&format!("wrote {}", file.display()));
    }
}
