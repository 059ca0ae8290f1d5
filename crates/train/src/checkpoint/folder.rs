//! The folder of a run's checkpoints: their names, when they are written, and which are kept.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use irsmd_data::wording::Setting;

use super::file::{Snapshot, plan_in};
use super::listing::{ENDING, checkpoints_in};
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::note::Note;
use crate::plan::Plan;

/// The least time between checkpoints that go by the clock.
const INTERVAL: Duration = Duration::from_secs(30);
/// Those are spaced further apart if writing them would take more than one part in this many of the
/// run.
const WRITING_SHARE: u32 = 20;

/// Where and when a run writes checkpoints. It also writes one when it is stopped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checkpoints {
    /// Made when the first one is written.
    pub folder: PathBuf,
    /// The steps between two. If none, a tenth of the run.
    pub every: Option<u64>,
    /// For a run that only wants to survive a crash: they go by the clock, the last two are kept,
    /// and a folder that holds another run is passed over for a numbered one.
    /// [`Trained::discard_checkpoints`] removes them.
    ///
    /// [`Trained::discard_checkpoints`]: crate::Trained::discard_checkpoints
    pub temporary: bool,
    /// Stored in each, for the caller's own use. The command line keeps its reading flags here.
    pub memo: String,
}

impl Checkpoints {
    /// Keeps every checkpoint in `folder`, the last step's too.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            every: None,
            temporary: false,
            memo: String::new(),
        }
    }
}

fn holds_another_run(folder: &Path, plan: &Plan) -> bool {
    let files = checkpoints_in(folder).unwrap_or_default();
    let latest_plan = files.iter().rev().find_map(|file| plan_in(file));
    latest_plan.is_some_and(|other| other.trajectory != plan.trajectory)
}

/// `wanted`, or the first of `wanted-2`, `wanted-3` and so on that holds no other run.
fn free_folder(wanted: &Path, plan: &Plan) -> PathBuf {
    let mut folder = wanted.to_owned();
    let mut number = 2;
    while holds_another_run(&folder, plan) {
        folder = format!("{}-{number}", wanted.display()).into();
        number += 1;
    }
    folder
}

/// Writes the checkpoints of one run.
pub(crate) struct CheckpointWriter {
    folder: PathBuf,
    /// The steps between two; none if they go by the clock.
    every: Option<u64>,
    memo: String,
    due: Instant,
    /// The files of this run that are in the folder, earliest first.
    written: Vec<PathBuf>,
}

impl CheckpointWriter {
    pub(crate) fn new(
        wanted: &Checkpoints,
        plan: &Plan,
        reporter: &mut Reporter<'_>,
    ) -> Result<Self> {
        if wanted.every == Some(0) {
            return Err(Fault::Zero(Setting::CheckpointEvery));
        }
        let mut folder = wanted.folder.clone();
        let mut every = None;
        if wanted.temporary {
            folder = free_folder(&folder, plan);
            if checkpoints_in(&folder).is_ok_and(|files| !files.is_empty()) {
                reporter.note(Note::EarlierCheckpoints(&folder));
            }
        } else if holds_another_run(&folder, plan) {
            return Err(Fault::FolderOfAnotherRun(folder));
        } else {
            fs::create_dir_all(&folder).map_err(irsmd_data::Error::writing(&folder))?;
            every = Some(wanted.every.unwrap_or(plan.steps.div_ceil(10)));
        }
        Ok(Self {
            folder,
            every,
            memo: wanted.memo.clone(),
            due: Instant::now() + INTERVAL,
            written: Vec::new(),
        })
    }

    /// The first step after `step` at which one is due by the count of steps.
    pub(crate) fn next_step(&self, step: u64) -> Option<u64> {
        self.every
            .map(|every| (step / every + 1).saturating_mul(every))
    }

    pub(crate) fn is_due(&self, step: u64, is_last: bool) -> bool {
        match self.every {
            Some(every) => is_last || step.is_multiple_of(every),
            None => !is_last && Instant::now() >= self.due,
        }
    }

    pub(crate) fn write(&mut self, snapshot: &Snapshot<'_>) -> Result<PathBuf> {
        let _span = tracing::info_span!("writing a checkpoint").entered();
        let started = Instant::now();
        let path = self.folder.join(file_name(snapshot));
        fs::create_dir_all(&self.folder).map_err(irsmd_data::Error::writing(&self.folder))?;
        snapshot.write(&path, self.every, &self.memo)?;

        self.written.retain(|earlier| *earlier != path);
        if self.every.is_none() && self.written.len() > 1 {
            let _ = fs::remove_file(self.written.remove(0));
        }
        self.written.push(path.clone());
        self.due = Instant::now() + INTERVAL.max(started.elapsed() * WRITING_SHARE);
        Ok(path)
    }

    /// The files that nobody asked to keep.
    pub(crate) fn into_temporary_files(self) -> Vec<PathBuf> {
        match self.every {
            Some(_) => Vec::new(),
            None => self.written,
        }
    }
}

/// Padded, so that the order of the names is the order of the run.
fn file_name(snapshot: &Snapshot<'_>) -> String {
    let step = snapshot.model.description().step;
    match snapshot.first_lane {
        0 => format!("step-{step:016}.{ENDING}"),
        first_lane => format!("then-label-{first_lane:06}-step-{step:016}.{ENDING}"),
    }
}
