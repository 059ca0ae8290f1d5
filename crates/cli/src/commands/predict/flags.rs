//! The flags of `predict`.

use super::numbers::Numbers;
use crate::reading::parse_probability;
use std::path::{Path, PathBuf};

use irsmd_core::Selection;
use irsmd_core::labels::{find, some_of};
use irsmd_model::Model;
use serde::Serialize;

use super::answers::Details;
use super::decision::Filter;
use super::fields::Fields;
use crate::failure::{Failure, Result};
use crate::reading::ReadingFlags;

const RECORDS: &str = "Records";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 'arrived broken' | irsmd predict --model reviews.model --data -
  irsmd predict --model news.model --data new.csv --top 3 --probabilities --explain
  irsmd predict --model news.model --data new.csv --annotate -o scored.csv
  irsmd predict --model quality.model --data crawl/ --keep good --keep-share 0.1 -o best/")]
pub(crate) struct Arguments {
    /// A model or a checkpoint
    #[arg(long)]
    pub(super) model: PathBuf,
    /// Plain lines, rows with or without labels, or a folder of such files; - reads standard input,
    /// and answers each row as it comes
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    pub(super) data: Vec<PathBuf>,
    /// Write to this file, compressed if its name ends in .gz, .bz2, .xz or .zst; or to a file in
    /// FOLDER/ for each input file
    #[arg(short, long, value_name = "FILE|FOLDER/")]
    output: Option<PathBuf>,
    /// With -o FOLDER/: leave the finished outputs alone, and write the others
    #[arg(long, requires = "output")]
    pub(super) resume: bool,
    #[command(flatten)]
    pub(super) wanted: Wanted,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
}

/// The flags that decide what is written.
#[derive(clap::Args, Serialize)]
pub(super) struct Wanted {
    #[command(flatten)]
    pub details: Details,
    /// For labels that are numbers: give their mean under the probabilities, as a regression would
    #[arg(long, conflicts_with = "Details")]
    pub expected: bool,
    /// Print the K best labels, best first
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Choose among these labels only
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    labels: Vec<String>,
    /// Give no label that is less likely than P; with --keep, keep the records in which its label is
    /// at least so likely
    #[arg(long, value_name = "P", value_parser = parse_probability)]
    min_probability: Option<f64>,
    /// Score every label. Without it, the best of thousands are sought among a shortlist
    #[arg(long)]
    exact: bool,
    /// Write each record as it was, with two more fields: predicted and probability
    #[arg(long, conflicts_with = "Details", help_heading = RECORDS)]
    annotate: bool,
    /// As --annotate, with the fields NAME and NAME_probability
    #[arg(long, value_name = "NAME", value_parser = parse_name, conflicts_with = "Details", help_heading = RECORDS)]
    annotate_as: Option<String>,
    /// Write only the records that get this label; repeat the flag for several
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true, conflicts_with = "Details", help_heading = RECORDS)]
    pub keep: Vec<String>,
    /// Write the share S of all records in which the label of --keep is most likely, or whose number is
    /// highest
    #[arg(long, value_name = "S", conflicts_with_all = ["min_probability", "min_score", "Details"], value_parser = parse_share, help_heading = RECORDS)]
    pub keep_share: Option<f64>,
    /// Write the N records that are most worth labelling: the least sure, without near copies
    #[arg(long, value_name = "N", conflicts_with_all = ["keep", "keep_share", "min_score", "expected", "Details"], value_parser = clap::value_parser!(u32).range(1..), help_heading = RECORDS)]
    pub least_sure: Option<u32>,
    /// Write only the records whose predicted number is at least X
    #[arg(long, value_name = "X", allow_negative_numbers = true, conflicts_with = "Details", help_heading = RECORDS)]
    pub min_score: Option<f64>,
}

/// Where the answers go.
#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    StandardOutput,
    File(&'a Path),
    Folder(&'a Path),
}

impl Arguments {
    pub(super) fn target(&self) -> Result<Target<'_>> {
        let ends_as_folder =
            |path: &Path| path.to_string_lossy().ends_with(std::path::is_separator);
        match self.output.as_deref() {
            Some(path) if ends_as_folder(path) || path.is_dir() => Ok(Target::Folder(path)),
            _ if self.resume => Err(Failure::WrongCall(
                "--resume needs an output for each input file; give -o a name that ends in /"
                    .into(),
            )),
            Some(path) if path != Path::new("-") => Ok(Target::File(path)),
            _ => Ok(Target::StandardOutput),
        }
    }
}

impl Wanted {
    fn annotates(&self) -> bool {
        self.annotate || self.annotate_as.is_some()
    }

    pub(super) fn answer_names(&self, is_number: bool) -> Vec<String> {
        match self.annotates() {
            true => Fields::names_of_the_answer(self.annotate_as.as_deref(), is_number),
            false => Vec::new(),
        }
    }

    pub(super) fn filters(&self) -> bool {
        !self.keep.is_empty() || self.keep_share.is_some() || self.min_score.is_some()
    }

    /// None if the model answers with labels. Fails for a flag that asks for the other kind of answer.
    pub(super) fn numbers(&self, model: &Model) -> Result<Option<Numbers>> {
        let numbers = Numbers::of(model, self.expected, self.min_score)?;
        let for_labels = [
            ("--top", self.top.is_some()),
            ("--least-sure", self.least_sure.is_some()),
            ("--labels", !self.labels.is_empty()),
            ("--keep", !self.keep.is_empty()),
            ("--probabilities", self.details.probabilities),
            ("--min-probability", self.min_probability.is_some()),
        ];
        let problem = match for_labels.into_iter().find(|&(_, is_given)| is_given) {
  Some((flag, _)) if numbers.is_some() => format!("{flag} is for labels, but the answer is a number; filter with --min-score or --keep-share"),
  _ if numbers.is_some() => return Ok(numbers),
  _ if self.min_score.is_some() => "--min-score is for numbers, but the model gives labels; use --keep with --min-probability, or add --expected".into(),
  _ if self.keep_share.is_some() && self.keep.is_empty() => "--keep-share needs --keep, since the model gives labels".into(),
  _ => return Ok(None),
 };
        Err(Failure::WrongCall(problem))
    }

    pub(super) fn writes_records(&self) -> bool {
        self.annotates() || self.filters() || self.least_sure.is_some()
    }

    /// Whether the output depends on the size of a probability.
    pub(super) fn shows_probabilities(&self) -> bool {
        self.details.probabilities
            || self.annotates()
            || self.expected
            || self.min_probability.is_some()
    }

    pub(super) fn needs_all_scores(&self) -> bool {
        self.exact || self.shows_probabilities() || self.writes_records() || !self.labels.is_empty()
    }

    pub(super) fn selection(&self, model: &Model) -> Result<Selection> {
        let mut selection = Selection::default();
        selection.top = self.top.map(|count| count as usize);
        // The least sure rows are those that it would decline, and their best guess helps to label them.
        let stored = model
            .threshold
            .filter(|_| self.least_sure.is_none())
            .map(|own| own.min_probability);
        selection.min_probability = self
            .min_probability
            .or(stored)
            .filter(|_| self.keep.is_empty() || self.min_probability.is_none());
        for list in &self.labels {
            let among = selection
                .among
                .get_or_insert_with(|| vec![false; model.labels().len()]);
            // A label may have a comma in it.
            let names = match find(model.labels(), list) {
                Some(_) => vec![list.as_str()],
                None => list.split(',').collect(),
            };
            for name in names {
                among[label_named(name, "--labels", model)? as usize] = true;
            }
        }
        Ok(selection)
    }

    pub(super) fn filter(&self, model: &Model) -> Result<Option<Filter>> {
        let labels = self
            .keep
            .iter()
            .map(|name| label_named(name, "--keep", model));
        let labels: Vec<u32> = labels.collect::<Result<_>>()?;
        Ok(self.filters().then_some(Filter {
            labels,
            min_probability: self.min_probability,
        }))
    }
}

fn label_named(name: &str, flag: &str, model: &Model) -> Result<u32> {
    let found = find(model.labels(), name).map(|label| label as u32);
    found.ok_or_else(|| {
        let known = some_of(model.labels());
        Failure::WrongCall(format!(
            "{flag}: the model has no label `{name}`; it has {known}"
        ))
    })
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    parse_probability(text).map_err(|_| "a share is a number from 0 to 1, such as 0.1 for a tenth")
}

fn parse_name(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() || text.contains(char::is_control) {
        return Err("a name must not be blank, or hold a control character");
    }
    Ok(text.into())
}
