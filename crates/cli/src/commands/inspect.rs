use std::path::PathBuf;

use irsmd_core::container::Kind;
use irsmd_core::labels;
use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_train::Checkpoint;
use serde_json::json;

use crate::failure::Result;
use crate::format::{
    count, evidence_json, evidence_line, facts, labels_line, settings_json, settings_line,
};
use crate::output::Output;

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
    let _stage = tracing::info_span!("inspecting").entered();
    let file = irsmd_data::files::open(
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
    let mut names = Vec::new();
    let mut rows = Vec::new();
    let mut counted = Vec::new();
    for label in labels::sorted(data.labels()) {
        let name = &data.labels()[label as usize];
        let label_rows = data.label_rows()[label as usize];
        names.push(name);
        rows.push(label_rows);
        counted.push(format!("{name} ({})", count(label_rows)));
    }
    let recipe = data.features().to_string();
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
        ("labels", labels_line(&counted)),
        ("features", recipe),
    ]);
    output.result(&json, &text)
}

fn print_model(model: &Model, planned_steps: Option<u64>, top: usize, output: &Output) -> Result {
    let model = &model.in_target_units();
    let about = &model.training;
    let recipe = model.features().to_string();
    let kind = if planned_steps.is_some() {
        "checkpoint"
    } else {
        "model"
    };
    let intercepts: Vec<f32> = model
        .classifiers
        .iter()
        .map(|classifier| classifier.intercept)
        .collect();
    let last_step = planned_steps.unwrap_or(about.steps);
    let mut strongest = json!({});
    let mut strongest_lines = Vec::new();
    for (name, label) in model.labels().iter().zip(0..) {
        let words = model.strongest(label, top);
        strongest[name] = evidence_json(&words, "weight");
        if top > 0 {
            strongest_lines.push((name.as_str(), evidence_line(&words)));
        }
    }
    let json = json!({
        "kind": kind,
        "regression": model.is_regression(),
        "labels": model.labels,
        "step": about.steps,
        "planned_steps": last_step,
        "nonzeros": model.nonzeros(),
        "penalty": model.penalty(),
        "intercepts": intercepts,
        "features": recipe,
        "settings": settings_json(&about.settings),
        "min_probability": model.threshold.map(|own| own.min_probability),
        "strongest": strongest,
    });
    let mut lines = vec![
        ("kind", kind.into()),
        ("labels", labels_line(&model.labels)),
        (
            "step",
            format!("{} of {}", count(about.steps), count(last_step)),
        ),
        ("weights", count(model.nonzeros())),
        ("features", recipe),
        ("settings", settings_line(&about.settings)),
    ];
    if let Some(threshold) = model.threshold {
        lines.push((
            "declines",
            format!("below a probability of {:.3}", threshold.min_probability),
        ));
    }
    let text = facts(&lines);
    output.result(&json, &format!("{text}\n{}", facts(&strongest_lines)))
}
