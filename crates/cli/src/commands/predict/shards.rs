//! `-o FOLDER/`: an output for each input file, several at once, each whole or not at all.
//!
//! The folder holds a description of its job. So an output that is there is a finished one of that
//! job, and resuming needs no other record.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use irsmd_core::Error;
use irsmd_data::{AtomicFile, refuse_overwrite};
use irsmd_ingest::InputFile;
use serde::{Deserialize, Serialize};

use super::destination::is_named_as_container;
use super::meter::Meter;
use super::spread::over_files;
use super::writing::{Content, OutputTask, OutputWriter, Written};
use crate::failure::{Failure, Result};

/// Readers of such folders pass over a name that begins like this.
const JOB_FILE: &str = "_irsmd-job.json";

/// All that decides what the outputs hold.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct FolderJob {
    /// A hash of its file.
    pub model: String,
    pub inputs: Vec<String>,
    pub flags: serde_json::Value,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    job: FolderJob,
    /// What `--keep-share` found. As bits, since it may be infinite.
    threshold: Option<u64>,
}

pub(super) struct Shards<'a> {
    folder: &'a Path,
    job: FolderJob,
    /// Each input that is still to be done, with its output.
    pending: Vec<(&'a InputFile, PathBuf)>,
    pub finished: usize,
    /// Of the run that is resumed.
    pub threshold: Option<f64>,
}

impl<'a> Shards<'a> {
    /// Checks that no file would be lost, before any is written.
    pub(super) fn plan(
        folder: &'a Path,
        job: FolderJob,
        files: &'a [InputFile],
        content: &Content<'_>,
        is_resumed: bool,
    ) -> Result<Self> {
        let wrong_call = |problem: &str| {
            Err(Failure::WrongCall(format!(
                "{}: {problem}",
                folder.display()
            )))
        };
        let absolute = resolved(folder);
        if job.inputs.iter().any(|input| absolute.starts_with(input)) {
            return wrong_call(
                "this is inside an input, where it would be read as more input; choose another folder",
            );
        }
        let stored = fs::read(folder.join(JOB_FILE)).ok();
        let stored: Option<Stored> = stored.and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let mut pending = outputs_of(files, folder, content)?;
        let is_there = |(_, output): &(&InputFile, PathBuf)| output.exists();
        match &stored {
            Some(stored) if stored.job.model != job.model => {
                return Err(of_another_job(folder, "another model"));
            }
            Some(stored) if stored.job != job => {
                return Err(of_another_job(folder, "other inputs or other flags"));
            }
            None if pending.iter().any(is_there) => {
                return Err(of_another_job(folder, "another program"));
            }
            _ => {}
        }
        if is_resumed {
            pending.retain(|(file, output)| !is_newer(output, &file.path));
        }
        let threshold = stored
            .and_then(|stored| stored.threshold)
            .filter(|_| is_resumed);
        Ok(Self {
            folder,
            job,
            finished: files.len() - pending.len(),
            pending,
            threshold: threshold.map(f64::from_bits),
        })
    }

    pub(super) fn write(self, writer: &OutputWriter<'_>) -> Result<Written> {
        self.prepare()?;
        let meter = Meter::new(
            "predicting",
            self.pending.iter().map(|(file, _)| *file),
            writer.output,
        );
        let all = Mutex::new(Written::default());
        over_files(&self.pending, |(file, output), threads| {
            let counts = writer.write(&OutputTask {
                files: std::slice::from_ref(file),
                path: Some(output),
                is_shard: true,
                threads,
                meter: &meter,
            })?;
            all.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .add(counts);
            Ok(())
        })?;
        Ok(all.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Outputs that will be written again go first, so that a crash leaves none that looks finished.
    fn prepare(&self) -> Result {
        let parents = self
            .pending
            .iter()
            .filter_map(|(_, output)| output.parent());
        for folder in parents.chain([self.folder]).collect::<BTreeSet<_>>() {
            fs::create_dir_all(folder).map_err(Error::writing(folder))?;
            AtomicFile::remove_leftovers(folder);
        }
        for (_, output) in self.pending.iter().filter(|(_, output)| output.exists()) {
            fs::remove_file(output).map_err(Error::writing(output))?;
        }
        let stored = Stored {
            job: self.job.clone(),
            threshold: self.threshold.map(f64::to_bits),
        };
        let json = serde_json::to_vec_pretty(&stored).unwrap_or_default();
        Ok(AtomicFile::replace(&self.folder.join(JOB_FILE), &json)?)
    }
}

/// Without links and dots, even if its end does not exist yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let existing = absolute
        .ancestors()
        .find_map(|start| Some((start, start.canonicalize().ok()?)));
    match existing.and_then(|(start, real)| Some((real, absolute.strip_prefix(start).ok()?))) {
        Some((real, rest)) => real.components().chain(rest.components()).collect(),
        None => absolute,
    }
}

fn of_another_job(folder: &Path, whose: &str) -> Failure {
    Failure::Other(format!(
        "{}: this folder holds the outputs of {whose}; empty it, or choose another",
        folder.display()
    ))
}

fn outputs_of<'a>(
    files: &'a [InputFile],
    folder: &Path,
    content: &Content<'_>,
) -> Result<Vec<(&'a InputFile, PathBuf)>> {
    let mut outputs = Vec::new();
    let mut input_of = HashMap::new();
    for file in files {
        let name = file.path.display();
        if !file.path.is_file() && (file.path.exists() || file.path.as_os_str() == "-") {
            return Err(Failure::WrongCall(format!(
                "{name}: only a file of records gets an output of its own; give -o the name of a file"
            )));
        }
        if let Some(other) = input_of.insert(&file.relative, &file.path) {
            return Err(Failure::WrongCall(format!(
                "{name}: its output would have the same name as that of {}; give the folder that \
                 holds them both, or run predict on each",
                other.display()
            )));
        }
        let mut output = folder.join(&file.relative);
        if matches!(content, Content::AnswerLines(_)) && is_named_as_container(&output) {
            output.as_mut_os_string().push(".txt");
        }
        refuse_overwrite(&output, [&file.path])?;
        outputs.push((file, output));
    }
    Ok(outputs)
}

/// An input that has changed since its output was written is done again.
fn is_newer(output: &Path, input: &Path) -> bool {
    let modified = |path: &Path| path.metadata().and_then(|facts| facts.modified()).ok();
    modified(output).is_some_and(|written| modified(input).is_none_or(|changed| changed <= written))
}
