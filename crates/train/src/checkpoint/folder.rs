//! The folder of a run's checkpoints: their names, when they are written, and which are kept.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use irsmd_core::wording::Setting;

use super::file::{Snapshot, states_in};
use super::listing::ENDING;
use super::state::State;
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::note::Note;
use crate::plan::Plan;

/// The least time between checkpoints that go by the clock.
const INTERVAL: Duration = Duration::from_secs(30);
/// Those are spaced further apart if writing them would take more than one part in this many of the
/// run.
const WRITING_SHARE: u32 = 20;
/// How the names of the files begin.
const FIRST_BATCH: &str = "step-";
const LATER_BATCH: &str = "then-label-";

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

/// The readable checkpoints that a folder holds already, the latest last.
struct ExistingCheckpoints(Vec<(PathBuf, State)>);

impl ExistingCheckpoints {
    fn in_folder(folder: &Path) -> Self {
        let mut readable = Vec::new();
        for (path, state) in states_in(folder).unwrap_or_default() {
            if let Some(state) = state {
                readable.push((path, state));
            }
        }
        Self(readable)
    }

    fn latest(&self) -> Option<&State> {
        self.0.last().map(|(_, state)| state)
    }

    /// Only a run that is resumed may change its length or size. A new one that crashed before its
    /// first checkpoint would be taken for the run before it.
    fn are_of_another_run(&self, plan: &Plan, is_resumed: bool) -> bool {
        self.latest().is_some_and(|state| {
            let may_follow = is_resumed || state.plan.ends_like(plan);
            state.plan.trajectory != plan.trajectory || !may_follow
        })
    }

    fn attempt_of(&self, plan: &Plan) -> u32 {
        match self.latest() {
            Some(state) if state.plan.ends_like(plan) => state.attempt,
            Some(state) => state.attempt.saturating_add(1),
            None => 0,
        }
    }

    /// Those of `plan`'s run that nobody asked to keep. A file that was renamed is wanted.
    fn into_temporary_files(self, plan: &Plan) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for (path, state) in self.0 {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let is_ours = name.starts_with(FIRST_BATCH) || name.starts_with(LATER_BATCH);
            if is_ours && state.every.is_none() && state.plan.trajectory == plan.trajectory {
                files.push(path);
            }
        }
        files
    }
}

/// Writes the checkpoints of one run.
pub(crate) struct CheckpointWriter {
    folder: PathBuf,
    /// The steps between two; none if they go by the clock.
    every: Option<u64>,
    memo: String,
    attempt: u32,
    due: Instant,
    /// The files of this run that are in the folder, earliest first.
    written: Vec<PathBuf>,
}

impl CheckpointWriter {
    pub(crate) fn new(
        wanted: &Checkpoints,
        plan: &Plan,
        is_resumed: bool,
        reporter: &Reporter<'_>,
    ) -> Result<Self> {
        if wanted.every == Some(0) {
            return Err(Fault::Zero(Setting::CheckpointEvery));
        }
        let mut folder = wanted.folder.clone();
        let mut earlier = ExistingCheckpoints::in_folder(&folder);
        let mut number = 2;
        while earlier.are_of_another_run(plan, is_resumed) {
            if !wanted.temporary {
                return Err(Fault::FolderOfAnotherRun(folder));
            }
            folder = format!("{}-{number}", wanted.folder.display()).into();
            earlier = ExistingCheckpoints::in_folder(&folder);
            number += 1;
        }

        let mut every = None;
        if !wanted.temporary {
            fs::create_dir_all(&folder).map_err(irsmd_core::Error::writing(&folder))?;
            every = Some(wanted.every.unwrap_or(plan.steps.div_ceil(10)));
        } else if earlier.latest().is_some() && !is_resumed {
            reporter.note(Note::EarlierCheckpoints(&folder));
        } else if folder != wanted.folder {
            reporter.note(Note::CheckpointsMoved {
                wanted: &wanted.folder,
                used: &folder,
            });
        }
        Ok(Self {
            folder,
            every,
            memo: wanted.memo.clone(),
            attempt: earlier.attempt_of(plan),
            due: Instant::now() + INTERVAL,
            written: earlier.into_temporary_files(plan),
        })
    }

    /// The first step after `step` at which one is due by the count of steps.
    pub(crate) fn next_step(&self, step: u64) -> Option<u64> {
        self.every
            .map(|every| (step / every + 1).saturating_mul(every))
    }

    /// At `step`, if the run last paused at `since`.
    pub(crate) fn is_due(&self, since: u64, step: u64, is_last: bool) -> bool {
        match self.every {
            Some(every) => is_last || step / every > since / every,
            None => !is_last && Instant::now() >= self.due,
        }
    }

    pub(crate) fn write(&mut self, snapshot: &Snapshot<'_>) -> Result<PathBuf> {
        let _span = tracing::info_span!("writing a checkpoint").entered();
        let started = Instant::now();
        let path = self.folder.join(file_name(snapshot));
        fs::create_dir_all(&self.folder).map_err(irsmd_core::Error::writing(&self.folder))?;
        snapshot.write(&path, self.every, &self.memo, self.attempt)?;

        self.written.retain(|earlier| *earlier != path);
        while self.every.is_none() && self.written.len() > 1 {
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
    let step = snapshot.model.training.steps;
    match snapshot.first_lane {
        0 => format!("{FIRST_BATCH}{step:016}.{ENDING}"),
        first_lane => format!("{LATER_BATCH}{first_lane:06}-step-{step:016}.{ENDING}"),
    }
}
