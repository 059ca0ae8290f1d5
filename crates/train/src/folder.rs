//! The folder of a run's checkpoints: their names, when they are written, and which are kept.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::checkpoint::{Snapshot, plan_in};
use crate::plan::Plan;
use crate::{Error, Result};

const ENDING: &str = "ckpt";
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

/// The checkpoint files in `folder`, earliest first.
pub fn checkpoints_in(folder: &Path) -> irsmd_data::Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(irsmd_data::Error::reading(folder))?;
    files.retain(|file| file.extension().is_some_and(|ending| ending == ENDING));
    files.sort();
    Ok(files)
}

/// Writes the checkpoints of one run.
pub(crate) struct Keeper {
    folder: PathBuf,
    /// None if they go by the clock.
    every: Option<u64>,
    memo: String,
    due: Instant,
    /// The files of this run that are in the folder, earliest first.
    written: Vec<PathBuf>,
}

impl Keeper {
    pub(crate) fn new(
        wanted: &Checkpoints,
        plan: &Plan,
        note: &mut dyn FnMut(&str),
    ) -> Result<Self> {
        let earlier = |folder: &Path| checkpoints_in(folder).unwrap_or_default();
        let holds_another_run = |folder: &Path| {
            earlier(folder)
                .iter()
                .rev()
                .find_map(|file| plan_in(file))
                .is_some_and(|other| other.path != plan.path)
        };
        if wanted.every == Some(0) {
            return Err(Error::Settings(
                "--checkpoint-every must be at least 1".into(),
            ));
        }
        let mut keeper = Self {
            folder: wanted.folder.clone(),
            every: None,
            memo: wanted.memo.clone(),
            due: Instant::now() + INTERVAL,
            written: Vec::new(),
        };
        if wanted.temporary {
            for number in 2..u32::MAX {
                if !holds_another_run(&keeper.folder) {
                    break;
                }
                keeper.folder = format!("{}-{number}", wanted.folder.display()).into();
            }
            if !earlier(&keeper.folder).is_empty() {
                note(&format!(
                    "{0} holds checkpoints of this run; --resume {0} goes on from the latest",
                    keeper.folder.display()
                ));
            }
        } else if holds_another_run(&keeper.folder) {
            let problem = "holds the checkpoints of another run; resume that with --resume, or choose another folder";
            return Err(irsmd_data::Error::Invalid(format!(
                "{}: {problem}",
                keeper.folder.display()
            ))
            .into());
        } else {
            fs::create_dir_all(&keeper.folder)
                .map_err(irsmd_data::Error::writing(&keeper.folder))?;
            keeper.every = wanted.every.or(Some(plan.steps.div_ceil(10)));
        }
        Ok(keeper)
    }

    /// The first step after `step` at which one is due by the count of steps.
    pub(crate) fn next_step(&self, step: u64) -> Option<u64> {
        self.every
            .map(|every| (step / every + 1).saturating_mul(every))
    }

    pub(crate) fn is_due(&self, step: u64, last_step: u64) -> bool {
        self.every.map_or_else(
            || step < last_step && Instant::now() >= self.due,
            |every| step.is_multiple_of(every) || step == last_step,
        )
    }

    pub(crate) fn write(&mut self, snapshot: &Snapshot<'_>) -> Result<&Path> {
        let started = Instant::now();
        let (step, first_lane) = (snapshot.model.description().step, snapshot.first_lane);
        // Padded, so that the order of the names is the order of the run.
        let later_labels = if first_lane > 0 {
            format!("then-label-{first_lane:06}-")
        } else {
            String::new()
        };
        let path = self
            .folder
            .join(format!("{later_labels}step-{step:016}.{ENDING}"));
        fs::create_dir_all(&self.folder).map_err(irsmd_data::Error::writing(&self.folder))?;
        snapshot.write(&path, self.every, &self.memo)?;
        self.written.retain(|earlier| *earlier != path);
        if self.every.is_none() && self.written.len() > 1 {
            let _ = fs::remove_file(self.written.remove(0));
        }
        self.due = Instant::now() + INTERVAL.max(started.elapsed() * WRITING_SHARE);
        self.written.push(path);
        Ok(&self.written[self.written.len() - 1])
    }

    pub(crate) fn latest(&self) -> Option<&Path> {
        self.written.last().map(PathBuf::as_path)
    }

    /// The files that nobody asked to keep.
    pub(crate) fn into_temporary_files(self) -> Vec<PathBuf> {
        if self.every.is_none() {
            self.written
        } else {
            Vec::new()
        }
    }
}
