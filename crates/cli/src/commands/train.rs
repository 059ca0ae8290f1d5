use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use irsmd_data::{AtomicFile, Dataset, labels, refuse_overwrite};
use irsmd_model::Metrics;
use irsmd_solver::lazy::Isa;
use irsmd_train::{Checkpoint, Checkpoints, Error, Event, Trained, Trainer};
use serde_json::json;

use super::eval::metrics_json;
pub(crate) use super::train_flags::Arguments;
use crate::failure::{Failure, Result};
use crate::output::{Output, count, facts, percent, settings_json, settings_line};
use crate::reading::Layout;
use crate::signals;

pub(crate) fn run(mut arguments: Arguments, output: &Output) -> Result {
    let model_path = arguments
        .output
        .clone()
        .unwrap_or_else(|| default_model_path(&arguments.data[0]));
    let summary_path = beside(&model_path, ".summary.txt");
    let resume = arguments
        .resume
        .as_ref()
        .map(|path| Checkpoint::open(path, |warning| output.warn(warning)))
        .transpose()?;
    if let Some(checkpoint) = resume
        .as_ref()
        .filter(|_| arguments.layout == Layout::default())
    {
        arguments.layout = serde_json::from_str(checkpoint.memo()).unwrap_or_default();
    }
    let inputs = arguments
        .data
        .iter()
        .chain(&arguments.valid)
        .chain(&arguments.layout.qrels)
        .map(PathBuf::as_path);
    let inputs: Vec<&Path> = inputs
        .chain(resume.as_ref().map(Checkpoint::path))
        .collect();
    refuse_overwrite(&model_path, &inputs)?;
    refuse_overwrite(&summary_path, &inputs)?;
    // Better to fail now than after the run.
    if !model_path.exists() || model_path.is_dir() || model_path.is_file() {
        AtomicFile::create(&model_path)?;
    }

    output.busy("reading");
    let mut options = arguments.layout.options(output);
    arguments.recipe.apply(&mut options);
    options.like = resume
        .as_ref()
        .map(|checkpoint| checkpoint.model().features().clone());
    options.known_labels = resume
        .iter()
        .flat_map(|checkpoint| checkpoint.model().labels())
        .cloned()
        .collect();
    let data = irsmd_ingest::load(&arguments.data, &options)?;
    options.known_labels = data.labels().to_vec();
    let read_valid = || irsmd_ingest::load(&arguments.valid, &options.held_out(data.features()));
    let valid = (!arguments.valid.is_empty()).then(read_valid).transpose()?;
    output.end_progress();

    let mut stage = "";
    let mut trainer = Trainer::new(&data)
        .settings(arguments.settings())
        .instruction_set(instruction_set()?)
        .checkpoints(checkpoints(&arguments, resume.as_ref(), &model_path))
        .observe(|event| observe(event, &mut stage, output));
    if let Some(valid) = &valid {
        trainer = trainer.valid(valid);
    }
    if let Some(checkpoint) = &resume {
        output.log(&format!(
            "resuming from {}, at step {}",
            checkpoint.path().display(),
            count(checkpoint.step())
        ));
        trainer = trainer.resume(checkpoint);
    }
    signals::defer();
    let trained = trainer
        .run()
        .map_err(|fault| explain(fault, &arguments, &model_path))?;

    trained.model.save(&model_path)?;
    trained.discard_checkpoints();
    let summary = summary(&trained, &data, &model_path);
    // A device, such as /dev/null, has no place beside it.
    if model_path.is_file() {
        AtomicFile::replace(&summary_path, summary.as_bytes())?;
        output.end_progress();
        output.log(&format!(
            "wrote {} and {}",
            model_path.display(),
            summary_path.display()
        ));
    }
    let json = json!({
        "model": model_path.to_string_lossy(),
        "steps": trained.steps,
        "train_seconds": trained.train_time.as_secs_f64(),
        "nonzeros": trained.model.nonzeros(),
        "rows": data.rows(),
        "columns": data.columns(),
        "labels": trained.model.labels(),
        "settings": settings_json(&trained.model.description().settings),
        "valid": trained.valid.as_ref().map(metrics_json),
        "cross_validation": (!trained.folds.is_empty()).then(|| folds_json(&trained.folds)),
    });
    output.result(&json, &summary)
}

/// The widest instruction set, or the one that `IRSMD_ISA` names.
fn instruction_set() -> Result<Isa> {
    let Ok(wanted) = std::env::var("IRSMD_ISA") else {
        return Ok(Isa::best());
    };
    Isa::available()
        .into_iter()
        .find(|isa| isa.name() == wanted)
        .ok_or_else(|| {
            let names: Vec<_> = Isa::available().into_iter().map(Isa::name).collect();
            Failure::WrongCall(format!(
                "IRSMD_ISA is `{wanted}`, but this processor has only {}",
                names.join(", ")
            ))
        })
}

/// `data/news.svm.gz` gives `news.model`, in the current folder.
fn default_model_path(input: &Path) -> PathBuf {
    let is_compressed = input.extension().is_some_and(|ending| {
        ["gz", "bz2", "xz", "zst"]
            .iter()
            .any(|known| ending == *known)
    });
    let plain = if is_compressed {
        input.with_extension("")
    } else {
        input.into()
    };
    beside(
        Path::new(
            plain
                .file_stem()
                .filter(|stem| *stem != "-")
                .unwrap_or("irsmd".as_ref()),
        ),
        ".model",
    )
}

pub(super) fn beside(path: &Path, ending: &str) -> PathBuf {
    [path.as_os_str(), ending.as_ref()]
        .into_iter()
        .collect::<std::ffi::OsString>()
        .into()
}

fn checkpoints(
    arguments: &Arguments,
    resume: Option<&Checkpoint>,
    model_path: &Path,
) -> Checkpoints {
    let resumed_folder = resume
        .and_then(|checkpoint| checkpoint.path().parent())
        .map(|folder| Path::new(".").join(folder).components().collect());
    let is_device = model_path.exists() && !model_path.is_file();
    let default_folder = beside(
        if is_device {
            Path::new("irsmd")
        } else {
            model_path
        },
        ".checkpoints",
    );
    let mut checkpoints = Checkpoints::in_folder(
        arguments
            .checkpoint_dir
            .clone()
            .or(resumed_folder)
            .unwrap_or(default_folder),
    );
    checkpoints.every = arguments
        .checkpoint_every
        .or(resume.and_then(Checkpoint::every));
    checkpoints.memo = serde_json::to_string(&arguments.layout).unwrap_or_default();
    checkpoints.temporary = arguments.checkpoint_dir.is_none() && checkpoints.every.is_none();
    checkpoints
}

fn observe(event: Event<'_>, stage: &mut &'static str, output: &Output) -> ControlFlow<()> {
    match event {
        Event::Note(note) => output.note(note),
        Event::Started {
            settings, steps, ..
        } => output.log(&format!(
            "training for {} steps: {}",
            count(steps),
            settings_line(settings)
        )),
        Event::Progress { done, total, .. } => output.progress(stage, done, total),
        Event::Stage(next) => {
            output.end_progress();
            *stage = next;
        }
        Event::Validated {
            step,
            nonzeros,
            metrics,
            ..
        } => {
            output.log(&format!(
                "step {}: {} weights; held out: {}",
                count(step),
                count(nonzeros),
                in_brief(metrics)
            ));
        }
        _ => {}
    }
    if signals::stop_wanted() {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}

fn explain(fault: Error, arguments: &Arguments, model_path: &Path) -> Failure {
    match &fault {
        Error::Data(problem) => Failure::in_data(&arguments.data, problem),
        Error::Stopped {
            checkpoint: Some(checkpoint),
            ..
        } => {
            let words: Vec<String> = arguments
                .data
                .iter()
                .map(|input| shell_word(input))
                .collect();
            let (folder, model) = (
                shell_word(checkpoint.parent().unwrap_or(checkpoint)),
                shell_word(model_path),
            );
            Failure::Stopped(format!(
                "{fault}; to go on:\n  irsmd-train --data {} --resume {folder} -o {model}",
                words.join(" ")
            ))
        }
        Error::Stopped { .. } => Failure::Stopped(
            "stopped before the main run began, so there is nothing to resume".into(),
        ),
        _ => fault.into(),
    }
}

fn shell_word(path: &Path) -> String {
    let word = path.to_string_lossy();
    let is_plain = word
        .chars()
        .all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    if is_plain {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

fn in_brief(metrics: &Metrics) -> String {
    format!(
        "accuracy {}, F1 {}, loss {:.4}",
        percent(metrics.accuracy),
        percent(metrics.f1),
        metrics.loss
    )
}

fn summary(trained: &Trained, data: &Dataset, model_path: &Path) -> String {
    let (model, epochs) = (&trained.model, trained.steps as f64 / data.rows() as f64);
    let mut lines = vec![
        ("model", model_path.display().to_string()),
        ("weights", count(model.nonzeros())),
        (
            "labels",
            format!(
                "{}: {}",
                count(model.labels().len()),
                labels::some_of(model.labels())
            ),
        ),
        (
            "data",
            format!(
                "{} rows, {} columns; {}",
                count(data.rows()),
                count(data.columns()),
                data.features().recipe
            ),
        ),
        (
            "training",
            format!(
                "{} steps ({epochs:.1} epochs) in {:.3} s",
                count(trained.steps),
                trained.train_time.as_secs_f64()
            ),
        ),
        ("settings", settings_line(&model.description().settings)),
    ];
    lines.extend(
        trained
            .valid
            .as_ref()
            .map(|metrics| ("held out", in_brief(metrics))),
    );
    if !trained.folds.is_empty() {
        let figure = |&(name, rate): &(&str, Rate)| {
            let (mean, deviation) = mean_and_deviation(&trained.folds, rate);
            format!(
                "{} {} ± {:.2}",
                name.replace('_', " "),
                percent(mean),
                100.0 * deviation
            )
        };
        lines.push((
            "folds",
            format!(
                "{}: {}",
                trained.folds.len(),
                FOLD_RATES.iter().map(figure).collect::<Vec<_>>().join(", ")
            ),
        ));
    }
    facts(&lines)
}

type Rate = fn(&Metrics) -> f64;

const FOLD_RATES: [(&str, Rate); 4] = [
    ("accuracy", |it| it.accuracy),
    ("micro_f1", |it| it.micro_f1),
    ("macro_f1", |it| it.macro_f1),
    ("precision_at_1", |it| it.precision_at_1),
];

fn mean_and_deviation(folds: &[Metrics], rate: Rate) -> (f64, f64) {
    let mean = folds.iter().map(rate).sum::<f64>() / folds.len() as f64;
    (
        mean,
        (folds
            .iter()
            .map(|fold| (rate(fold) - mean).powi(2))
            .sum::<f64>()
            / (folds.len() - 1) as f64)
            .sqrt(),
    )
}

fn folds_json(folds: &[Metrics]) -> serde_json::Value {
    let mut json = json!({ "folds": folds.iter().map(metrics_json).collect::<Vec<_>>() });
    for (name, rate) in FOLD_RATES {
        let (mean, deviation) = mean_and_deviation(folds, rate);
        (json[name], json[format!("{name}_deviation")]) = (mean.into(), deviation.into());
    }
    json
}
