//! The entry point: from data and settings to a model.

use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use irsmd_data::wording::Wording;
use irsmd_data::{Dataset, memory};
use irsmd_model::{Metrics, Model};
use irsmd_solver::lazy::Isa;

use crate::checkpoint::{Checkpoint, CheckpointWriter, Checkpoints, Trail};
use crate::error::Error;
use crate::events::{Event, Reporter};
use crate::fault::Result;
use crate::main_run::{MainRun, validate};
use crate::plan::Plan;
use crate::rows::ScaledData;
use crate::selection::{
    Estimate, cross_validate, match_penalty_to_noise, match_steps_to_noise, tune,
};
use crate::settings::Settings;
use crate::shortlist_run::ShortlistRun;
use crate::step::Hardware;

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
    /// How well the model does on rows that it had not seen, if there were any.
    pub estimate: Option<Estimate>,
    temporary_checkpoints: Vec<PathBuf>,
}

impl Trained {
    /// Removes the [temporary](Checkpoints::temporary) checkpoints. Call it once the model is
    /// safely stored.
    pub fn discard_checkpoints(&self) {
        // A file that stays costs only space, so failures are ignored.
        for file in &self.temporary_checkpoints {
            if fs::remove_file(file).is_ok()
                && let Some(folder) = file.parent()
            {
                // This succeeds only once the folder is empty.
                let _ = fs::remove_dir(folder);
            }
        }
    }
}

/// Trains a model. Parallel work goes to the current `rayon` pool, whose size does not change the
/// result.
#[must_use]
pub struct Trainer<'a> {
    data: &'a Dataset,
    settings: Settings,
    valid: Option<&'a Dataset>,
    checkpoints: Option<Checkpoints>,
    resume: Option<&'a Checkpoint>,
    reporter: Reporter<'a>,
    isa: Isa,
}

impl<'a> Trainer<'a> {
    /// A run on `data` with the default settings.
    pub fn new(data: &'a Dataset) -> Self {
        Self {
            data,
            settings: Settings::default(),
            valid: None,
            checkpoints: None,
            resume: None,
            reporter: Reporter {
                observer: Box::new(|_| ControlFlow::Continue(())),
                wording: Wording::default(),
            },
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
    pub fn observe(
        mut self,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.reporter.observer = Box::new(observer);
        self
    }

    /// Names the settings this way in errors and notes.
    #[doc(hidden)]
    pub fn wording(mut self, wording: Wording) -> Self {
        self.reporter.wording = wording;
        self
    }

    /// Uses this instruction set, and not the widest.
    #[doc(hidden)]
    pub fn instruction_set(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Trains.
    pub fn run(mut self) -> Result<Trained, Error> {
        self.train()
            .map_err(|fault| fault.worded(self.reporter.wording))
    }

    fn train(&mut self) -> Result<Trained> {
        let started = Instant::now();
        let hardware = Hardware {
            isa: self.isa,
            weight_memory: self.settings.memory.unwrap_or(memory::limit() / 2),
        };

        // Decide every setting, or take them from the checkpoint.
        self.settings.check()?;
        let (plan, data) = match self.resume {
            Some(checkpoint) => self.resumed_plan(checkpoint)?,
            None => self.new_plan(hardware)?,
        };
        let reporter = &mut self.reporter;
        let mut writer = match &self.checkpoints {
            Some(wanted) => Some(CheckpointWriter::new(
                wanted,
                &plan,
                self.resume.is_some(),
                reporter,
            )?),
            None => None,
        };
        reporter.tell(Event::Started {
            settings: &plan.trajectory.listed(),
            steps: plan.steps,
        });

        // Cross-validation only reports: the model does not depend on it.
        let folds = match self.settings.folds {
            Some(count) => cross_validate(count, &plan, &data, hardware, reporter)?,
            None => Vec::new(),
        };

        // Rows that stay out of the whole run take the place of validation rows.
        let held_out = match plan.trajectory.permanent_holdout() {
            Some(holdout) => Some(holdout.copy(self.data)?),
            None => None,
        };
        let valid = held_out.as_ref().or(self.valid);

        // Train, calibrate and prune.
        let trail = Trail::new(writer.as_mut(), self.resume);
        let outcome = match plan.trajectory.shortlist {
            None => {
                MainRun::new(&plan, &data, valid, trail, hardware, reporter).train(self.resume)?
            }
            Some(shortlist) => ShortlistRun::new(&plan, &data, trail, hardware, reporter)
                .train(shortlist, self.resume)?,
        };
        let model = outcome.model;
        let train_time = started.elapsed().saturating_sub(outcome.time_aside);

        // Validation rows judge the model itself, so they say more than those of calibration.
        let valid = match valid {
            Some(rows) => Some(validate(&model, rows, reporter)?),
            None => None,
        };
        let estimate = match &valid {
            Some(metrics) => Estimate::of(metrics, &model),
            None => outcome.estimate,
        };
        Ok(Trained {
            steps: model.description().step,
            train_time,
            valid,
            estimate,
            folds,
            model,
            temporary_checkpoints: writer
                .map(CheckpointWriter::into_temporary_files)
                .unwrap_or_default(),
        })
    }

    fn new_plan(&mut self, hardware: Hardware) -> Result<(Plan, ScaledData<'a>)> {
        let planning = tracing::info_span!("planning").entered();
        let (mut plan, mut data) =
            Plan::new(self.data, self.valid, &self.settings, &mut self.reporter)?;
        planning.exit();
        if self.settings.tune {
            tune(
                &mut plan.trajectory,
                &mut data,
                self.valid,
                hardware,
                &mut self.reporter,
            )?;
        } else if !self.settings.fixes_units() {
            match_penalty_to_noise(&mut plan.trajectory, &data, hardware, &mut self.reporter)?;
            match_steps_to_noise(&mut plan.trajectory, &data, hardware, &mut self.reporter)?;
        }
        Ok((plan, data))
    }

    fn resumed_plan(&self, checkpoint: &Checkpoint) -> Result<(Plan, ScaledData<'a>)> {
        let stored = checkpoint.plan().clone();
        let plan = stored.resumed(checkpoint.step(), self.data, self.valid, &self.settings)?;
        let data = plan
            .trajectory
            .restored_rows(self.data, checkpoint.column_scales()?)?;
        Ok((plan, data))
    }
}
