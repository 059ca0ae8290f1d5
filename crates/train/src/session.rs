//! The main run: batches of labels, each stepped to the end, with checkpoints and validation on the
//! way.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use irsmd_data::{Dataset, SeenIndices};
use irsmd_model::{Calibration, Classifier, Metrics, Model};
use irsmd_solver::lazy::{MAX_LANES, Solver};

use crate::calibrate::Calibrator;
use crate::checkpoint::Snapshot;
use crate::folder::Keeper;
use crate::patience::Record;
use crate::plan::Plan;
use crate::run::{Run, penalty_shares};
use crate::side::{Workshop, block_bytes};
use crate::{Checkpoint, Error, Event, Result, refit};

/// How often held-out rows are scored in a run.
const VALIDATIONS: u64 = 10;

pub(crate) struct Session<'a, 'o> {
    workshop: Workshop<'a, 'o>,
    data: &'a Dataset,
    valid: Option<&'a Dataset>,
    plan: &'a Plan,
    resume: Option<&'a Checkpoint>,
    seen: SeenIndices,
    /// The classifiers of the batches that are done.
    finished: Vec<Classifier>,
    calibrator: Calibrator<'a>,
    record: Record,
    pub keeper: Option<Keeper>,
    /// The time spent on checkpoints and validation.
    pub aside: Duration,
}

impl<'a, 'o> Session<'a, 'o> {
    pub(crate) fn new(
        workshop: Workshop<'a, 'o>,
        plan: &'a Plan,
        valid: Option<&'a Dataset>,
        resume: Option<&'a Checkpoint>,
        keeper: Option<Keeper>,
    ) -> Self {
        let data = workshop.prepared.data;
        let (seen, calibrator) = (
            SeenIndices::of(&data.features().names),
            Calibrator::new(data, &plan.path),
        );
        Self {
            workshop,
            data,
            valid,
            plan,
            resume,
            seen,
            finished: Vec::new(),
            calibrator,
            record: Record::default(),
            keeper,
            aside: Duration::ZERO,
        }
    }

    pub(crate) fn train(&mut self) -> Result<Model> {
        let (plan, prepared) = (self.plan, self.workshop.prepared);
        let (all, batch_size, shares) = (
            plan.path.lanes.len(),
            self.batch_size()?,
            penalty_shares(prepared, &plan.path),
        );
        let mut resume = self.resume;
        if resume
            .take_if(|it| {
                it.lanes().start > 0
                    && (it.plan().steps, it.plan().tail()) != (plan.steps, plan.tail())
            })
            .is_some()
        {
            self.workshop.tell(Event::Note(
                "the first labels were finished under the earlier length or pruning, so the run starts again",
            ));
        }
        if let Some(checkpoint) = resume {
            (self.finished, self.calibrator.evidence, self.record) = (
                checkpoint.finished(self.data)?,
                checkpoint.evidence()?,
                checkpoint.record(),
            );
        }
        loop {
            let lanes = resume.map_or(
                self.finished.len()..all.min(self.finished.len() + batch_size),
                Checkpoint::lanes,
            );
            let mut run = Run::new(
                prepared,
                &plan.path,
                &plan.path.lanes[lanes.clone()],
                &shares,
                self.workshop.isa,
            )?;
            if let Some(checkpoint) = resume.take() {
                checkpoint.restore(&mut run.solvers)?;
            }
            self.step_to_the_end(&mut run, lanes.clone())?;
            let classifiers = self.classifiers(&run, plan.tail())?;
            if lanes.end == all {
                return self.finish(classifiers, &run);
            }
            if self.calibrator.lacks(lanes.end) {
                self.calibrator.score(&classifiers);
            }
            self.finished.extend(classifiers);
        }
    }

    fn batch_size(&mut self) -> Result<usize> {
        let (all, size) = (
            self.plan.path.lanes.len(),
            self.workshop.batch_size(&self.plan.path)?,
        );
        if size < all {
            let [needed, budget] = [
                block_bytes(&self.plan.path) * all.div_ceil(MAX_LANES) as u64,
                self.workshop.budget,
            ]
            .map(|bytes| bytes >> 20);
            let shortage =
                format!("{all} labels need about {needed} MB, over the budget of {budget} MB");
            if self.plan.patience.is_some() {
                return Err(Error::Settings(format!(
                    "{shortage}, and --patience needs all at once; raise --memory"
                )));
            }
            self.workshop.tell(Event::Note(&format!(
                "{shortage}, so {size} are trained at a time"
            )));
        }
        Ok(size)
    }

    fn step_to_the_end(&mut self, run: &mut Run<'_>, lanes: Range<usize>) -> Result<()> {
        let (plan, steps, all) = (self.plan, self.plan.steps, self.plan.path.lanes.len());
        let is_patient = |record: Record| {
            plan.patience
                .is_none_or(|patience| record.strikes < patience)
        };
        // Part of the labels cannot be scored.
        let validate_every = match self.valid.filter(|_| lanes.len() == all) {
            Some(_) if plan.patience.is_some() => plan.path.default_steps.div_ceil(4),
            Some(_) => steps.div_ceil(VALIDATIONS),
            None => u64::MAX,
        };
        let release = plan.path.held.map_or(u64::MAX, |held| held.until);
        self.workshop.tell(Event::Stage("training"));
        while run.step() < steps && is_patient(self.record) {
            let next_checkpoint = self
                .keeper
                .as_ref()
                .and_then(|keeper| keeper.next_step(run.step()));
            let next_validation = (run.step() / validate_every + 1).saturating_mul(validate_every);
            let stops = [
                next_checkpoint,
                Some(next_validation),
                (release > run.step()).then_some(release),
            ];
            run.advance(stops.into_iter().flatten().fold(steps, u64::min));
            let step = run.step();
            if !run.solvers.iter().all(Solver::scores_are_finite) {
                return Err(self.not_finite(step));
            }
            if step == release {
                self.calibrator
                    .score(&self.classifiers(run, plan.path.tail)?);
            }

            let paused = Instant::now();
            if step == next_validation && (step < steps || plan.patience.is_some()) {
                let metrics =
                    self.validate(&self.model(self.classifiers(run, plan.path.tail)?, step, None))?;
                metrics
                    .into_iter()
                    .filter(|_| plan.patience.is_some())
                    .for_each(|metrics| self.record.add(metrics.loss));
            }
            let done = (u128::from(steps) * lanes.start as u128
                + u128::from(step) * lanes.len() as u128)
                / all as u128;
            if self.workshop.tell(Event::Progress {
                done: done as u64,
                total: steps,
            }) {
                return Err(self.stop(run));
            }
            if self.keeper.as_ref().is_some_and(|keeper| {
                keeper.is_due(step, if is_patient(self.record) { steps } else { step })
            }) {
                self.checkpoint(run)?;
            }
            self.aside += paused.elapsed();
        }
        if run.step() < steps {
            self.workshop.tell(Event::Note(
                "stopped early, since the held-out loss has stopped falling",
            ));
        }
        Ok(())
    }

    /// Makes the model from the finished classifiers and the `last` ones, which are those of `run`.
    fn finish(&mut self, last: Vec<Classifier>, run: &Run<'_>) -> Result<Model> {
        // A checkpoint must not hold evidence that a longer run would take later.
        let before = self.calibrator.evidence.len();
        if self.calibrator.lacks(self.plan.path.lanes.len()) {
            self.calibrator.score(&last);
        }
        let mut classifiers: Vec<Classifier> = self.finished.iter().cloned().chain(last).collect();
        let calibration = self.calibrator.fit(&classifiers);
        self.calibrator.evidence.truncate(before);
        if let Some(size) = self.plan.max_weights {
            classifiers =
                match refit::shrink(classifiers, size, &self.plan.path, &mut self.workshop) {
                    Err(Error::Stopped { .. }) => return Err(self.stop(run)),
                    outcome => outcome?,
                };
        }
        Ok(self.model(classifiers, run.step(), Some(calibration)))
    }

    fn classifiers(&self, run: &Run<'_>, tail: f64) -> Result<Vec<Classifier>> {
        run.classifiers(tail)
            .ok_or_else(|| self.not_finite(run.step()))
    }

    fn model(
        &self,
        classifiers: Vec<Classifier>,
        step: u64,
        calibration: Option<Calibration>,
    ) -> Model {
        self.plan
            .model(classifiers, step, calibration, self.data, self.seen.clone())
    }

    fn checkpoint(&mut self, run: &Run<'_>) -> Result<()> {
        if self.keeper.is_none() {
            return Ok(());
        }
        let classifiers: Vec<Classifier> = self
            .finished
            .iter()
            .cloned()
            .chain(self.classifiers(run, 0.0)?)
            .collect();
        let calibration = self.calibrator.fit(&classifiers);
        let snapshot = Snapshot {
            model: self.model(classifiers, run.step(), Some(calibration)),
            plan: self.plan,
            column_scales: self.workshop.prepared.scales,
            first_lane: self.finished.len(),
            solvers: &run.solvers,
            evidence: &self.calibrator.evidence,
            record: self.record,
        };
        if let Some(keeper) = &mut self.keeper {
            self.workshop
                .tell(Event::Checkpointed(keeper.write(&snapshot)?));
        }
        Ok(())
    }

    pub(crate) fn validate(&mut self, model: &Model) -> Result<Option<Metrics>> {
        let Some(valid) = self.valid else {
            return Ok(None);
        };
        let metrics = model
            .evaluate(valid)
            .map_err(|fault| irsmd_data::Error::Invalid(format!("--valid: {fault}")))?;
        self.workshop.tell(Event::Validated {
            step: model.description().step,
            nonzeros: model.nonzeros(),
            metrics: &metrics,
        });
        Ok(Some(metrics))
    }

    fn latest_checkpoint(&self) -> Option<PathBuf> {
        self.keeper
            .as_ref()
            .and_then(Keeper::latest)
            .or(self.resume.map(Checkpoint::path))
            .map(Path::to_owned)
    }

    fn stop(&mut self, run: &Run<'_>) -> Error {
        self.checkpoint(run)
            .err()
            .unwrap_or_else(|| Error::Stopped {
                step: run.step(),
                checkpoint: self.latest_checkpoint(),
            })
    }

    fn not_finite(&self, step: u64) -> Error {
        Error::NotFinite {
            step,
            checkpoint: self.latest_checkpoint(),
        }
    }
}
