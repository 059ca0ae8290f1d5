//! The flags that say how to read inputs.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use irsmd_data::Dataset;
use irsmd_ingest::{Format, Options, TextRecipe};
use irsmd_model::Model;
use serde::{Deserialize, Serialize};

use crate::failure::Result;
use crate::output::Output;

/// Parses one of `all` by its `name`.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find = move |chosen: String| {
        all.iter()
            .copied()
            .find(|&value| name(value) == chosen)
            .ok_or("unknown value")
    };
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(find)
}

#[derive(Args, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Reading inputs (detected unless given)")]
pub(crate) struct ReadingFlags {
    /// The column or JSON key of the labels: a name, or a number from 1; or several 0/1 columns, with commas
    #[arg(long, value_name = "COLUMN")]
    label_column: Option<String>,
    /// A column or key of the text; repeat the flag, or use commas, for several
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    text_column: Vec<String>,
    /// The column or key of the rows' weights
    #[arg(long, value_name = "COLUMN")]
    weight_column: Option<String>,
    /// Learn from these columns too, or from `all`: numbers, categories, dates, lists, vectors. A name
    /// may end in :category, :number, :day-first, :month-first or :vector
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    feature_column: Vec<String>,
    /// Hold out whole groups of rows that agree in this column, such as a customer's
    #[arg(long, value_name = "COLUMN", conflicts_with = "time_column")]
    group_column: Option<String>,
    /// Hold out the latest rows by this column
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// What stands between several labels in one cell
    #[arg(long, value_name = "CHARACTER")]
    label_separator: Option<char>,
    /// The format of text inputs
    #[arg(long, value_parser = PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())))]
    format: Option<String>,
    /// The sheet of a workbook: a name, or a number from 1 [default: the first that is not empty]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// What stands between the fields of a table: one character, or `tab`
    #[arg(long, value_name = "CHARACTER", value_parser = parse_separator)]
    separator: Option<u8>,
    /// A table starts with the names of its columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// A table starts with its first row
    #[arg(long)]
    no_header: bool,
    /// The text encoding, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Go on after a record or a file that cannot be read; notes count and name them
    #[arg(long)]
    pub skip_bad: bool,
    /// RCV1's topics file, which labels its tokens and vectors
    #[arg(long, value_name = "FILE")]
    pub qrels: Option<PathBuf>,
}

fn parse_separator(given: &str) -> Result<u8, &'static str> {
    match given.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] => Ok(byte),
        _ => Err("give one ASCII character, or `tab`"),
    }
}

fn parse_range(given: &str) -> Result<(u8, u8), &'static str> {
    let (least, most) = given.split_once('-').unwrap_or((given, given));
    match (least.parse(), most.parse()) {
        (Ok(least), Ok(most)) => Ok((least, most)),
        _ => Err("give MIN-MAX, such as 2-4"),
    }
}

impl ReadingFlags {
    pub(crate) fn options(&self, output: &Output) -> Options {
        let mut options = Options::default();
        options.format = Format::ALL
            .iter()
            .copied()
            .find(|format| self.format.as_deref() == Some(format.name()));
        options.separator = self.separator;
        options.sheet.clone_from(&self.sheet);
        if self.header || self.no_header {
            options.header = Some(self.header);
        }
        options.label_column.clone_from(&self.label_column);
        options.text_columns.clone_from(&self.text_column);
        options.weight_column.clone_from(&self.weight_column);
        options.feature_columns.clone_from(&self.feature_column);
        options.group_column.clone_from(&self.group_column);
        options.time_column.clone_from(&self.time_column);
        options.label_separator = self.label_separator;
        options.encoding.clone_from(&self.encoding);
        options.skip_bad = self.skip_bad;
        options.qrels.clone_from(&self.qrels);
        let output = output.clone();
        options.notes = Some(Arc::new(move |note| output.note(note)));
        options
    }

    /// The options for rows that `model` will score.
    pub(crate) fn options_for(&self, model: &Model, output: &Output) -> Options {
        let mut options = self.options(output).held_out(model.features());
        options.known_labels = model.labels().to_vec();
        options.regression = model.is_regression();
        options.seen = Some(model.training.seen.clone());
        options
    }
}

/// Reads labelled rows for `model`, and if they are to be `shared`, for other models of its recipe
/// too.
pub(crate) fn load_for(
    model: &Model,
    mut options: Options,
    shared: bool,
    inputs: &[PathBuf],
    output: &Output,
) -> Result<Dataset> {
    output.busy("reading");
    if shared {
        options.seen = None;
        // Other models may have other terms, so all are read.
        if let Some(like) = &mut options.like {
            like.is_pruned = like.is_compact();
        }
    }
    let data = irsmd_ingest::load(inputs, &options)?;
    let column_of = data.features().names.positions_in(&model.features().names);
    options.note_unknown(data.unknown_entries(&column_of, &model.training.seen));
    Ok(data)
}

#[derive(Args)]
#[command(next_help_heading = "Features")]
pub(crate) struct FeatureFlags {
    /// How text becomes features: robust holds on short and oddly spelled texts, compact has fewer
    /// terms, and tf-idf is the classic recipe [default: robust]
    #[arg(long, value_parser = one_of(TextRecipe::ALL, TextRecipe::name), conflicts_with = "binary")]
    recipe: Option<TextRecipe>,
    /// Use runs of up to N words as terms [default: 2; 1 with tf-idf or --binary]
    #[arg(long, value_name = "N")]
    word_ngrams: Option<u8>,
    /// Use runs of characters as terms too, such as 2-4; with --word-ngrams 0, only those
    #[arg(long, value_name = "MIN-MAX", value_parser = parse_range)]
    char_ngrams: Option<(u8, u8)>,
    /// Turn every value that is not zero into 1, as the paper does
    #[arg(long)]
    binary: bool,
    /// Drop terms that are in fewer rows than this [default: 1, but rare terms go past 200,000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    min_count: Option<u32>,
    /// Keep at most this many terms, the commonest [default: 2000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=500_000_000))]
    max_vocabulary: Option<u32>,
}

impl FeatureFlags {
    pub(crate) fn apply(&self, options: &mut Options) {
        options.recipe = self.recipe;
        options.word_ngrams = self.word_ngrams;
        options.char_ngrams = self.char_ngrams;
        options.binary = self.binary;
        options.min_count = self.min_count;
        options.max_vocabulary = self.max_vocabulary.map(|most| most as usize);
    }
}

pub(crate) fn parse_probability(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(number) if (0.0..=1.0).contains(&number) => Ok(number),
        _ => Err("a probability is a number from 0 to 1"),
    }
}
