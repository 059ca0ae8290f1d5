//! `-o FOLDER/`: an output for each input file, several at once, each whole or not at all.
//!
//! The folder holds a description of its job, and a journal of the outputs that are finished.

use super::journal::{Journal, Origin};
use crate::output::Output;
use crate::paths::resolved;
use irsmd_core::labels::some_of;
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
    journal: Journal,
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
        let mut pending = outputs_of(files, folder, content)?;
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        let journal = Journal::open(folder)?;
        let stored = fs::read(folder.join(JOB_FILE)).ok();
        let stored: Option<Stored> = stored.and_then(|bytes| serde_json::from_slice(&bytes).ok());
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
        refuse_orphans(folder, &journal, &pending)?;
        let threshold = stored
            .and_then(|stored| stored.threshold)
            .filter(|_| is_resumed)
            .map(f64::from_bits);
        let is_finished =
            |file: &InputFile, output: &Path| match journal.finished.get(&key_of(output, folder)) {
                Some(origin) => {
                    output.exists() && Origin::of(&file.path, threshold).as_ref() == Some(origin)
                }
                None => journal.is_new && is_newer(output, &file.path),
            };
        if is_resumed {
            for (file, output) in pending.extract_if(.., |(file, output)| is_finished(file, output))
            {
                if journal.is_new
                    && let Some(origin) = Origin::of(&file.path, threshold)
                {
                    journal.add(key_of(&output, folder), origin)?;
                }
            }
        }
        Ok(Self {
            folder,
            job,
            finished: files.len() - pending.len(),
            pending,
            journal,
            threshold,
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
        let written = Mutex::new(BTreeSet::new());
        let outcome = over_files(&self.pending, |(file, output), threads| {
            let origin = Origin::of(&file.path, self.threshold);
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
            match origin {
                Some(origin) if counts.whole_files > 0 => {
                    written
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .insert(output.clone());
                    self.journal.add(key_of(output, self.folder), origin)
                }
                _ => Ok(()),
            }
        });
        self.warn_of_stale(
            &written.into_inner().unwrap_or_else(PoisonError::into_inner),
            writer.output,
        );
        outcome?;
        Ok(all.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// An output that could not be `written` again stays, though its input may have changed.
    fn warn_of_stale(&self, written: &BTreeSet<PathBuf>, output: &Output) {
        let is_stale = |(file, path): &&(&InputFile, PathBuf)| {
            let is_current = self.journal.finished.get(&key_of(path, self.folder))
                == Origin::of(&file.path, self.threshold).as_ref();
            path.exists() && !written.contains(path) && !is_current
        };
        let stale: Vec<String> = self
            .pending
            .iter()
            .filter(is_stale)
            .map(|(_, path)| path.display().to_string())
            .collect();
        if !stale.is_empty() {
            output.warn(&format!(
                "these outputs are of an earlier run, and may not match their inputs: {}",
                some_of(&stale)
            ));
        }
    }
    fn prepare(&self) -> Result {
        let parents = self
            .pending
            .iter()
            .filter_map(|(_, output)| output.parent());
        for folder in parents.chain([self.folder]).collect::<BTreeSet<_>>() {
            fs::create_dir_all(folder).map_err(Error::writing(folder))?;
            AtomicFile::remove_leftovers(folder);
        }

        let stored = Stored {
            job: self.job.clone(),
            threshold: self.threshold.map(f64::to_bits),
        };
        let json = serde_json::to_vec_pretty(&stored).unwrap_or_default();
        Ok(AtomicFile::replace(&self.folder.join(JOB_FILE), &json)?)
    }
}

fn key_of(output: &Path, folder: &Path) -> String {
    output
        .strip_prefix(folder)
        .unwrap_or(output)
        .to_string_lossy()
        .into()
}

/// Fails if a finished output has lost its input, since a reader of the folder would take it along.
fn refuse_orphans(folder: &Path, journal: &Journal, planned: &[(&InputFile, PathBuf)]) -> Result {
    let planned: BTreeSet<String> = planned
        .iter()
        .map(|(_, output)| key_of(output, folder))
        .collect();
    let is_orphan = |key: &&String| !planned.contains(*key) && folder.join(key).exists();
    let orphans: Vec<String> = journal.finished.keys().filter(is_orphan).cloned().collect();
    if orphans.is_empty() {
        return Ok(());
    }
    Err(Failure::Other(format!(
        "{}: the inputs of these outputs are gone: {}; remove them, or choose another folder",
        folder.display(),
        some_of(&orphans)
    )))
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

/// Without a journal, only the dates can tell whether an input has changed.
fn is_newer(output: &Path, input: &Path) -> bool {
    let modified = |path: &Path| path.metadata().and_then(|facts| facts.modified()).ok();
    modified(output).is_some_and(|written| modified(input).is_none_or(|changed| changed <= written))
}
