use std::fmt::Write;
use std::path::PathBuf;

use irsmd_model::{Model, Scorer};
use serde_json::json;

use crate::failure::Result;
use crate::output::Output;
use crate::reading::Layout;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd predict --model train.model --data test.svm --scores")]
pub(crate) struct Arguments {
    /// A model or a checkpoint
    #[arg(long)]
    model: PathBuf,
    /// Rows, with or without labels; - reads standard input, and answers each row as it comes
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// Add a tab and the score: the positive class's of two, else each printed label's
    #[arg(long)]
    scores: bool,
    #[command(flatten)]
    layout: Layout,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let model = Model::load(&arguments.model)?;
    let scorer = Scorer::new(model.classifiers(), model.features().names.len());
    irsmd_ingest::stream(
        &arguments.data,
        &arguments.layout.options_for(&model, output),
        model.features(),
        |rows, lines: &mut String| {
            lines.clear();
            let (mut scores, mut chosen) = (Vec::new(), Vec::new());
            for row in rows.iter() {
                scorer.score(row, &mut scores);
                model.choose(&scores, &mut chosen);
                let labels = chosen.iter().map(|&label| &model.labels()[label as usize]);
                if output.json {
                    let _ = write!(lines, "{}", json!({ "labels": labels.collect::<Vec<_>>(), "scores": scores }));
                } else {
                    labels.for_each(|label| lines.push_str(label));
                    if arguments.scores {
                        let _ = write!(lines, "\t{}", scores[0] as f32);
                    }
                }
                lines.push('\n');
            }
        },
        |lines| output.print(lines),
    )
}
