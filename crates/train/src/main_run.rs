//! The run that gives the model. It watches the driver, to write checkpoints and score validation
//! rows on the way.

use crate::threshold;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use irsmd_constants::TABLE;
use irsmd_core::{Calibration, Classifier};
use irsmd_data::Dataset;
use irsmd_model::{Metrics, Model};

use crate::checkpoint::{Checkpoint, CheckpointLog, Snapshot};
use crate::driver::{Backend, Monitor, Run};
use crate::estimate::Estimate;
use crate::events::{Event, Reporter};
use crate::fault::{Fault, Result};
use crate::finish::{assess, finish};
use crate::machine::Machine;
use crate::note::Note;
use crate::patience::LossHistory;
use crate::plan::Plan;
use crate::record::remember;
use crate::step::RunSpec;

/// How often validation rows are scored in a run.
const VALIDATIONS: u64 = 10;

/// What a run gives.
pub(crate) struct Outcome {
    pub model: Model,
    /// From the hold-out rows.
    pub estimate: Option<Estimate>,
    /// The time spent on checkpoints and validation.
    pub time_aside: Duration,
}

/// Scores `model` on the `valid` rows, and tells the observer.
pub(crate) fn validate(model: &Model, valid: &Dataset, reporter: &Reporter<'_>) -> Result<Metrics> {
    let metrics = model.evaluate(valid).map_err(Fault::Unscorable)?;
    reporter.tell(Event::Validated {
        step: model.training.steps,
        nonzeros: model.nonzeros(),
        metrics: &metrics,
    });
    Ok(metrics)
}

pub(crate) struct MainRun<'a, 'w, 'o> {
    plan: &'a Plan,
    machine: &'a Machine<'a>,
    valid: Option<&'a Dataset>,
    log: &'a mut CheckpointLog<'w>,
    reporter: &'a Reporter<'o>,
    /// The first classifiers, as they were when the hold-out rows joined.
    before_joining: Vec<Classifier>,
    losses: LossHistory,
    time_aside: Duration,
}

impl<'a, 'w, 'o> MainRun<'a, 'w, 'o> {
    pub(crate) fn new(
        plan: &'a Plan,
        machine: &'a Machine<'a>,
        valid: Option<&'a Dataset>,
        log: &'a mut CheckpointLog<'w>,
        reporter: &'a Reporter<'o>,
    ) -> Self {
        Self {
            plan,
            machine,
            valid,
            log,
            reporter,
            before_joining: Vec::new(),
            losses: LossHistory::default(),
            time_aside: Duration::ZERO,
        }
    }

    pub(crate) fn train(mut self, resume: Option<&Checkpoint>) -> Result<Outcome> {
        let outcome = self.step_and_finish(resume);
        outcome.map_err(|fault| self.log.pointing_to_latest(fault))
    }

    fn step_and_finish(&mut self, resume: Option<&Checkpoint>) -> Result<Outcome> {
        let plan = self.plan;
        self.check_the_batches()?;
        let mut run = self.open(resume)?;
        let training = self
            .reporter
            .stage("training", tracing::info_span!("training"));
        // A checkpoint may be of the step at which the run converged.
        if !self.has_converged() {
            run = run.drive(self)?;
        }
        training.exit();
        let step = run.step();
        if step < plan.steps {
            self.reporter.note(Note::StoppedEarly);
        }

        let average = run.classifiers(plan.tail())?;
        let before_joining = self.all_before_joining().map(<[_]>::to_vec);
        let finished = finish(
            self.machine,
            plan,
            average,
            step,
            before_joining,
            self.reporter,
        );
        let (classifiers, assessment) = match finished {
            Err(Fault::Stopped { .. }) => return Err(self.interrupted(&run)),
            finished => finished?,
        };
        drop(run);
        let mut model = self.model(classifiers, step, assessment.calibration);
        if let Some(precision) = plan.trajectory.settings.min_precision {
            let earlier = self.machine.prior().and_then(|prior| prior.model.threshold);
            model.to_mut().threshold =
                threshold::choose(assessment.given, precision, earlier, self.reporter);
        }
        Ok(Outcome {
            model: model.compacted(!plan.keep_all),
            estimate: assessment.estimate,
            time_aside: self.time_aside,
        })
    }

    fn check_the_batches(&self) -> Result<()> {
        let trajectory = &self.plan.trajectory;
        let batch = self.machine.batch_size(trajectory)?;
        let shortage = self.machine.shortage(trajectory);
        if batch < trajectory.lanes.len() && shortage.needed > shortage.budget {
            if self.plan.patience().is_some() {
                return Err(Fault::PatienceInBatches(shortage));
            }
            self.reporter
                .note(Note::TrainedInBatches { shortage, batch });
        }
        Ok(())
    }

    /// At the start, or where the checkpoint's run stopped.
    fn open(&mut self, resume: Option<&Checkpoint>) -> Result<Run<'a>> {
        let spec = RunSpec::of(self.plan);
        let from_the_start = || Run::new(self.machine, spec, Vec::new(), None);
        let Some(checkpoint) = resume else {
            return from_the_start();
        };
        if !checkpoint.leads_to(self.plan) {
            self.reporter.note(Note::StartsAgain);
            return from_the_start();
        }
        let features = self.machine.rows.features();
        let finished = checkpoint.finished(features)?;
        let mut run = Run::new(self.machine, spec, finished, Some(checkpoint.batch_size()))?;
        checkpoint.restore(run.stepper.as_mut(), features)?;
        self.losses = checkpoint.losses();
        Ok(run)
    }

    fn model(
        &self,
        classifiers: Vec<Classifier>,
        step: u64,
        calibration: Option<Calibration>,
    ) -> Model {
        let features = self.machine.rows.features();
        let mut model = self.plan.model(classifiers, step, calibration, features);
        remember(&mut model, self.machine.rows);
        model.without_unused_indices().into()
    }

    fn has_converged(&self) -> bool {
        self.losses.has_converged(self.plan.patience())
    }

    /// None unless this process saw every batch at that step.
    fn all_before_joining(&self) -> Option<&[Classifier]> {
        let are_all = self.before_joining.len() == self.plan.trajectory.lanes.len();
        are_all.then_some(&self.before_joining)
    }

    /// Whether every label is at the same step, so that the run's average can be scored.
    fn is_whole(&self, run: &Run<'_>) -> bool {
        let trajectory = &self.plan.trajectory;
        run.batch.len() == trajectory.lanes.len() && trajectory.shortlist.is_none()
    }

    /// The steps between two scorings of the validation rows, if they are scored on the way.
    fn validation_interval(&self, run: &Run<'_>) -> Option<u64> {
        if self.valid.is_none() || !self.is_whole(run) {
            return None;
        }
        let default_steps = self.plan.trajectory.default_steps;
        Some(match self.plan.patience() {
            Some(_) => default_steps.div_ceil(TABLE.patient_checks as u64),
            None => self.plan.steps.div_ceil(VALIDATIONS),
        })
    }

    fn validate_if_due(&mut self, run: &Run<'_>) -> Result<()> {
        let (Some(valid), Some(interval)) = (self.valid, self.validation_interval(run)) else {
            return Ok(());
        };
        let step = run.step();
        // The finished model is scored anyway.
        let is_wanted = step < self.plan.steps || self.plan.patience().is_some();
        if !(step.is_multiple_of(interval) && is_wanted) {
            return Ok(());
        }
        let model = self.model(run.classifiers(self.plan.trajectory.tail)?, step, None);
        let metrics = validate(&model, valid, self.reporter)?;
        if self.plan.patience().is_some() {
            self.losses.add(metrics.loss);
        }
        Ok(())
    }

    fn write_checkpoint(&mut self, run: &Run<'_>) -> Result<()> {
        if !self.log.is_kept() {
            return Ok(());
        }
        let step = run.step();
        let average = run.classifiers(0.0)?;
        let stand_in = match self.plan.trajectory.joining_before(step) {
            Some(_) => self.all_before_joining(),
            None => Some(&average[..]),
        };
        let mut calibration = None;
        if let Some(stand_in) = stand_in.filter(|_| self.is_whole(run)) {
            calibration = assess(self.machine, self.plan, stand_in, step)?.calibration;
        }
        let snapshot = Snapshot {
            model: self.model(average, step, calibration),
            plan: self.plan,
            column_scales: &self.machine.rows.columns.scales,
            earlier: self.machine.prior().map(|prior| prior.model),
            first_lane: run.batch.start,
            stepper: run.stepper.state(),
            losses: self.losses,
        };
        self.log.write(&snapshot, self.reporter)
    }

    /// Writes a last checkpoint, and gives the fault that ends the run.
    fn interrupted(&mut self, run: &Run<'_>) -> Fault {
        match self.write_checkpoint(run) {
            Ok(()) => Fault::stopped(run.step()),
            Err(fault) => fault,
        }
    }
}

impl Monitor for MainRun<'_, '_, '_> {
    fn next_pause(&self, run: &Run<'_>) -> Option<u64> {
        let step = run.step();
        let checkpoint = self.log.next_step(step);
        let validation = self.validation_interval(run);
        let validation = validation.map(|steps| (step / steps + 1) * steps);
        let joining = self.plan.trajectory.joining_before(self.plan.steps);
        let joining = joining.filter(|&joining| joining > step);
        [checkpoint, validation, joining]
            .into_iter()
            .flatten()
            .min()
    }

    fn look(&mut self, run: &Run<'_>, since: u64) -> Result<ControlFlow<()>> {
        let step = run.step();
        let is_joining = self.plan.trajectory.joining_before(self.plan.steps) == Some(step);
        if is_joining && self.before_joining.len() == run.batch.start {
            self.before_joining
                .extend(run.stepper.classifiers(self.plan.tail())?);
            run.keep_to_budget(&mut self.before_joining);
        }

        let paused = Instant::now();
        self.validate_if_due(run)?;
        if run.report(self.reporter).is_break() {
            return Err(self.interrupted(run));
        }
        let is_last = step == self.plan.steps || self.has_converged();
        if self.log.is_due(since, step, is_last) {
            self.write_checkpoint(run)?;
        }
        self.time_aside += paused.elapsed();

        if self.has_converged() {
            return Ok(ControlFlow::Break(()));
        }
        Ok(ControlFlow::Continue(()))
    }
}
