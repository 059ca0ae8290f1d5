//! `irsmd compare`

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use irsmd_core::labels::printable;
use irsmd_core::text::cut_to;
use irsmd_ingest::Excerpts;
use irsmd_model::Model;
use irsmd_review::{Answered, Comparison, compare};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::format::{count, facts, percent, table};
use crate::output::Output;
use crate::reading::{ReadingFlags, load_for, parse_probability};

const EXAMPLES: usize = 5;
/// So many of the labels that changed most are printed.
const LABELS: usize = 15;
/// The usual level of significance.
const CHANCE: f64 = 0.05;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd compare old.model new.model --data test.csv
  irsmd compare old.model new.model --data test.csv --max-drop 0.01")]
pub(crate) struct Arguments {
    /// The model in use
    old: PathBuf,
    /// The one that may replace it
    new: PathBuf,
    /// Labelled rows that neither has learned from
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// Exit with 1 if the main score falls by more than this; 0.01 is one point
    #[arg(long, value_name = "D", value_parser = parse_probability)]
    max_drop: Option<f64>,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    if arguments.data.iter().any(|input| input.as_os_str() == "-") {
        return Err(Failure::WrongCall(
            "each model reads the rows for itself, which a pipe does not allow; give a file".into(),
        ));
    }
    let (old, new) = (Model::load(&arguments.old)?, Model::load(&arguments.new)?);
    let excerpts = Arc::new(Mutex::new(Excerpts::new(Excerpts::SHORT)));
    let mut options = arguments.reading.options_for(&new, output);
    options.excerpts = Some(excerpts.clone());
    let for_new = load_for(&new, options, false, &arguments.data, output)?;
    let mut options = arguments.reading.options_for(&old, output);
    options.notes = None;
    let for_old = load_for(&old, options, false, &arguments.data, output)?;
    for (path, model, data) in [
        (&arguments.old, &old, &for_old),
        (&arguments.new, &new, &for_new),
    ] {
        if model.threshold.is_some() {
            output.note(&format!(
                "{} is compared on all its answers, also those that it would decline",
                path.display()
            ));
        }
        if model.has_learned_from(data) == Some(true) {
            output.warn(&format!(
                "{} has learned from some of these rows, which flatters it",
                path.display()
            ));
        }
    }
    let found = compare((&old, &for_old), (&new, &for_new))
        .map_err(|fault| Failure::in_data(&arguments.data, fault))?;
    let excerpts = excerpts.lock().unwrap_or_else(PoisonError::into_inner);
    output.result(&as_json(&found, &excerpts), &as_text(&found, &excerpts))?;
    let drop = found.scores[0] - found.scores[1];
    match arguments.max_drop {
        // Rounding must not fail a drop of just the limit.
        Some(most) if drop > most + 1e-12 => Err(Failure::Other(format!(
            "the {} falls by {drop:.4}, which is more than --max-drop {most}",
            found.measure
        ))),
        _ => Ok(()),
    }
}

fn as_json(found: &Comparison, excerpts: &Excerpts) -> Value {
    let example = |[old, new]: &[Answered; 2]| json!({ "row": excerpts.place(new.row), "label": new.truth, "old": old.predicted, "new": new.predicted, "text": excerpts.text(new.row) });
    let examples =
        |pairs: &[[Answered; 2]]| pairs.iter().take(EXAMPLES).map(example).collect::<Value>();
    let labels = found.labels.iter().map(|own| json!({ "label": own.label, "rows": own.rows, "old_f1": own.f1[0], "new_f1": own.f1[1] }));
    json!({
        "rows": found.rows, "measure": found.measure, "old": found.scores[0], "new": found.scores[1],
        "fixed": found.fixed.len(), "broken": found.broken.len(), "p_value": found.p_value,
        "per_label": labels.collect::<Value>(),
        "fixed_examples": examples(&found.fixed), "broken_examples": examples(&found.broken),
    })
}

fn as_text(found: &Comparison, excerpts: &Excerpts) -> String {
    let [old, new] = found.scores;
    let verdict = if found.p_value < CHANCE {
        "is beyond chance"
    } else {
        "could be chance"
    };
    let mut text = facts(&[
        (
            found.measure,
            format!(
                "{} → {} on {} rows",
                percent(old),
                percent(new),
                count(found.rows)
            ),
        ),
        (
            "rows",
            format!(
                "{} fixed, {} broken; the difference {verdict} (p = {:.3})",
                count(found.fixed.len()),
                count(found.broken.len()),
                found.p_value
            ),
        ),
    ]);
    let mut changed: Vec<_> = found
        .labels
        .iter()
        .filter(|own| own.f1[0] != own.f1[1])
        .collect();
    if changed.len() > LABELS {
        changed.drain(LABELS - LABELS / 3..changed.len() - LABELS / 3);
    }
    if !changed.is_empty() {
        let mut rows = vec![
            ["label", "rows", "old F1", "new F1"]
                .map(String::from)
                .to_vec(),
        ];
        rows.extend(changed.iter().map(|own| {
            vec![
                own.label.clone(),
                count(own.rows),
                percent(own.f1[0]),
                percent(own.f1[1]),
            ]
        }));
        text += &format!("\n{}", table(&rows));
    }
    for (heading, pairs) in [("broken", &found.broken), ("fixed", &found.fixed)] {
        text += if pairs.is_empty() { "" } else { "\n" };
        for [old, new] in pairs.iter().take(EXAMPLES) {
            let change = format!(
                "{} → {}, for {}",
                old.predicted.join(","),
                new.predicted.join(","),
                new.truth.join(",")
            );
            let start = printable(cut_to(excerpts.text(new.row), 100));
            text += &format!(
                "{heading} row {} ({change}): {start}\n",
                excerpts.place(new.row)
            );
        }
    }
    text
}
