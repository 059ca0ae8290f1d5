//! The run that gives the model: batches of labels, each stepped to the end, with checkpoints and
//! validation on the way.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use irsmd_data::Dataset;
use irsmd_model::{Classifier, Metrics, Model};

use crate::checkpoint::{Checkpoint, Progress, Snapshot, Trail};
use crate::events::{Event, Reporter};
use crate::fault::{Fault, Result};
use crate::note::Note;
use crate::plan::Plan;
use crate::rows::ScaledData;
use crate::selection::{Calibrator, Estimate, LossHistory, shrink};
use crate::step::{Engine, Hardware, Stop, Watcher};

/// How often held-out rows are scored in a run.
const VALIDATIONS: u64 = 10;
/// How often they are scored in a default length, if the run stops by them.
const PATIENT_VALIDATIONS: u64 = 4;

/// What a run gives.
pub(crate) struct Outcome {
    pub model: Model,
    /// From the calibration rows.
    pub estimate: Option<Estimate>,
    /// The time spent on checkpoints and validation.
    pub time_aside: Duration,
}

/// Scores `model` on the `valid` rows, and tells the observer.
pub(crate) fn validate(
    model: &Model,
    valid: &Dataset,
    reporter: &mut Reporter<'_>,
) -> Result<Metrics> {
    let metrics = model.evaluate(valid).map_err(Fault::Unscorable)?;
    reporter.tell(Event::Validated {
        step: model.description().step,
        nonzeros: model.nonzeros(),
        metrics: &metrics,
    });
    Ok(metrics)
}

pub(crate) struct MainRun<'a, 'o> {
    plan: &'a Plan,
    scaled: &'a ScaledData<'a>,
    valid: Option<&'a Dataset>,
    trail: Trail<'a>,
    hardware: Hardware,
    reporter: &'a mut Reporter<'o>,
    /// The classifiers of the batches that are done.
    finished: Vec<Classifier>,
    /// The classifiers of the batch that is under way.
    batch: Range<usize>,
    calibrator: Calibrator<'a>,
    losses: LossHistory,
    time_aside: Duration,
}

impl<'a, 'o> MainRun<'a, 'o> {
    pub(crate) fn new(
        plan: &'a Plan,
        scaled: &'a ScaledData<'a>,
        valid: Option<&'a Dataset>,
        trail: Trail<'a>,
        hardware: Hardware,
        reporter: &'a mut Reporter<'o>,
    ) -> Self {
        Self {
            plan,
            scaled,
            valid,
            trail,
            hardware,
            reporter,
            finished: Vec::new(),
            batch: 0..0,
            calibrator: Calibrator::new(scaled.data, &plan.trajectory),
            losses: LossHistory::default(),
            time_aside: Duration::ZERO,
        }
    }

    pub(crate) fn train(mut self, resume: Option<&Checkpoint>) -> Result<Outcome> {
        let trajectory = &self.plan.trajectory;
        let all_lanes = trajectory.lanes.len();
        let batch_size = self.batch_size()?;

        let mut resume = match resume {
            Some(checkpoint) => self.take_over(checkpoint)?,
            None => None,
        };
        loop {
            self.batch = match resume {
                Some(checkpoint) => checkpoint.lanes(),
                None => self.finished.len()..all_lanes.min(self.finished.len() + batch_size),
            };
            let lanes = &trajectory.lanes[self.batch.clone()];
            let mut engine = Engine::new(self.scaled, trajectory, lanes, self.hardware.isa)?;
            if let Some(checkpoint) = resume.take() {
                checkpoint.restore(&mut engine.stepper)?;
            }
            self.step_to_the_end(&mut engine)?;
            let classifiers = self.classifiers(&engine, self.plan.tail())?;
            if self.batch.end == all_lanes {
                return self.finish(classifiers, &engine);
            }
            if self.calibrator.lacks(self.batch.end) {
                self.calibrator.score(&classifiers);
            }
            self.finished.extend(classifiers);
        }
    }

    /// Takes what `checkpoint` has finished. Returns none if the run must start again.
    fn take_over<'c>(&mut self, checkpoint: &'c Checkpoint) -> Result<Option<&'c Checkpoint>> {
        let earlier = checkpoint.plan();
        let ends_alike = earlier.steps == self.plan.steps && earlier.tail() == self.plan.tail();
        if checkpoint.lanes().start > 0 && !ends_alike {
            self.reporter.note(Note::StartsAgain);
            return Ok(None);
        }
        self.finished = checkpoint.finished(self.scaled.data)?;
        self.calibrator.scores = checkpoint.held_scores()?;
        self.losses = checkpoint.losses();
        Ok(Some(checkpoint))
    }

    fn batch_size(&mut self) -> Result<usize> {
        let trajectory = &self.plan.trajectory;
        let batch = self.hardware.batch_size(trajectory)?;
        if batch < trajectory.lanes.len() {
            let shortage = self.hardware.shortage(trajectory);
            if self.plan.patience().is_some() {
                return Err(Fault::PatienceInBatches(shortage));
            }
            self.reporter
                .note(Note::TrainedInBatches { shortage, batch });
        }
        Ok(batch)
    }

    fn step_to_the_end(&mut self, engine: &mut Engine<'_>) -> Result<()> {
        let _stage = self
            .reporter
            .stage("training", tracing::info_span!("training"));
        // A checkpoint may be of the step at which the run converged.
        let stop = if self.has_converged() {
            Stop::Converged
        } else {
            engine.run(self.plan.steps, self)?
        };
        match stop {
            Stop::Interrupted => return Err(self.interrupted(engine)),
            Stop::NotFinite => return Err(self.trail.not_finite(engine.step())),
            Stop::Converged if engine.step() < self.plan.steps => {
                self.reporter.note(Note::StoppedEarly)
            }
            Stop::Converged | Stop::LastStep => {}
        }
        Ok(())
    }

    /// Makes the model from the finished classifiers and the `last` ones, which are the engine's.
    fn finish(&mut self, last: Vec<Classifier>, engine: &Engine<'_>) -> Result<Outcome> {
        let calibrating = tracing::info_span!("calibrating").entered();
        let scored_before = self.calibrator.scores.len();
        if self.calibrator.lacks(self.batch.end) {
            self.calibrator.score(&last);
        }
        let mut classifiers = self.finished.clone();
        classifiers.extend(last);
        self.plan.keep_to_budget(&mut classifiers, self.scaled);
        let calibration = self.calibrator.fit(&classifiers);
        let estimate = self.calibrator.estimate(engine.step());
        // A checkpoint must not hold scores that a longer run would take later.
        self.calibrator.scores.truncate(scored_before);
        calibrating.exit();

        if let Some(size) = self.plan.max_weights {
            let trajectory = &self.plan.trajectory;
            let shrunk = shrink(
                classifiers,
                size,
                trajectory,
                self.scaled,
                self.hardware,
                self.reporter,
            );
            classifiers = match shrunk {
                Err(Fault::Stopped { .. }) => return Err(self.interrupted(engine)),
                outcome => outcome?,
            };
        }
        let model = self.plan.model(
            classifiers,
            engine.step(),
            Some(calibration),
            self.scaled.data,
        );
        Ok(Outcome {
            model: model.compacted(!self.plan.keep_all),
            estimate,
            time_aside: self.time_aside,
        })
    }

    fn classifiers(&self, engine: &Engine<'_>, tail: f64) -> Result<Vec<Classifier>> {
        engine
            .classifiers(tail)
            .ok_or_else(|| self.trail.not_finite(engine.step()))
    }

    fn has_converged(&self) -> bool {
        self.losses.has_converged(self.plan.patience())
    }

    /// The step at which the calibration rows are scored and join the run.
    fn release_step(&self) -> Option<u64> {
        self.plan.trajectory.holdout?.until
    }

    /// The steps between two scorings of the validation rows, if they are scored on the way.
    fn validation_interval(&self) -> Option<u64> {
        let trajectory = &self.plan.trajectory;
        // A part of the labels cannot be scored.
        if self.valid.is_none() || self.batch.len() < trajectory.lanes.len() {
            return None;
        }
        Some(match self.plan.patience() {
            Some(_) => trajectory.default_steps.div_ceil(PATIENT_VALIDATIONS),
            None => self.plan.steps.div_ceil(VALIDATIONS),
        })
    }

    fn validate_if_due(&mut self, engine: &Engine<'_>) -> Result<()> {
        let Some(valid) = self.valid else {
            return Ok(());
        };
        let step = engine.step();
        let is_due = self
            .validation_interval()
            .is_some_and(|steps| step.is_multiple_of(steps));
        // The finished model is scored anyway.
        let is_wanted = step < self.plan.steps || self.plan.patience().is_some();
        if !(is_due && is_wanted) {
            return Ok(());
        }
        let classifiers = self.classifiers(engine, self.plan.trajectory.tail)?;
        let model = self.plan.model(classifiers, step, None, self.scaled.data);
        let metrics = validate(&model, valid, self.reporter)?;
        if self.plan.patience().is_some() {
            self.losses.add(metrics.loss);
        }
        Ok(())
    }

    /// Progress counts each classifier's steps alike.
    fn report_progress(&mut self, step: u64) -> ControlFlow<()> {
        let of_finished = u128::from(self.plan.steps) * self.batch.start as u128;
        let of_batch = u128::from(step) * self.batch.len() as u128;
        let done = (of_finished + of_batch) / self.plan.trajectory.lanes.len() as u128;
        self.reporter.progress(done as u64, self.plan.steps)
    }

    fn write_checkpoint(&mut self, engine: &Engine<'_>) -> Result<()> {
        if !self.trail.is_kept() {
            return Ok(());
        }
        let mut classifiers = self.finished.clone();
        classifiers.extend(self.classifiers(engine, 0.0)?);
        let calibration = self.calibrator.fit(&classifiers);
        let snapshot = Snapshot {
            model: self.plan.model(
                classifiers,
                engine.step(),
                Some(calibration),
                self.scaled.data,
            ),
            plan: self.plan,
            column_scales: &self.scaled.scales,
            first_lane: self.finished.len(),
            progress: Progress::Stepper(&engine.stepper),
            held_scores: &self.calibrator.scores,
            losses: self.losses,
        };
        self.trail.write(&snapshot, self.reporter)
    }

    /// Writes a last checkpoint, and gives the fault that ends the run.
    fn interrupted(&mut self, engine: &Engine<'_>) -> Fault {
        match self.write_checkpoint(engine) {
            Ok(()) => self.trail.stopped(engine.step()),
            Err(fault) => fault,
        }
    }
}

impl Watcher for MainRun<'_, '_> {
    fn next_pause(&self, step: u64) -> Option<u64> {
        let checkpoint = self.trail.next_step(step);
        let validation = self
            .validation_interval()
            .map(|steps| (step / steps + 1) * steps);
        let release = self.release_step().filter(|&release| release > step);
        [checkpoint, validation, release]
            .into_iter()
            .flatten()
            .min()
    }

    fn look(&mut self, engine: &Engine<'_>) -> Result<ControlFlow<Stop>> {
        let step = engine.step();
        if self.release_step() == Some(step) {
            let classifiers = self.classifiers(engine, self.plan.trajectory.tail)?;
            self.calibrator.score(&classifiers);
        }

        let paused = Instant::now();
        self.validate_if_due(engine)?;
        if self.report_progress(step).is_break() {
            return Ok(ControlFlow::Break(Stop::Interrupted));
        }
        let is_last = step == self.plan.steps || self.has_converged();
        if self.trail.is_due(step, is_last) {
            self.write_checkpoint(engine)?;
        }
        self.time_aside += paused.elapsed();

        if self.has_converged() {
            return Ok(ControlFlow::Break(Stop::Converged));
        }
        Ok(ControlFlow::Continue(()))
    }
}
