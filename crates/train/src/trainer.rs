//! The entry point: from data and settings to a model.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use irsmd_data::{Dataset, memory};
use irsmd_model::{Metrics, Model};
use irsmd_solver::lazy::Isa;

use crate::folder::Keeper;
use crate::folds::cross_validate;
use crate::plan::{Plan, column_scales};
use crate::prepare::Prepared;
use crate::session::Session;
use crate::side::Workshop;
use crate::tune::tune;
use crate::{Checkpoint, Checkpoints, Result, Settings};

/// What a run tells its observer.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants document their fields")]
pub enum Event<'a> {
    /// Something that the user should know.
    Note(&'a str),
    /// The run starts, with these settings by flag name, and will end at `steps`.
    #[non_exhaustive]
    Started {
        settings: &'a [(String, String)],
        steps: u64,
    },
    /// Work of this kind starts, such as `tuning` or `training`.
    Stage(&'static str),
    /// In this stage, `done` of `total` steps are taken. Comes every few milliseconds; the observer
    /// may stop the run here.
    #[non_exhaustive]
    Progress { done: u64, total: u64 },
    /// The held-out rows were scored with the model of `step`.
    #[non_exhaustive]
    Validated {
        step: u64,
        nonzeros: usize,
        metrics: &'a Metrics,
    },
    /// A checkpoint was written.
    Checkpointed(&'a Path),
}

/// A finished run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The result.
    pub model: Model,
    /// The steps taken, those before a resume included.
    pub steps: u64,
    /// The time spent solving and pruning, without checkpoints and validation.
    pub train_time: Duration,
    /// The model's scores on the held-out rows, if there are any.
    pub valid: Option<Metrics>,
    /// The scores of each fold, if [`Settings::folds`] asked for them.
    pub folds: Vec<Metrics>,
    temporary_checkpoints: Vec<PathBuf>,
}

impl Trained {
    /// Removes the [temporary](Checkpoints::temporary) checkpoints. Call it once the model is
    /// safely stored.
    pub fn discard_checkpoints(&self) {
        for file in &self.temporary_checkpoints {
            // The folder goes with its last file. One that stays costs only space.
            let _ = std::fs::remove_file(file).map(|()| file.parent().map(std::fs::remove_dir));
        }
    }
}

pub(crate) type Observer<'a> = Box<dyn FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a>;

/// Trains a model. Parallel work goes to the current `rayon` pool, whose size does not change the
/// result.
#[must_use]
pub struct Trainer<'a> {
    data: &'a Dataset,
    settings: Settings,
    valid: Option<&'a Dataset>,
    checkpoints: Option<Checkpoints>,
    resume: Option<&'a Checkpoint>,
    observer: Observer<'a>,
    isa: Isa,
}

impl<'a> Trainer<'a> {
    /// A run on `data` with the default settings.
    pub fn new(data: &'a Dataset) -> Self {
        let observer = Box::new(|_: Event<'_>| ControlFlow::Continue(()));
        Self {
            data,
            settings: Settings::default(),
            valid: None,
            checkpoints: None,
            resume: None,
            observer,
            isa: Isa::best(),
        }
    }

    /// Uses these settings.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Scores these held-out rows as training goes.
    pub fn valid(self, valid: &'a Dataset) -> Self {
        Self {
            valid: Some(valid),
            ..self
        }
    }

    /// Writes checkpoints.
    pub fn checkpoints(self, checkpoints: Checkpoints) -> Self {
        Self {
            checkpoints: Some(checkpoints),
            ..self
        }
    }

    /// Goes on from a checkpoint. The settings may change the length and the pruning, and must
    /// agree with the rest.
    pub fn resume(self, checkpoint: &'a Checkpoint) -> Self {
        Self {
            resume: Some(checkpoint),
            ..self
        }
    }

    /// Tells `observer` of each [`Event`]. If it breaks at a `Progress`, the run ends with
    /// [`Stopped`](crate::Error::Stopped).
    pub fn observe(self, observer: impl FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a) -> Self {
        Self {
            observer: Box::new(observer),
            ..self
        }
    }

    /// Uses this instruction set, and not the widest.
    #[doc(hidden)]
    pub fn instruction_set(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Trains.
    pub fn run(self) -> Result<Trained> {
        let Self {
            data,
            settings,
            valid,
            checkpoints,
            resume,
            mut observer,
            isa,
        } = self;
        let started = Instant::now();
        let resumed = resume
            .map(|from| {
                from.plan()
                    .clone()
                    .resumed(from.step(), data, valid, &settings)
            })
            .transpose()?;
        let note = &mut |note: &str| _ = observer(Event::Note(note));
        let scales = resume.map_or_else(
            || Ok(column_scales(data, &settings, note)),
            Checkpoint::column_scales,
        )?;
        let prepared = Prepared::new(data, &scales);
        let mut plan = resumed.map_or_else(|| Plan::new(&prepared, valid, &settings, note), Ok)?;

        let budget = settings.memory.unwrap_or(memory::limit() / 2);
        let mut workshop = Workshop {
            prepared: &prepared,
            observer: &mut observer,
            isa,
            budget,
        };
        if settings.tune && resume.is_none() {
            tune(&mut plan.path, data, valid, &mut workshop)?;
        }
        let keeper = checkpoints
            .map(|wanted| {
                Keeper::new(&wanted, &plan, &mut |note| {
                    _ = workshop.tell(Event::Note(note))
                })
            })
            .transpose()?;
        workshop.tell(Event::Started {
            settings: &plan.path.settings,
            steps: plan.steps,
        });
        let folds = settings
            .folds
            .map(|count| cross_validate(count, &plan, data, &mut workshop))
            .transpose()?
            .unwrap_or_default();

        let held_out = plan
            .path
            .held
            .filter(|held| held.until == u64::MAX)
            .map(|held| held.copy(data))
            .transpose()?;
        let mut session =
            Session::new(workshop, &plan, held_out.as_ref().or(valid), resume, keeper);
        let model = session.train()?;
        let train_time = started.elapsed().saturating_sub(session.aside);
        let valid = session.validate(&model)?;
        let temporary_checkpoints = session
            .keeper
            .map(Keeper::into_temporary_files)
            .unwrap_or_default();
        Ok(Trained {
            steps: model.description().step,
            model,
            train_time,
            valid,
            folds,
            temporary_checkpoints,
        })
    }
}
