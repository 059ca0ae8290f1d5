//! `predict`: an answer for each row, or the records themselves with their answers.
//!
//! Each part uses only those above it:
//!
//! - `numbers`, `decision`: what the model says of a row, and whether its record is kept.
//! - `least_sure`: which records are most worth labelling.
//! - `batch`: the text that one thread writes.
//! - `fields`: what records get beside their own fields.
//! - `answers`, `records`: the two kinds of text.
//! - `destination`: where the text goes.
//! - `parquet`: records that are not text.
//! - `meter`, `spread`: progress, and several files at once.
//! - `share`: the first pass of `--keep-share`.
//! - `writing`, `journal`, `shards`: one output, and a folder of them.
//! - `flags`: what the user asks for.

mod answers;
mod batch;
mod decision;
mod destination;
mod fields;
mod flags;
mod journal;
mod least_sure;
mod meter;
mod numbers;
mod parquet;
mod records;
mod shards;
mod share;
mod spread;
mod writing;

use crate::paths::{resolved, warn_if_among_inputs};
use std::fs;
use std::io::{self, IsTerminal};

use indicatif::HumanCount;
use irsmd_data::refuse_overwrite;
use irsmd_ingest::{InputFile, Stream};
use irsmd_model::{Model, RowScorer};
use serde_json::json;

use self::decision::Decider;
use self::fields::Fields;
pub(crate) use self::flags::Arguments;
use self::flags::Target;
use self::meter::Meter;
use self::shards::{FolderJob, Shards};
use self::writing::{Content, OutputTask, OutputWriter, Written};
use crate::failure::{Failure, Result};
use crate::output::Output;

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let (wanted, target) = (&arguments.wanted, arguments.target()?);
    if let Target::File(file) = target {
        let inputs = arguments.data.iter().chain([&arguments.model]);
        refuse_overwrite(file, inputs.chain(&arguments.reading.qrels))?;
        warn_if_among_inputs(file, &arguments.data, output);
    }
    let model = Model::load(&arguments.model)?;
    let _stage = tracing::info_span!("predicting").entered();
    if wanted.shows_probabilities() && !model.calibration.is_fitted {
        output.note("this model's run held out no rows, so the probabilities follow the usual curve of its loss");
    }
    let mut decider = Decider {
        model: &model,
        numbers: wanted.numbers(&model)?,
        filter: wanted.filter(&model)?,
        least_sure: wanted.least_sure.map(|count| count as usize),
        selection: wanted.selection(&model)?,
        scorer: if wanted.needs_all_scores() || model.threshold.is_some() {
            RowScorer::new(model.clone())
        } else {
            RowScorer::for_labels_alone(model.clone())
        },
        uses_probabilities: wanted.shows_probabilities()
            || wanted.writes_records()
            || model.threshold.is_some()
            || output.json,
    };
    let options = arguments
        .reading
        .options_for(&model, output)
        .for_prediction();
    let stream = Stream::new(&options, model.features())?;
    let files = stream.files(&arguments.data)?;

    let fields = Fields {
        answer: wanted.answer_names(decider.numbers.is_some()),
        partitions: match target {
            Target::Folder(_) => Vec::new(),
            _ => Fields::keys_of(&files),
        },
    };
    let content = if wanted.writes_records() {
        Content::Records(&fields)
    } else {
        Content::AnswerLines(&wanted.details)
    };
    let mut shards = match target {
        Target::Folder(folder) => Some(Shards::plan(
            folder,
            job(&arguments, output)?,
            &files,
            &content,
            arguments.resume,
        )?),
        _ => None,
    };
    if let Some(share) = wanted.keep_share {
        let threshold = match shards.as_ref().and_then(|shards| shards.threshold) {
            Some(earlier) => earlier,
            None => rank(share, &decider, &options, &files, output)?,
        };
        if let Some(shards) = &mut shards {
            shards.threshold = Some(threshold);
        }
        if let Some(filter) = &mut decider.filter {
            filter.min_probability = Some(threshold);
        }
    }

    let writer = OutputWriter {
        decider: &decider,
        content,
        stream: &stream,
        output,
    };
    let finished = shards.as_ref().map_or(0, |shards| shards.finished);
    let counts = match shards {
        Some(shards) => shards.write(&writer)?,
        None => write_one(&writer, &files, target)?,
    };
    stream.finish();
    if counts.whole_files + finished == 0 && counts.rows == 0 {
        return Err(Failure::in_data(&arguments.data, "no file could be read"));
    }
    log_outcome(counts, finished, &arguments, target, output);
    Ok(())
}

/// The first pass of `--keep-share`. Its notes would only come again in the second.
fn rank(
    share: f64,
    decider: &Decider<'_>,
    options: &irsmd_ingest::Options,
    files: &[InputFile],
    output: &Output,
) -> Result<f64> {
    let mut silent = options.clone();
    silent.notes = None;
    let stream = Stream::new(&silent, decider.model.features())?;
    let threshold = share::threshold(share, decider, &stream, files, output)?;
    output.log(&match &decider.numbers {
        Some(numbers) => format!(
            "the best records have a number of at least {}",
            numbers.rounded(numbers.value_at(threshold.min(1.0)))
        ),
        None => format!(
            "the best records have a probability of at least {:.6}",
            threshold.min(1.0)
        ),
    });
    Ok(threshold)
}

fn write_one(
    writer: &OutputWriter<'_>,
    files: &[InputFile],
    target: Target<'_>,
) -> Result<Written> {
    let meter = Meter::new("predicting", files, writer.output);
    let (path, meter) = match target {
        Target::File(path) => (Some(path), meter),
        // It would get between the answers.
        _ if io::stdout().is_terminal() => (None, meter.hidden()),
        _ => (None, meter),
    };
    writer.write(&OutputTask {
        files,
        path,
        is_shard: false,
        threads: rayon::current_num_threads(),
        meter: &meter,
    })
}

fn job(arguments: &Arguments, output: &Output) -> Result<FolderJob> {
    let model = fs::read(&arguments.model).map_err(irsmd_core::Error::reading(&arguments.model))?;
    // A run that a bad record has stopped may go on with --skip-bad.
    let mut reading = arguments.reading.clone();
    reading.skip_bad = false;
    let inputs = arguments.data.iter();
    Ok(FolderJob {
        model: format!("{:016x}", twox_hash::XxHash3_64::oneshot(&model)),
        inputs: inputs
            .map(|input| resolved(input).to_string_lossy().into())
            .collect(),
        flags: without_defaults(
            json!({ "answers": arguments.wanted, "reading": reading, "json": output.json }),
        ),
    })
}

/// So that a release with more flags can resume the job.
fn without_defaults(mut flags: serde_json::Value) -> serde_json::Value {
    if let Some(members) = flags.as_object_mut() {
        for value in members.values_mut() {
            *value = without_defaults(value.take());
        }
        members
            .retain(|_, value| ![json!(null), json!(false), json!([]), json!({})].contains(value));
    }
    flags
}

fn log_outcome(
    counts: Written,
    finished: usize,
    arguments: &Arguments,
    target: Target<'_>,
    output: &Output,
) {
    if arguments.wanted.filters() {
        output.log(&format!(
            "kept {} of {}",
            HumanCount(counts.written),
            HumanCount(counts.rows)
        ));
    }
    match target {
        Target::StandardOutput => {}
        Target::File(file) => output.log(&format!("wrote {}", file.display())),
        Target::Folder(folder) => {
            let mut line = format!(
                "wrote {} file(s) in {}",
                counts.whole_files,
                folder.display()
            );
            if finished > 0 {
                line += &format!(", beside {finished} that were finished");
            }
            output.log(&line);
        }
    }
}
