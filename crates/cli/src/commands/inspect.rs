use std::path::PathBuf;

use irsmd_data::container::{Kind, Reader};
use irsmd_data::{Dataset, labels};
use irsmd_model::Model;
use irsmd_train::Checkpoint;
use serde_json::json;

use crate::failure::Result;
use crate::output::{Output, count, facts, settings_json, settings_line};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A .bin file, a model or a checkpoint; all of it is checked
    file: PathBuf,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let file = Reader::open(&arguments.file, &[Kind::Data, Kind::Model, Kind::Checkpoint])?;
    match file.kind() {
        Kind::Data => print_data(&Dataset::read(file)?, output),
        Kind::Checkpoint => {
            let checkpoint = Checkpoint::read(file, &arguments.file)?;
            print_model(checkpoint.model(), Some(checkpoint.planned_steps()), output)
        }
        _ => print_model(&Model::read(&file)?, None, output),
    }
}

pub(crate) fn print_data(data: &Dataset, output: &Output) -> Result {
    let sorted = labels::sorted(data.labels());
    let names: Vec<&String> = sorted.iter().map(|&label| &data.labels()[label as usize]).collect();
    let rows: Vec<u64> = sorted.iter().map(|&label| data.label_rows()[label as usize]).collect();
    let counted: Vec<String> = names.iter().zip(&rows).map(|(name, &rows)| format!("{name} ({})", count(rows))).collect();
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
        ("labels", format!("{}: {}", count(names.len()), labels::some_of(&counted))),
        ("features", recipe),
    ]);
    output.result(&json, &text)
}

fn print_model(model: &Model, planned_steps: Option<u64>, output: &Output) -> Result {
    let (about, recipe) = (model.description(), model.features().recipe.to_string());
    let kind = if planned_steps.is_some() { "checkpoint" } else { "model" };
    let intercepts: Vec<f32> = model.classifiers().iter().map(|classifier| classifier.intercept).collect();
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
    });
    let text = facts(&[
        ("kind", kind.into()),
        ("labels", format!("{}: {}", count(about.labels.len()), labels::some_of(&about.labels))),
        ("step", format!("{} of {}", count(about.step), count(planned_steps.unwrap_or(about.step)))),
        ("weights", count(model.nonzeros())),
        ("features", recipe),
        ("settings", settings_line(&about.settings)),
    ]);
    output.result(&json, &text)
}
