use std::path::{Path, PathBuf};

use irsmd_data::{AtomicFile, refuse_overwrite};
use irsmd_model::{ExportFormat, Model};
use serde_json::json;

use super::train::beside;
use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::reading::one_of;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd export --model reviews.model --format tsv -o weights.tsv
  irsmd export --model rcv1.model --format onnx -o rcv1.onnx")]
pub(crate) struct Arguments {
    /// A model or a checkpoint
    #[arg(long)]
    model: PathBuf,
    /// tsv holds any model; onnx also writes FILE.columns.txt, the features of its input
    #[arg(long, value_parser = one_of(ExportFormat::ALL, ExportFormat::name))]
    format: ExportFormat,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(crate) fn run(
    Arguments {
        model: source,
        format,
        output: path,
    }: Arguments,
    output: &Output,
) -> Result {
    let model = Model::load(&source)?;
    let exported = model
        .export(format)
        .map_err(|fault| Failure::in_data(std::slice::from_ref(&source), fault))?;
    if path == Path::new("-") {
        return output.print(exported.bytes);
    }
    let list = exported.columns.map(|columns| {
        (
            beside(&path, ".columns.txt"),
            (columns.join("\n") + "\n").into_bytes(),
        )
    });
    let files: Vec<_> = [(path, exported.bytes)].into_iter().chain(list).collect();
    files
        .iter()
        .try_for_each(|(path, _)| refuse_overwrite(path, [&source]))?;
    files
        .iter()
        .try_for_each(|(path, bytes)| AtomicFile::replace(path, bytes))?;
    let names: Vec<_> = files
        .iter()
        .map(|(path, _)| path.to_string_lossy())
        .collect();
    output.result(
        &json!({ "files": names, "nonzeros": model.nonzeros() }),
        &format!("wrote {}\n", names.join(" and ")),
    )
}
