//! `irsmd train`

mod flags;
mod settings;
mod summary;
mod teacher;

use self::summary::Summary;
use crate::paths::warn_if_among_inputs;
use irsmd_ingest::Options;
use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub(crate) use flags::Arguments;
use irsmd_data::{AtomicFile, Dataset, refuse_overwrite};
use irsmd_model::Model;
use irsmd_solver::lazy::Isa;
use irsmd_train::{Checkpoint, Checkpoints, Error, Event, Trainer};

use crate::failure::{Failure, Result};
use crate::format::{count, settings_line};
use crate::output::{Output, Unit};
use crate::paths::{beside, default_model_path, shell_word};
use crate::reading::ReadingFlags;
use crate::signals;

pub(crate) fn run(mut arguments: Arguments, output: &Output) -> Result {
    let model_path = match &arguments.output {
        Some(path) => path.clone(),
        None => default_model_path(&arguments.data[0]),
    };
    let summary_path = beside(&model_path, ".summary.txt");
    // A run with a teacher goes on from its vectors, and has no other checkpoint.
    let resume = match arguments
        .resume
        .as_ref()
        .filter(|_| arguments.teacher.teacher.is_none())
    {
        Some(path) => Some(Checkpoint::open(path, |warning| output.warn(warning))?),
        None => None,
    };
    if let Some(checkpoint) = &resume
        && arguments.reading == ReadingFlags::default()
    {
        arguments.reading = serde_json::from_str(checkpoint.memo()).unwrap_or_default();
    }
    let inputs = files_read(&arguments, resume.as_ref());
    refuse_overwrite(&model_path, &inputs)?;
    refuse_overwrite(&summary_path, &inputs)?;
    warn_if_among_inputs(&model_path, &arguments.data, output);
    // Better to fail now than after the run.
    if !is_device(&model_path) {
        AtomicFile::create(&model_path)?;
    }

    if let Some(teacher) = &arguments.teacher.teacher {
        return run_with_teacher(teacher, &arguments, &model_path, output);
    }
    let earlier = arguments.from.as_ref().map(Model::load).transpose()?;
    let (data, valid) = read_rows(&arguments, resume.as_ref(), earlier.as_ref(), output)?;

    let mut stage = "";
    let mut trainer = Trainer::new(&data)
        .settings(arguments.settings.0.clone())
        .instruction_set(instruction_set()?)
        .checkpoints(checkpoints(&arguments, resume.as_ref(), &model_path))
        .observe(|event| observe(event, &mut stage, output));
    if let Some(valid) = &valid {
        trainer = trainer.valid(valid);
    }
    if let Some(model) = &earlier {
        trainer = trainer.further_from(model);
    }
    if let Some(checkpoint) = &resume {
        output.log(&format!(
            "resuming from {}, at step {}",
            checkpoint.path().display(),
            count(checkpoint.step())
        ));
        trainer = trainer.resume(checkpoint);
    }
    let trained = trainer
        .run()
        .map_err(|fault| explain(fault, &arguments, &model_path))?;

    trained.model.save(&model_path)?;
    trained.discard_checkpoints();
    Summary {
        trained: &trained,
        data: &data,
        model_path: &model_path,
        taught: None,
        is_further: earlier.is_some(),
    }
    .report(output)
}

fn run_with_teacher(
    teacher: &str,
    arguments: &Arguments,
    model_path: &Path,
    output: &Output,
) -> Result {
    output.busy("reading");
    let checkpoints = checkpoints(arguments, None, model_path);
    let folder = arguments.resume.as_ref().unwrap_or(&checkpoints.folder);
    let (taught, vectors) = teacher::teach(
        teacher,
        arguments,
        &options_of(arguments, output),
        folder,
        output,
    )?;
    taught.trained.model.save(model_path)?;
    if *folder == checkpoints.folder && checkpoints.temporary {
        // What stays costs only space.
        let _ = fs::remove_file(vectors).and_then(|()| fs::remove_dir(folder));
    }
    Summary {
        trained: &taught.trained,
        data: &taught.data,
        model_path,
        taught: Some(&taught),
        is_further: false,
    }
    .report(output)
}

fn options_of(arguments: &Arguments, output: &Output) -> Options {
    let mut options = arguments.reading.options(output);
    arguments.recipe.apply(&mut options);
    options.for_tuning = arguments.settings.0.tune;
    options.regression = arguments.settings.0.asks_for_regression();
    options
}

/// The files that the run must not overwrite.
fn files_read<'a>(arguments: &'a Arguments, resume: Option<&'a Checkpoint>) -> Vec<&'a Path> {
    let mut files: Vec<&Path> = arguments.data.iter().map(PathBuf::as_path).collect();
    files.extend(arguments.valid.iter().map(PathBuf::as_path));
    files.extend(arguments.reading.qrels.as_deref());
    files.extend(arguments.from.as_deref());
    files.extend(arguments.teacher.unlabelled.iter().map(PathBuf::as_path));
    files.extend(resume.map(Checkpoint::path));
    files
}

/// Whether `path` is something like /dev/null or a pipe.
fn is_device(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}

/// The rows to train on, and any held-out ones.
fn read_rows(
    arguments: &Arguments,
    resume: Option<&Checkpoint>,
    earlier: Option<&Model>,
    output: &Output,
) -> Result<(Dataset, Option<Dataset>)> {
    output.busy("reading");
    let mut options = options_of(arguments, output);
    if let Some(checkpoint) = resume {
        options.like = Some(checkpoint.features_of_data());
        options.resumes = true;
        options.known_labels = checkpoint.model().labels().to_vec();
    } else if let Some(model) = earlier {
        options = options.further_from(model.features());
        options.known_labels = model.labels().to_vec();
    }
    let continued = resume.map(Checkpoint::model).or(earlier);
    options.regression = continued.map_or(options.regression, Model::is_regression);
    let data = irsmd_ingest::load(&arguments.data, &options)?;
    let mut valid = None;
    if !arguments.valid.is_empty() {
        options.known_labels.extend_from_slice(data.labels());
        let mut features = data.features().clone();
        // An earlier model has terms that the data lacks, so the rows must keep all of theirs.
        let is_further = resume.map_or(earlier, Checkpoint::earlier_model).is_some();
        features.is_pruned |= is_further && !features.has_fixed_vocabulary();
        valid = Some(irsmd_ingest::load(
            &arguments.valid,
            &options.held_out(&features),
        )?);
    }
    output.end_progress();
    Ok((data, valid))
}

/// The widest instruction set, or the one that `IRSMD_ISA` names.
fn instruction_set() -> Result<Isa> {
    let Ok(wanted) = std::env::var("IRSMD_ISA") else {
        return Ok(Isa::best());
    };
    let available = Isa::available();
    if let Some(isa) = available.iter().find(|isa| isa.name() == wanted) {
        return Ok(*isa);
    }
    let names: Vec<_> = available.into_iter().map(Isa::name).collect();
    Err(Failure::WrongCall(format!(
        "IRSMD_ISA is `{wanted}`, but this processor has only {}",
        names.join(", ")
    )))
}

fn checkpoints(
    arguments: &Arguments,
    resume: Option<&Checkpoint>,
    model_path: &Path,
) -> Checkpoints {
    let folder = if let Some(folder) = &arguments.checkpoint_dir {
        folder.clone()
    } else if let Some(checkpoint) = resume
        && let Some(folder) = checkpoint.path().parent()
    {
        // The parent of a bare file name is empty; this makes it `.`.
        Path::new(".").join(folder).components().collect()
    } else if is_device(model_path) {
        PathBuf::from("irsmd.checkpoints")
    } else {
        beside(model_path, ".checkpoints")
    };
    let mut checkpoints = Checkpoints::in_folder(folder);
    checkpoints.every = arguments
        .checkpoint_every
        .or(resume.and_then(Checkpoint::every));
    checkpoints.memo = serde_json::to_string(&arguments.reading).unwrap_or_default();
    checkpoints.temporary = arguments.checkpoint_dir.is_none() && checkpoints.every.is_none();
    checkpoints
}

fn observe(event: Event<'_>, stage: &mut &'static str, output: &Output) -> ControlFlow<()> {
    match event {
        Event::Note(note) => output.note(note),
        Event::Started {
            settings, steps, ..
        } => tracing::info!(
            "training for {} steps: {}",
            count(steps),
            settings_line(settings)
        ),
        Event::Progress { done, total, .. } => output.progress(stage, Unit::Steps, done, total),
        Event::Stage(next) => {
            output.end_progress();
            // Before this there is nothing to save, so a signal ends the command at once.
            if next == "training" {
                signals::defer();
            }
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
                summary::in_brief(metrics)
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
            let command = resume_command(arguments, checkpoint, model_path);
            Failure::Stopped(format!("{fault}; to go on:\n  {command}"))
        }
        Error::Stopped { .. } => Failure::Stopped(
            "stopped before the first checkpoint, so there is nothing to resume".into(),
        ),
        _ => fault.into(),
    }
}

/// Has the flags that a checkpoint does not remember.
fn resume_command(arguments: &Arguments, checkpoint: &Path, model_path: &Path) -> String {
    let mut words = vec!["irsmd-train".to_owned()];
    for (flag, inputs) in [("--data", &arguments.data), ("--valid", &arguments.valid)] {
        if !inputs.is_empty() {
            words.push(flag.into());
            words.extend(inputs.iter().map(|input| shell_word(input)));
        }
    }
    if let Some(bytes) = arguments.settings.0.memory {
        words.push(format!("--memory {}", bytes >> 20));
    }
    let folder = checkpoint.parent().unwrap_or(checkpoint);
    words.push(format!("--resume {}", shell_word(folder)));
    words.push(format!("-o {}", shell_word(model_path)));
    words.join(" ")
}
