//! The flags that say how to read inputs.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use irsmd_data::Dataset;
use irsmd_ingest::{Format, Options};
use irsmd_model::Model;

use crate::failure::Result;
use crate::output::Output;

/// Parses one of `all` by its `name`.
pub(crate) fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> {
    let find = move |chosen: String| all.iter().copied().find(|&value| name(value) == chosen).ok_or("unknown value");
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(find)
}

#[derive(Args)]
#[command(next_help_heading = "Reading inputs")]
pub(crate) struct Layout {
    /// The format of text inputs [default: detected]
    #[arg(long, value_parser = one_of(Format::ALL, Format::name))]
    format: Option<Format>,
    /// The text encoding, such as windows-1252 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// RCV1's topics file, which labels its tokens and vectors
    #[arg(long, value_name = "FILE")]
    pub qrels: Option<PathBuf>,
}

impl Layout {
    pub(crate) fn options(&self, output: &Output) -> Options {
        let (mut options, output) = (Options::default(), output.clone());
        options.format = self.format;
        options.encoding.clone_from(&self.encoding);
        options.qrels.clone_from(&self.qrels);
        options.notes = Some(Arc::new(move |note| output.note(note)));
        options
    }

    /// The options for rows that `model` will score.
    pub(crate) fn options_for(&self, model: &Model, output: &Output) -> Options {
        let mut options = self.options(output).held_out(model.features());
        options.seen = Some(model.seen().clone());
        options
    }

    /// Reads labelled rows for `model`, and if they are to be `shared`, for other models of its recipe too.
    pub(crate) fn load_for(&self, model: &Model, shared: bool, inputs: &[PathBuf], output: &Output) -> Result<Dataset> {
        output.busy("reading");
        let mut options = self.options_for(model, output);
        options.seen = options.seen.filter(|_| !shared);
        let data = irsmd_ingest::load(inputs, &options)?;
        let column_of = data.features().names.positions_in(&model.features().names);
        options.note_unknown(data.unknown_entries(&column_of, model.seen()));
        Ok(data)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Features")]
pub(crate) struct Recipe {
    /// Turn every value that is not zero into 1, as the paper does
    #[arg(long)]
    binary: bool,
    /// Drop terms that are in fewer rows than this
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    min_count: Option<u32>,
    /// Keep at most this many terms, the commonest [default: 2000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=500_000_000))]
    max_vocabulary: Option<u32>,
}

impl Recipe {
    pub(crate) fn apply(&self, options: &mut Options) {
        options.binary = self.binary;
        options.min_count = self.min_count;
        options.max_vocabulary = self.max_vocabulary.map(|most| most as usize);
    }
}
