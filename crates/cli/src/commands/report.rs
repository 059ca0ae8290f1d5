use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use irsmd_data::{AtomicFile, Terms, refuse_overwrite};
use irsmd_model::Model;
use serde_json::json;

use super::eval::{models_in, score_all};
use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::page::Subject;
use crate::reading::Layout;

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
    layout: Layout,
}

pub(crate) fn run(
    Arguments {
        model,
        data: inputs,
        output: path,
        layout,
    }: Arguments,
    output: &Output,
) -> Result {
    let files = models_in(&model)?;
    refuse_overwrite(&path, files.iter().chain(&inputs).chain(&layout.qrels))?;
    let (last, excerpts) = (
        &files[files.len() - 1],
        Arc::new(Mutex::new(Terms::default())),
    );
    let model = Model::load(last)?;
    let mut options = layout.options_for(&model, output);
    options.excerpts = Some(excerpts.clone());
    let data = crate::reading::load_for(&model, options, true, &inputs, output)?;
    let (scored, damaged) = score_all(&files, Some(&data), &inputs, &layout, output)?;
    damaged
        .iter()
        .for_each(|fault| output.warn(&format!("left out of the page: {fault}")));

    let excerpts = excerpts.lock().unwrap_or_else(PoisonError::into_inner);
    let excerpts = (excerpts.len() == data.rows()).then_some(&*excerpts);
    let page = Subject {
        model: &model,
        data: &data,
        inputs: &inputs,
        scored: &scored,
        excerpts,
    }
    .page();
    AtomicFile::replace(
        &path,
        page.map_err(|fault| Failure::in_data(&inputs, fault))?
            .as_bytes(),
    )?;
    output.result(
        &json!({ "report": path.to_string_lossy() }),
        &format!("wrote {}\n", path.display()),
    )
}
