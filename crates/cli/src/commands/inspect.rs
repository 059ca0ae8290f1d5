use std::path::PathBuf;

use irsmd_data::container::{Kind, Reader};
use irsmd_data::{Dataset, labels};
use irsmd_model::Model;
use irsmd_train::Checkpoint;
use serde_json::json;

use crate::failure::Result;
use crate::output::{
    Output, count, evidence_json, evidence_line, facts, settings_json, settings_line,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd inspect reviews.model --top 20
  irsmd inspect rcv1.bin --json")]
pub(crate) struct Arguments {
    /// A .bin file, a model or a checkpoint; all of it is checked
    file: PathBuf,
    /// How many of each label's strongest words to list
    #[arg(long, value_name = "K", default_value_t = 8)]
    top: usize,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let file = Reader::open(
        &arguments.file,
        &[Kind::Data, Kind::Model, Kind::Checkpoint],
    )?;
    match file.kind() {
        Kind::Data => print_data(&Dataset::read(file)?, output),
        Kind::Checkpoint => {
            let checkpoint = Checkpoint::read(file, &arguments.file)?;
            print_model(
                checkpoint.model(),
                Some(checkpoint.planned_steps()),
                arguments.top,
                output,
            )
        }
        _ => print_model(&Model::read(&file)?, None, arguments.top, output),
    }
}

pub(crate) fn print_data(data: &Dataset, output: &Output) -> Result {
    let sorted = labels::sorted(data.labels());
    let names: Vec<&String> = sorted
        .iter()
        .map(|&label| &data.labels()[label as usize])
        .collect();
    let rows: Vec<u64> = sorted
        .iter()
        .map(|&label| data.label_rows()[label as usize])
        .collect();
    let counted: Vec<String> = names
        .iter()
        .zip(&rows)
        .map(|(name, &rows)| format!("{name} ({})", count(rows)))
        .collect();
    let recipe = data.features().recipe.to_string();
    let json = json!({
        "kind": "data",
        "rows": data.rows(),
        "columns": data.columns(),
        "nonzeros": data.nonzeros(),
        "labels": names,
        "label_rows": rows,
        "features": recipe,
    });
    let text = facts(&[
        ("rows", count(data.rows())),
        ("columns", count(data.columns())),
        ("nonzeros", count(data.nonzeros())),
        (
            "labels",
            format!("{}: {}", count(names.len()), labels::some_of(&counted)),
        ),
        ("features", recipe),
    ]);
    output.result(&json, &text)
}

fn print_model(model: &Model, planned_steps: Option<u64>, top: usize, output: &Output) -> Result {
    let (about, recipe) = (model.description(), model.features().recipe.to_string());
    let kind = if planned_steps.is_some() {
        "checkpoint"
    } else {
        "model"
    };
    let intercepts: Vec<f32> = model
        .classifiers()
        .iter()
        .map(|classifier| classifier.intercept)
        .collect();
    let strongest: Vec<_> = model
        .labels()
        .iter()
        .zip(0..)
        .map(|(name, label)| (name, model.strongest(label, top)))
        .collect();
    let json = json!({
        "kind": kind,
        "labels": about.labels,
        "step": about.step,
        "planned_steps": planned_steps.unwrap_or(about.step),
        "nonzeros": model.nonzeros(),
        "penalty": model.penalty(),
        "intercepts": intercepts,
        "features": recipe,
        "settings": settings_json(&about.settings),
        "strongest": strongest.iter().map(|&(label, ref words)| (label.clone(), evidence_json(words, "weight"))).collect::<serde_json::Value>(),
    });
    let text = facts(&[
        ("kind", kind.into()),
        (
            "labels",
            format!(
                "{}: {}",
                count(about.labels.len()),
                labels::some_of(&about.labels)
            ),
        ),
        (
            "step",
            format!(
                "{} of {}",
                count(about.step),
                count(planned_steps.unwrap_or(about.step))
            ),
        ),
        ("weights", count(model.nonzeros())),
        ("features", recipe),
        ("settings", settings_line(&about.settings)),
    ]);
    let lines: Vec<(&str, String)> = strongest
        .iter()
        .filter(|_| top > 0)
        .map(|(label, words)| (label.as_str(), evidence_line(words)))
        .collect();
    output.result(&json, &format!("{text}\n{}", facts(&lines)))
}
