use std::fmt::Write;
use std::path::PathBuf;

use irsmd_data::Row;
use irsmd_model::{Model, Scorer};
use serde_json::json;

use crate::failure::Result;
use crate::format::{evidence_json, evidence_line};
use crate::output::Output;
use crate::reading::Layout;

const EXPLAINING_WORDS: usize = 5;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 'arrived broken' | irsmd predict --model reviews.model --data -
  irsmd predict --model news.model --data new.csv --top 3 --probabilities --explain")]
pub(crate) struct Arguments {
    /// A model or a checkpoint
    #[arg(long)]
    model: PathBuf,
    /// Plain lines, or rows with or without labels; - reads standard input, and answers each row as
    /// it comes
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// Add a tab and the score: the positive class's of two, else each printed label's
    #[arg(long)]
    scores: bool,
    /// As --scores, with a calibrated probability in place of the score
    #[arg(long, conflicts_with = "scores")]
    probabilities: bool,
    /// Add a tab and the words that spoke most for the first label
    #[arg(long)]
    explain: bool,
    /// Print the K best labels, best first
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    #[command(flatten)]
    layout: Layout,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let model = Model::load(&arguments.model)?;
    let _stage = tracing::info_span!("predicting").entered();
    if arguments.probabilities && !model.description().calibration.is_fitted {
        output.note("this model's run held out no rows, so the probabilities follow the usual curve of its loss");
    }
    let scorer = Scorer::for_model(&model);
    let printer = Printer {
        arguments: &arguments,
        model: &model,
        scorer,
        json: output.json,
    };
    irsmd_ingest::stream(
        &arguments.data,
        &arguments.layout.options_for(&model, output),
        model.features(),
        |row, answers| printer.answer(row, answers),
        |answers: &mut Answers| {
            output.print(&answers.lines)?;
            answers.lines.clear();
            Ok(())
        },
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
    fn answer(&self, row: Row<'_>, answers: &mut Answers) {
        let Answers {
            lines,
            scores,
            chosen,
        } = answers;
        let arguments = self.arguments;
        let model = self.model;
        self.scorer.score(row, scores);
        match arguments.top {
            Some(count) => model.top(scores, count as usize, chosen),
            None => model.choose(scores, chosen),
        }
        let labels = chosen.iter().map(|&label| &model.labels()[label as usize]);
        let numbered = if model.description().task.is_binary() {
            &[0]
        } else {
            &chosen[..]
        };
        if arguments.probabilities {
            model.calibrate(scores);
        }
        let numbers = numbered
            .iter()
            .map(|&classifier| scores[classifier as usize]);
        let mut evidence = Vec::new();
        if arguments.explain
            && let Some(&label) = chosen.first()
        {
            evidence = model.explain(row, label, EXPLAINING_WORDS);
        }
        if self.json {
            let key = if arguments.probabilities {
                "probabilities"
            } else {
                "scores"
            };
            let mut answer =
                json!({ "labels": labels.collect::<Vec<_>>(), key: numbers.collect::<Vec<_>>() });
            if arguments.explain {
                answer["because"] = evidence_json(&evidence, "contribution");
            }
            let _ = write!(lines, "{answer}");
        } else {
            join(lines, labels);
            if arguments.scores || arguments.probabilities {
                lines.push('\t');
                join(lines, numbers.map(|number| number as f32));
            }
            if arguments.explain {
                lines.push('\t');
                lines.push_str(&evidence_line(&evidence));
            }
        }
        lines.push('\n');
    }
}

fn join(line: &mut String, items: impl Iterator<Item = impl std::fmt::Display>) {
    for (at, item) in items.enumerate() {
        if at > 0 {
            line.push(',');
        }
        let _ = write!(line, "{item}");
    }
}
