use std::path::{Path, PathBuf};

use irsmd_data::{AtomicFile, refuse_overwrite};
use irsmd_model::{ExportFormat, Model};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::paths::beside;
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

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let _stage = tracing::info_span!("exporting").entered();
    let source = [arguments.model];
    let model = Model::load(&source[0])?;
    let exported = model
        .export(arguments.format)
        .map_err(|fault| Failure::in_data(&source, fault))?;
    if arguments.output == Path::new("-") {
        return output.print(exported.bytes);
    }
    let mut files = vec![(arguments.output.clone(), exported.bytes)];
    if let Some(columns) = exported.columns {
        let list = columns.join("\n") + "\n";
        files.push((beside(&arguments.output, ".columns.txt"), list.into_bytes()));
    }
    for (path, _) in &files {
        refuse_overwrite(path, &source)?;
    }
    let mut names = Vec::new();
    for (path, bytes) in &files {
        AtomicFile::replace(path, bytes)?;
        names.push(path.to_string_lossy());
    }
    output.result(
        &json!({ "files": names, "nonzeros": model.nonzeros() }),
        &format!("wrote {}\n", names.join(" and ")),
    )
}
