//! `irsmd eval`

mod tables;

use crate::reading::parse_probability;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::format::metrics_json;
use crate::output::Output;
use crate::reading::ReadingFlags;
use crate::scoring::{Scored, Scores, models_in, score_all};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd eval --model train.model --data test.svm
  irsmd eval --model checkpoints/ --data test.bin --json")]
pub(crate) struct Arguments {
    /// Models, checkpoints, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "MODEL")]
    model: Vec<PathBuf>,
    /// Labelled rows
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// Also give the share of rows that get a label at least so likely, and how often that is right
    /// [default: the model's threshold]
    #[arg(long, value_name = "P", value_parser = parse_probability)]
    min_probability: Option<f64>,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let files = models_in(&arguments.model)?;
    let Scores { scored, damaged } = score_all(
        &files,
        None,
        &arguments.data,
        &arguments.reading,
        arguments.min_probability,
        output,
    )?;
    output.end_progress();
    if output.json {
        for model in &scored {
            output.print(format!("{}\n", scored_json(model)))?;
        }
    } else if !scored.is_empty() {
        output.print(tables::by_model(&scored))?;
        if let [only] = &scored[..]
            && only.metrics.regression.is_none()
        {
            output.print(tables::by_label(&only.metrics))?;
        }
    }
    if !damaged.is_empty() {
        return Err(Failure::Other(damaged.join("\n")));
    }
    Ok(())
}

fn scored_json(scored: &Scored) -> Value {
    let mut json = json!({
        "model": scored.path.to_string_lossy(),
        "step": scored.step,
        "nonzeros": scored.nonzeros,
        "penalty": scored.penalty,
    });
    if let Some(own) = scored.declining {
        json["declining"] = json!({ "min_probability": own.min_probability, "answered": own.answered, "precision": own.precision, "accuracy": own.accuracy });
    }
    if let Value::Object(figures) = metrics_json(&scored.metrics) {
        for (key, value) in figures {
            json[key] = value;
        }
    }
    json
}
