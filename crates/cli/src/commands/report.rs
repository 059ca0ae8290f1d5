use irsmd_core::container::Kind;
use irsmd_ingest::Excerpts;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use irsmd_data::{AtomicFile, refuse_overwrite};
use irsmd_model::Model;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::page::Subject;
use crate::reading::{ReadingFlags, load_for};
use crate::scoring::{models_in, score_all};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd report --model reviews.model --data test.csv -o report.html
  irsmd report --model checkpoints/ reviews.model --data test.csv -o report.html")]
pub(crate) struct Arguments {
    /// A model or a folder of checkpoints, or the folder and then its model; the page is about the
    /// last
    #[arg(long, required = true, num_args = 1.., value_name = "MODEL|FOLDER")]
    model: Vec<PathBuf>,
    /// Labelled rows, best ones that training did not see
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// The page to write
    #[arg(short, long, value_name = "REPORT.html", default_value = "report.html")]
    output: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let inputs = &arguments.data;
    let reading = &arguments.reading;
    let path = &arguments.output;
    let files = models_in(&arguments.model)?;
    refuse_overwrite(path, files.iter().chain(inputs).chain(&reading.qrels))?;

    if files
        .iter()
        .filter(|file| Kind::of_file(file) == Some(Kind::Model))
        .count()
        > 1
    {
        output.note("the page is about the last model alone; `irsmd compare OLD NEW` shows what changed between two");
    }
    let model = Model::load(&files[files.len() - 1])?;
    let excerpts = Arc::new(Mutex::new(Excerpts::new(Excerpts::SHORT)));
    let mut options = reading.options_for(&model, output);
    options.excerpts = Some(excerpts.clone());
    let data = load_for(&model, options, true, inputs, output)?;
    let scores = score_all(&files, Some(&data), inputs, reading, None, output)?;
    for fault in &scores.damaged {
        output.warn(&format!("left out of the page: {fault}"));
    }

    let is_training_data = model.has_learned_from(&data) == Some(true);
    if is_training_data {
        output.warn("the model has learned from some of these rows, so the figures are too good");
    }
    let _stage = tracing::info_span!("writing the page").entered();
    let excerpts = excerpts.lock().unwrap_or_else(PoisonError::into_inner);
    let has_excerpts = excerpts.texts.len() == data.rows();
    let subject = Subject {
        model: &model,
        data: &data,
        is_training_data,
        inputs,
        scored: &scores.scored,
        excerpts: has_excerpts.then_some(&excerpts.texts),
    };
    let page = subject
        .page()
        .map_err(|fault| Failure::in_data(inputs, fault))?;
    AtomicFile::replace(path, page.as_bytes())?;
    output.result(
        &json!({ "report": path.to_string_lossy() }),
        &format!("wrote {}\n", path.display()),
    )
}
