//! A run under way: batches of labels, each stepped to the end, with checkpoints and validation on the way.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use irsmd_data::{SeenIndices, memory};
use irsmd_model::{Classifier, Metrics, Model};
use irsmd_solver::lazy::{MAX_LANES, Solver};

use crate::checkpoint::Snapshot;
use crate::folder::Keeper;
use crate::plan::Plan;
use crate::prepare::Prepared;
use crate::run::{Run, penalty_shares};
use crate::{Checkpoint, Error, Event, Result, Trainer};

/// How often held-out rows are scored in a run.
const VALIDATIONS: u64 = 10;
/// For each column of each lane: its slot, its average, and its place in a checkpoint's model.
const BYTES_A_WEIGHT: u64 = 8 + 4 + 8;

pub(crate) struct Session<'a, 'p> {
    trainer: Trainer<'a>,
    prepared: &'p Prepared<'p>,
    plan: &'p Plan,
    seen: SeenIndices,
    /// The classifiers of the batches that are done.
    finished: Vec<Classifier>,
    pub keeper: Option<Keeper>,
    /// The time spent on checkpoints and validation.
    pub aside: Duration,
}

impl<'a, 'p> Session<'a, 'p> {
    pub(crate) fn new(trainer: Trainer<'a>, prepared: &'p Prepared<'p>, plan: &'p Plan, keeper: Option<Keeper>) -> Self {
        let seen = SeenIndices::of(&trainer.data.features().names);
        Self { trainer, prepared, plan, seen, finished: Vec::new(), keeper, aside: Duration::ZERO }
    }

    pub(crate) fn train(&mut self) -> Result<Vec<Classifier>> {
        let (plan, shares) = (self.plan, penalty_shares(self.prepared, &self.plan.path));
        let (all, batch_size) = (plan.path.lanes.len(), self.batch_size()?);
        let mut resume = self.trainer.resume;
        if resume.take_if(|checkpoint| checkpoint.lanes().start > 0 && checkpoint.plan() != plan).is_some() {
            self.note("the first labels were finished under the earlier length or pruning, so the run starts again");
        }
        if let Some(checkpoint) = resume {
            self.finished = checkpoint.finished(self.trainer.data)?;
        }
        while self.finished.len() < all {
            let lanes = resume.map_or(self.finished.len()..all.min(self.finished.len() + batch_size), Checkpoint::lanes);
            let mut run = Run::new(self.prepared, &plan.path, &plan.path.lanes[lanes.clone()], &shares, self.trainer.isa)?;
            if let Some(checkpoint) = resume.take() {
                checkpoint.restore(&mut run.solvers)?;
            }
            self.step_to_the_end(&mut run, lanes)?;
            self.finished.extend(self.classifiers(&run, plan.tail())?);
        }
        Ok(std::mem::take(&mut self.finished))
    }

    /// How many classifiers fit in memory at once: whole blocks, so that batches do not change the result.
    fn batch_size(&mut self) -> Result<usize> {
        let (all, columns) = (self.plan.path.lanes.len(), self.plan.path.problem.columns as u64);
        let block_bytes = Solver::width(all.min(MAX_LANES)) as u64 * columns.max(1) * BYTES_A_WEIGHT;
        if block_bytes > 2 * memory::limit() {
            return Err(Error::Data(format!(
                "{columns} columns need about {} MB, and there are {} MB; use fewer, for example with --min-count",
                block_bytes >> 20,
                memory::limit() >> 20
            )));
        }
        let budget = self.trainer.settings.memory.unwrap_or(memory::limit() / 2);
        let size = (budget / block_bytes).clamp(1, all as u64) as usize * MAX_LANES;
        if size < all {
            let needed = (block_bytes * all.div_ceil(MAX_LANES) as u64) >> 20;
            self.note(&format!("{all} labels need about {needed} MB, over the budget of {} MB, so {size} are trained at a time", budget >> 20));
        }
        Ok(size)
    }

    fn step_to_the_end(&mut self, run: &mut Run<'_>, lanes: Range<usize>) -> Result<()> {
        let (steps, all) = (self.plan.steps, self.plan.path.lanes.len());
        // Part of the labels cannot be scored.
        let validate_every = self.trainer.valid.filter(|_| lanes.len() == all).map_or(u64::MAX, |_| steps.div_ceil(VALIDATIONS));
        while run.step() < steps {
            let next_checkpoint = self.keeper.as_ref().and_then(|keeper| keeper.next_step(run.step()));
            let next_validation = (run.step() / validate_every + 1).saturating_mul(validate_every);
            run.advance(steps.min(next_validation).min(next_checkpoint.unwrap_or(u64::MAX)));
            let step = run.step();
            if !run.solvers.iter().all(Solver::scores_are_finite) {
                return Err(self.not_finite(step));
            }

            let paused = Instant::now();
            let done = (u128::from(steps) * lanes.start as u128 + u128::from(step) * lanes.len() as u128) / all as u128;
            let must_stop = (self.trainer.observer)(Event::Progress { done: done as u64, total: steps }).is_break();
            if must_stop || self.keeper.as_ref().is_some_and(|keeper| keeper.is_due(step, steps)) {
                self.checkpoint(run)?;
            }
            if must_stop {
                return Err(Error::Stopped { step, checkpoint: self.latest_checkpoint() });
            }
            if step == next_validation && step < steps {
                self.validate(&self.model(self.classifiers(run, self.plan.tail())?, step))?;
            }
            self.aside += paused.elapsed();
        }
        Ok(())
    }

    /// The run's classifiers without their `tail`, for the data's own columns.
    fn classifiers(&self, run: &Run<'_>, tail: f64) -> Result<Vec<Classifier>> {
        let mut classifiers = run.classifiers(tail).ok_or_else(|| self.not_finite(run.step()))?;
        classifiers.iter_mut().for_each(|classifier| self.prepared.unscale(classifier));
        Ok(classifiers)
    }

    pub(crate) fn model(&self, mut classifiers: Vec<Classifier>, step: u64) -> Model {
        classifiers.resize(self.plan.path.lanes.len(), Classifier::default());
        classifiers.iter_mut().zip(&self.plan.path.thresholds).for_each(|(classifier, &threshold)| classifier.threshold = threshold);
        Model::new(self.plan.describe(step), self.trainer.data.features(), self.seen.clone(), classifiers)
    }

    fn checkpoint(&mut self, run: &Run<'_>) -> Result<()> {
        if self.keeper.is_none() {
            return Ok(());
        }
        let model = self.model(self.finished.iter().cloned().chain(self.classifiers(run, 0.0)?).collect(), run.step());
        let (column_scales, first_lane) = (self.prepared.scales, self.finished.len());
        let snapshot = Snapshot { model, plan: self.plan, column_scales, first_lane, solvers: &run.solvers };
        if let Some(keeper) = &mut self.keeper {
            let _ = (self.trainer.observer)(Event::Checkpointed(keeper.write(&snapshot)?));
        }
        Ok(())
    }

    pub(crate) fn validate(&mut self, model: &Model) -> Result<Option<Metrics>> {
        let Some(valid) = self.trainer.valid else { return Ok(None) };
        let metrics = model.evaluate(valid).map_err(|fault| irsmd_data::Error::Invalid(format!("--valid: {fault}")))?;
        let _ = (self.trainer.observer)(Event::Validated { step: model.description().step, nonzeros: model.nonzeros(), metrics: &metrics });
        Ok(Some(metrics))
    }

    fn note(&mut self, note: &str) {
        let _ = (self.trainer.observer)(Event::Note(note));
    }

    fn latest_checkpoint(&self) -> Option<PathBuf> {
        self.keeper.as_ref().and_then(Keeper::latest).or(self.trainer.resume.map(Checkpoint::path)).map(Path::to_owned)
    }

    fn not_finite(&self, step: u64) -> Error {
        Error::NotFinite { step, checkpoint: self.latest_checkpoint() }
    }
}
