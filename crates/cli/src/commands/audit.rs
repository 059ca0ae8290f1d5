//! `irsmd audit`

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use irsmd_core::labels::{printable, spreadsheet_cell};
use irsmd_core::text::cut_to;
use irsmd_data::{AtomicFile, refuse_overwrite};
use irsmd_ingest::Excerpts;
use irsmd_review::{Audit, Reason, Suspect, audit};
use irsmd_train::{Event, Settings, Trainer};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::format::{count, measure};
use crate::output::{Output, Unit};
use crate::paths::warn_if_among_inputs;
use crate::reading::{FeatureFlags, ReadingFlags};

/// The rows that are printed as text, unless all are asked for.
const SHOWN: usize = 20;
/// A spreadsheet's cell holds a little more.
const CELL_BYTES: usize = 32_000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd audit --data tickets.csv
  irsmd audit --data tickets.csv -o doubts.csv")]
pub(crate) struct Arguments {
    /// Labelled rows; they are not changed
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// List every row, and not only the doubtful ones
    #[arg(long)]
    all: bool,
    /// Write the list as a table, to correct in a spreadsheet
    #[arg(short, long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// The label is a number
    #[arg(long)]
    regression: bool,
    /// The labels are classes, even if they look like scores
    #[arg(long, conflicts_with = "regression")]
    classification: bool,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    recipe: FeatureFlags,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    if let Some(path) = &arguments.output {
        refuse_overwrite(path, &arguments.data)?;
        warn_if_among_inputs(path, &arguments.data, output);
    }
    let excerpts = Arc::new(Mutex::new(Excerpts::new(CELL_BYTES)));
    let mut options = arguments.reading.options(output);
    arguments.recipe.apply(&mut options);
    (options.excerpts, options.regression) = (Some(excerpts.clone()), arguments.regression);
    output.busy("reading");
    let data = irsmd_ingest::load(&arguments.data, &options)?;
    let excerpts = excerpts.lock().unwrap_or_else(PoisonError::into_inner);

    let mut settings = Settings::default();
    (settings.regression, settings.classification) =
        (arguments.regression, arguments.classification);
    let observe = |event: Event<'_>| {
        match event {
            Event::Note(note) => output.note(note),
            Event::Stage(_) => output.end_progress(),
            Event::Progress { done, total, .. } => {
                output.progress("auditing", Unit::Steps, done, total)
            }
            _ => {}
        }
        ControlFlow::Continue(())
    };
    let found = audit(
        &data,
        Trainer::new(&data).settings(settings).observe(observe),
    );
    let found = found.map_err(|fault| Failure::in_data(&arguments.data, fault))?;
    output.end_progress();

    let listed: Vec<&Suspect> = found
        .rows
        .iter()
        .filter(|own| arguments.all || own.reason != Reason::None)
        .collect();
    if let Some(path) = &arguments.output {
        write_table(path, &listed, &excerpts)?;
    }
    let shown = if arguments.all || output.json {
        listed.len()
    } else {
        SHOWN
    };
    for own in listed.iter().take(shown) {
        output.print(line(own, &excerpts, output.json))?;
    }
    let unjudged = data.rows() - found.rows.len();
    if unjudged > 0 {
        output.note(&format!(
            "{} rows are not judged: they have no label, or no earlier rows to learn from",
            count(unjudged)
        ));
    }
    for finding in findings(&found) {
        output.log(&finding);
    }
    match &arguments.output {
        Some(path) => output.log(&format!("wrote {}", path.display())),
        None if listed.len() > shown => output.log(&format!(
            "these are the first {shown}; -o FILE.csv writes them all"
        )),
        None => {}
    }
    Ok(())
}

fn reason(own: &Suspect, excerpts: &Excerpts) -> String {
    match own.reason {
        Reason::Conflict(other) => format!(
            "row {} is the same, with another label",
            excerpts.place(other)
        ),
        Reason::Unlikely if own.terms.is_empty() => "nothing speaks for its label".into(),
        Reason::Unlikely => format!("because of {}", own.terms.join(", ")),
        Reason::None => "its label is plausible".into(),
    }
}

fn line(own: &Suspect, excerpts: &Excerpts, is_json: bool) -> String {
    let (row, text, reason) = (
        excerpts.place(own.row),
        excerpts.text(own.row),
        reason(own, excerpts),
    );
    let (label, suggested) = (own.labels.join(","), own.suggested.join(","));
    if is_json {
        return format!(
            "{}\n",
            json!({ "row": row, "label": label, "suggested": suggested, "doubt": own.doubt, "reason": reason, "terms": own.terms, "text": text })
        );
    }
    let heading = format!(
        "row {row}: {label} → {suggested} (doubt {:.2}; {reason})",
        own.doubt
    );
    format!(
        "{}\n    {}\n",
        printable(&heading),
        printable(cut_to(text, Excerpts::SHORT))
    )
}

fn write_table(path: &Path, listed: &[&Suspect], excerpts: &Excerpts) -> Result {
    // Excel reads a table as UTF-8 only if it has the mark.
    let mut table = String::from("\u{feff}row,label,suggested,doubt,reason,text\r\n");
    for own in listed {
        let cells = [
            excerpts.place(own.row).to_string(),
            own.labels.join(","),
            own.suggested.join(","),
            format!("{:.4}", own.doubt),
            reason(own, excerpts),
            excerpts.text(own.row).replace(['\r', '\n', '\t'], " "),
        ];
        table += &cells
            .map(|cell| format!("\"{}\"", spreadsheet_cell(&cell).replace('"', "\"\"")))
            .join(",");
        table += "\r\n";
    }
    Ok(AtomicFile::replace(path, table.as_bytes())?)
}

fn findings(found: &Audit) -> Vec<String> {
    let with = |holds: fn(Reason) -> bool| {
        count(found.rows.iter().filter(|own| holds(own.reason)).count())
    };
    let mut findings = vec![format!(
        "of {} rows, {} have an unlikely label, and {} have a copy with another label",
        count(found.rows.len()),
        with(|reason| reason == Reason::Unlikely),
        with(|reason| matches!(reason, Reason::Conflict(_)))
    )];
    if found.near_copies > 0 {
        let score = |score: f64| {
            if found.is_regression {
                format!("an RMSE of {}", measure(score))
            } else {
                format!("{:.1}%", 100.0 * score)
            }
        };
        let mut finding = format!(
            "{} rows have a near copy, which can flatter the estimate",
            count(found.near_copies)
        );
        if let [Some(all), Some(alone)] = found.scores {
            finding += &format!(
                ": all rows score {}, and those without one {}",
                score(all),
                score(alone)
            );
        }
        findings.push(finding);
    }
    for ([one, other], share) in found.confused.iter().take(SHOWN) {
        findings.push(format!(
            "`{one}` and `{other}` are hardly told apart: {:.0}% of their rows are swapped",
            100.0 * share
        ));
    }
    findings
}
