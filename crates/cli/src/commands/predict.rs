use std::fmt::Write;
use std::path::PathBuf;

use irsmd_data::Row;
use irsmd_model::{Model, Scorer};
use serde_json::json;

use crate::failure::Result;
use crate::output::Output;
use crate::reading::Layout;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 'arrived broken' | irsmd predict --model reviews.model --data -
  irsmd predict --model news.model --data new.csv --top 3 --scores")]
pub(crate) struct Arguments {
    /// A model or a checkpoint
    #[arg(long)]
    model: PathBuf,
    /// Plain lines, or rows with or without labels; - reads standard input, and answers each row as it comes
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// Add a tab and the score: the positive class's of two, else each printed label's
    #[arg(long)]
    scores: bool,
    /// Print the K best labels, best first
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    #[command(flatten)]
    layout: Layout,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let model = Model::load(&arguments.model)?;
    let scorer = Scorer::new(model.classifiers(), model.features().names.len());
    let printer = Printer { arguments: &arguments, model: &model, scorer, json: output.json };
    irsmd_ingest::stream(
        &arguments.data,
        &arguments.layout.options_for(&model, output),
        model.features(),
        |rows, answers: &mut Answers| {
            answers.lines.clear();
            rows.iter().for_each(|row| printer.answer(row, answers));
        },
        |answers| output.print(&answers.lines),
    )
}

struct Printer<'a> {
    arguments: &'a Arguments,
    model: &'a Model,
    scorer: Scorer,
    json: bool,
}

/// The lines so far, and buffers for the next.
#[derive(Default)]
struct Answers {
    lines: String,
    scores: Vec<f64>,
    chosen: Vec<u32>,
}

impl Printer<'_> {
    fn answer(&self, row: Row<'_>, Answers { lines, scores, chosen }: &mut Answers) {
        let Self { arguments, model, .. } = *self;
        self.scorer.score(row, scores);
        match arguments.top {
            Some(count) => model.top(scores, count as usize, chosen),
            None => model.choose(scores, chosen),
        }
        let labels = chosen.iter().map(|&label| &model.labels()[label as usize]);
        let numbered = if model.description().task.is_binary() { &[0] } else { &chosen[..] };
        let numbers = numbered.iter().map(|&classifier| scores[classifier as usize]);
        if self.json {
            let _ = write!(lines, "{}", json!({ "labels": labels.collect::<Vec<_>>(), "scores": numbers.collect::<Vec<_>>() }));
        } else {
            join(lines, labels);
            if arguments.scores {
                lines.push('\t');
                join(lines, numbers.map(|number| number as f32));
            }
        }
        lines.push('\n');
    }
}

fn join(line: &mut String, items: impl Iterator<Item = impl std::fmt::Display>) {
    for (at, item) in items.enumerate() {
        let _ = write!(line, "{}{item}", if at == 0 { "" } else { "," });
    }
}
