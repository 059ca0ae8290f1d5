//! The entry point: from data and settings to a model.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use irsmd_data::{Dataset, SeenIndices};
use irsmd_model::{Classifier, Metrics, Model};
use irsmd_solver::lazy::Isa;

use crate::checkpoint::Snapshot;
use crate::folder::Keeper;
use crate::plan::{Plan, column_scales};
use crate::prepare::Prepared;
use crate::run::{Run, penalty_shares};
use crate::{Checkpoint, Checkpoints, Error, Result, Settings};

/// How often held-out rows are scored in a run.
const VALIDATIONS: u64 = 10;

/// What a run tells its observer.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants document their fields")]
pub enum Event<'a> {
    /// Something that the user should know.
    Note(&'a str),
    /// The run starts, with these settings by flag name, and will end at `steps`.
    #[non_exhaustive]
    Started { settings: &'a [(String, String)], steps: u64 },
    /// `done` of `total` steps are taken. Comes every few milliseconds; the observer may stop the run here.
    #[non_exhaustive]
    Progress { done: u64, total: u64 },
    /// The held-out rows were scored with the model of `step`.
    #[non_exhaustive]
    Validated { step: u64, nonzeros: usize, metrics: &'a Metrics },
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
    temporary_checkpoints: Vec<PathBuf>,
}

impl Trained {
    /// Removes the [temporary](Checkpoints::temporary) checkpoints. Call it once the model is safely stored.
    pub fn discard_checkpoints(&self) {
        for file in &self.temporary_checkpoints {
            // The folder goes with its last file. One that stays costs only space.
            let _ = std::fs::remove_file(file).map(|()| file.parent().map(std::fs::remove_dir));
        }
    }
}

type Observer<'a> = Box<dyn FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a>;

/// Trains a model. Parallel work goes to the current `rayon` pool, whose size does not change the result.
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
        Self { data, settings: Settings::default(), valid: None, checkpoints: None, resume: None, observer, isa: Isa::best() }
    }

    /// Uses these settings.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Scores these held-out rows as training goes.
    pub fn valid(self, valid: &'a Dataset) -> Self {
        Self { valid: Some(valid), ..self }
    }

    /// Writes checkpoints.
    pub fn checkpoints(self, checkpoints: Checkpoints) -> Self {
        Self { checkpoints: Some(checkpoints), ..self }
    }

    /// Goes on from a checkpoint. The settings may change the length and the pruning, and must agree with the rest.
    pub fn resume(self, checkpoint: &'a Checkpoint) -> Self {
        Self { resume: Some(checkpoint), ..self }
    }

    /// Tells `observer` of each [`Event`]. If it breaks at a `Progress`, the run ends with [`Error::Stopped`].
    pub fn observe(self, observer: impl FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Uses this instruction set, and not the widest.
    #[doc(hidden)]
    pub fn instruction_set(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Trains.
    pub fn run(mut self) -> Result<Trained> {
        let started = Instant::now();
        let note = &mut |note: &str| _ = (self.observer)(Event::Note(note));
        let resumed = self.resume.map(|from| from.plan().clone().resumed(from.step(), self.data, &self.settings)).transpose()?;
        let scales = match self.resume {
            Some(checkpoint) => checkpoint.column_scales()?,
            None => column_scales(self.data, &self.settings, note),
        };
        let prepared = Prepared::new(self.data, &scales)?;
        let plan = resumed.map_or_else(|| Plan::new(self.data, &prepared, &self.settings, note), Ok)?;
        let keeper = self.checkpoints.as_ref().map(|wanted| Keeper::new(wanted, &plan, note)).transpose()?;
        let seen = SeenIndices::of(&self.data.features().names);
        let _ = (self.observer)(Event::Started { settings: &plan.path.settings, steps: plan.steps });

        let mut session = Session { trainer: self, prepared: &prepared, plan: &plan, seen, keeper, aside: Duration::ZERO };
        let classifiers = session.train()?;
        let model = session.model(classifiers, plan.steps);
        let train_time = started.elapsed().saturating_sub(session.aside);
        let valid = session.validate(&model)?;
        let temporary_checkpoints = session.keeper.map(Keeper::into_temporary_files).unwrap_or_default();
        Ok(Trained { model, steps: plan.steps, train_time, valid, temporary_checkpoints })
    }
}

/// A run under way.
struct Session<'a, 'p> {
    trainer: Trainer<'a>,
    prepared: &'p Prepared<'p>,
    plan: &'p Plan,
    seen: SeenIndices,
    keeper: Option<Keeper>,
    /// The time spent on checkpoints and validation.
    aside: Duration,
}

impl Session<'_, '_> {
    fn train(&mut self) -> Result<Vec<Classifier>> {
        let (plan, shares) = (self.plan, penalty_shares(self.prepared, &self.plan.path));
        let mut run = Run::new(self.prepared, &plan.path, &plan.path.lanes, &shares, self.trainer.isa)?;
        if let Some(checkpoint) = self.trainer.resume {
            checkpoint.restore(&mut run.solvers)?;
        }
        let tail = if plan.keep_all { 0.0 } else { plan.path.tail };
        let validate_every = self.trainer.valid.map_or(u64::MAX, |_| plan.steps.div_ceil(VALIDATIONS));
        while run.step() < plan.steps {
            let next_checkpoint = self.keeper.as_ref().and_then(|keeper| keeper.next_step(run.step()));
            let next_validation = (run.step() / validate_every + 1).saturating_mul(validate_every);
            run.advance(plan.steps.min(next_validation).min(next_checkpoint.unwrap_or(u64::MAX)));
            let step = run.step();
            if !run.solvers.iter().all(|solver| solver.scores_are_finite()) {
                return Err(self.not_finite(step));
            }

            let paused = Instant::now();
            let must_stop = (self.trainer.observer)(Event::Progress { done: step, total: plan.steps }).is_break();
            if must_stop || self.keeper.as_ref().is_some_and(|keeper| keeper.is_due(step, plan.steps)) {
                self.checkpoint(&run)?;
            }
            if must_stop {
                return Err(Error::Stopped { step, checkpoint: self.latest_checkpoint() });
            }
            if step == next_validation && step < plan.steps {
                self.validate(&self.model(self.classifiers(&run, tail)?, step))?;
            }
            self.aside += paused.elapsed();
        }
        self.classifiers(&run, tail)
    }

    fn classifiers(&self, run: &Run<'_>, tail: f64) -> Result<Vec<Classifier>> {
        run.classifiers(tail).ok_or_else(|| self.not_finite(run.step()))
    }

    fn model(&self, mut classifiers: Vec<Classifier>, step: u64) -> Model {
        let scales = self.prepared.scales;
        for Classifier { columns, weights, .. } in classifiers.iter_mut().filter(|_| !scales.is_empty()) {
            weights.iter_mut().zip(&*columns).for_each(|(weight, &column)| *weight *= scales[column as usize]);
        }
        Model::new(self.plan.describe(step), self.trainer.data.features(), self.seen.clone(), classifiers)
    }

    fn checkpoint(&mut self, run: &Run<'_>) -> Result<()> {
        if self.keeper.is_none() {
            return Ok(());
        }
        let model = self.model(self.classifiers(run, 0.0)?, run.step());
        let snapshot = Snapshot { model, plan: self.plan, column_scales: self.prepared.scales, first_lane: 0, solvers: &run.solvers };
        if let Some(keeper) = &mut self.keeper {
            let _ = (self.trainer.observer)(Event::Checkpointed(keeper.write(&snapshot)?));
        }
        Ok(())
    }

    fn validate(&mut self, model: &Model) -> Result<Option<Metrics>> {
        let Some(valid) = self.trainer.valid else { return Ok(None) };
        let metrics = model.evaluate(valid).map_err(|fault| irsmd_data::Error::Invalid(format!("--valid: {fault}")))?;
        let _ = (self.trainer.observer)(Event::Validated { step: model.description().step, nonzeros: model.nonzeros(), metrics: &metrics });
        Ok(Some(metrics))
    }

    fn latest_checkpoint(&self) -> Option<PathBuf> {
        self.keeper.as_ref().and_then(Keeper::latest).or(self.trainer.resume.map(Checkpoint::path)).map(Path::to_owned)
    }

    fn not_finite(&self, step: u64) -> Error {
        Error::NotFinite { step, checkpoint: self.latest_checkpoint() }
    }
}
