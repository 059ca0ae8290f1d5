use crate::paths::warn_if_among_inputs;
use std::path::PathBuf;

use irsmd_core::container::Kind;
use irsmd_data::Dataset;
use irsmd_model::Model;

use super::inspect;
use crate::failure::Result;
use crate::output::Output;
use crate::reading::{FeatureFlags, ReadingFlags};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd ingest train.svm.gz -o train.bin
  irsmd ingest lyrl2004_tokens_train.dat.gz --qrels rcv1-v2.topics.qrels.gz --binary --positive MCAT -o rcv1.bin")]
pub(crate) struct Arguments {
    /// Text files (compressed or not), .bin files, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file to write
    #[arg(short, long, value_name = "DATA.bin")]
    output: PathBuf,
    /// Use the recipe and vocabulary of this model or data, as test rows must
    #[arg(long, value_name = "MODEL|DATA.bin")]
    like: Option<PathBuf>,
    /// Label rows that have this label as 1, and all others as -1
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    positive: Option<String>,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    recipe: FeatureFlags,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    irsmd_data::refuse_overwrite(&arguments.output, &arguments.like)?;
    warn_if_among_inputs(&arguments.output, &arguments.inputs, output);
    let mut options = arguments.reading.options(output);
    arguments.recipe.apply(&mut options);
    options.positive = arguments.positive;
    options.like = match &arguments.like {
        Some(path) if Kind::of_file(path) == Some(Kind::Data) => {
            Some(Dataset::open(path)?.features().clone())
        }
        Some(path) => Some(Model::load(path)?.features().clone()),
        None => None,
    };
    output.busy("reading");
    let data = irsmd_ingest::ingest(&arguments.inputs, &arguments.output, &options)?;
    output.log(&format!("wrote {}", arguments.output.display()));
    inspect::print_data(&data, output)
}
