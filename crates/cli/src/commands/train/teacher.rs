//! `train --teacher`

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use irsmd_core::container::checksum_of;
use irsmd_encoder::SentenceEncoder;
use irsmd_ingest::{Options, for_each_text};
use irsmd_teach::{Encoder, Error, Pool, Taught, Teaching};

use super::Arguments;
use crate::failure::{Failure, Result};
use crate::format::count;
use crate::output::{Output, Unit};
use crate::signals;

const HEADING: &str = "A teacher, for few labels";

#[derive(clap::Args)]
pub(crate) struct TeacherFlags {
    /// Learn from a sentence encoder too, which the model then does not need: a name on the Hugging
    /// Face hub, such as Xenova/all-MiniLM-L6-v2, or a folder
    #[arg(long, value_name = "NAME|FOLDER", conflicts_with_all = ["from", "valid", "checkpoint_every"], help_heading = HEADING)]
    pub teacher: Option<String>,
    /// Texts for the teacher to label; any labels that they have are ignored
    #[arg(long, num_args = 1.., value_name = "INPUT", requires = "teacher", help_heading = HEADING)]
    pub unlabelled: Vec<PathBuf>,
    /// Take a sample of so many unlabelled texts, if there are more [default: 20000]
    #[arg(long, value_name = "N", requires = "teacher", help_heading = HEADING)]
    max_unlabelled: Option<usize>,
}

struct Loaded(SentenceEncoder);

impl Encoder for Loaded {
    fn encode(&self, texts: &[&str]) -> Result<Vec<Vec<f32>>, String> {
        self.0.encode(texts).map_err(|fault| fault.to_string())
    }

    fn words(&self) -> Vec<String> {
        self.0.words()
    }
}

/// Also gives the file in `folder` that holds the vectors.
pub(super) fn teach(
    teacher: &str,
    arguments: &Arguments,
    options: &Options,
    folder: &Path,
    output: &Output,
) -> Result<(Taught, PathBuf)> {
    let flags = &arguments.teacher;
    let most = flags.max_unlabelled.unwrap_or(Pool::USUAL_SIZE);
    let mut rows = Vec::new();
    let read = for_each_text(&arguments.data, options, |row| rows.push(row))?;
    let mut pool = Pool::new(most);
    let mut for_pool = options.held_out(&read).for_prediction();
    for_pool.known_labels = rows.iter().flat_map(|row| row.labels.clone()).collect();
    for_pool.known_labels.sort();
    for_pool.known_labels.dedup();
    (for_pool.label_column, for_pool.weight_column) = (None, None);
    for_each_text(&flags.unlabelled, &for_pool, |row| pool.add(row.pieces))?;
    output.end_progress();
    if pool.is_sampled() {
        output.note(&format!(
            "a sample of {} unlabelled texts is used; --max-unlabelled changes that",
            count(most)
        ));
    }

    let encoder = SentenceEncoder::load(teacher, !output.is_quiet())
        .map_err(|fault| Failure::Other(fault.to_string()))?;
    let cache = folder.join(format!(
        "teacher-{:016x}.vectors",
        checksum_of(&[encoder.identity().as_bytes()])
    ));
    // A model holds no path.
    let folder_name = Path::new(teacher)
        .canonicalize()
        .ok()
        .and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    let latest_stage = Mutex::new("");
    let progress = |stage: &'static str, done, total| {
        let is_new = latest_stage
            .lock()
            .is_ok_and(|mut latest| std::mem::replace(&mut *latest, stage) != stage);
        match (is_new, total) {
            (true, 0) => output.busy(stage),
            (true, _) => output.end_progress(),
            (false, 0) => {}
            (false, _) => output.progress(stage, Unit::Bytes, done, total),
        }
        if signals::stop_wanted() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let teaching = Teaching {
        encoder: &Loaded(encoder),
        name: folder_name.as_deref().unwrap_or(teacher),
        options,
        settings: &arguments.settings.0,
        has_negative_rows: read.reading.has_negative_rows,
        cache: Some(&cache),
        progress: &progress,
    };
    signals::defer();
    let mut taught = teaching.run(rows, pool).map_err(|fault| match fault {
        Error::Stopped => Failure::Stopped(format!(
            "{fault}; the same command goes on from the texts that are encoded in {}",
            folder.display()
        )),
        Error::Setting(_) => Failure::WrongCall(fault.to_string()),
        Error::Training(irsmd_train::Error::Data(problem)) => {
            Failure::in_data(&arguments.data, problem)
        }
        Error::Training(fault) => fault.into(),
        other => Failure::Other(other.to_string()),
    })?;
    let model = taught.trained.model.to_mut();
    if let Some(name) = read
        .table
        .as_ref()
        .filter(|table| model.task == irsmd_core::Task::Regression && table.width.is_none())
        .and_then(|table| table.label.clone())
    {
        model.labels = vec![name];
    }
    (model.features.table, model.features.reading) = (read.table, read.reading);
    Ok((taught, cache))
}
