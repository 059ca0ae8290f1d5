//! The one loop. Every run goes through it, batch of labels after batch, wherever its rows lie and
//! however its steps are taken.

use std::ops::{ControlFlow, Range};

use irsmd_core::Classifier;
use irsmd_model::prune::keep_largest;

use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::plan::Trajectory;
use crate::rows::{Answers, Prior};
use crate::step::{RunSpec, Stepper};

/// Where the rows lie: on this machine, or on a cluster.
pub(crate) trait Backend {
    /// For each column of a classifier, the norm by which its weights are ranked.
    fn norms(&self) -> Vec<f32>;

    /// None unless training is incremental.
    fn prior(&self) -> Option<&Prior<'_>> {
        None
    }

    /// How many labels are trained at once.
    fn batch_size(&self, trajectory: &Trajectory) -> Result<usize>;

    /// At the start of `spec`, for some of its `lanes`.
    fn stepper<'a>(
        &'a self,
        spec: RunSpec<'a>,
        lanes: Range<usize>,
    ) -> Result<Box<dyn Stepper + 'a>>;

    /// Scores the hold-out rows.
    fn answers(&self, classifiers: &[Classifier], trajectory: &Trajectory) -> Result<Answers>;
}

/// Looks at a run whenever it pauses.
pub(crate) trait Monitor {
    /// The first step of the batch that the run must not pass without a pause.
    fn next_pause(&self, _run: &Run<'_>) -> Option<u64> {
        None
    }

    /// The pause before was at step `since` of the batch. A break ends the run where it is.
    fn look(&mut self, run: &Run<'_>, since: u64) -> Result<ControlFlow<()>>;
}

pub(crate) struct Run<'a> {
    backend: &'a dyn Backend,
    spec: RunSpec<'a>,
    /// The classifiers of the batches that are done.
    finished: Vec<Classifier>,
    /// The lanes that are under way.
    pub batch: Range<usize>,
    pub stepper: Box<dyn Stepper + 'a>,
}

impl<'a> Run<'a> {
    /// At the start of the batch that follows the `finished` classifiers. It has so many `lanes`,
    /// or as many as the backend takes.
    pub(crate) fn new(
        backend: &'a dyn Backend,
        spec: RunSpec<'a>,
        finished: Vec<Classifier>,
        lanes: Option<usize>,
    ) -> Result<Self> {
        let lanes = lanes.unwrap_or(backend.batch_size(spec.trajectory)?);
        let first = finished.len();
        let batch = first..spec.trajectory.lanes.len().min(first + lanes);
        Ok(Self {
            backend,
            spec,
            finished,
            stepper: backend.stepper(spec, batch.clone())?,
            batch,
        })
    }

    /// Takes all steps of all batches, unless the `monitor` ends the run before.
    pub(crate) fn drive(mut self, monitor: &mut dyn Monitor) -> Result<Self> {
        let last_step = self.spec.steps;
        loop {
            while self.step() < last_step {
                let since = self.step();
                let pause = monitor.next_pause(&self).unwrap_or(last_step);
                self.stepper.advance(pause.min(last_step))?;
                if monitor.look(&self, since)?.is_break() {
                    return Ok(self);
                }
            }
            if self.batch.end == self.spec.trajectory.lanes.len() {
                return Ok(self);
            }
            let mut finished = std::mem::take(&mut self.finished);
            finished.extend(self.stepper.classifiers(self.spec.tail)?);
            self.keep_to_budget(&mut finished);
            // Two batches may not fit in memory.
            drop(self.stepper);
            self = Self::new(self.backend, self.spec, finished, None)?;
        }
    }

    /// Drops weights that the ending would drop too, since until then they take memory. It waits for
    /// twice the budget, so that the work stays in proportion to the weights.
    pub(crate) fn keep_to_budget(&self, classifiers: &mut [Classifier]) {
        let weights: usize = classifiers.iter().map(|own| own.weights.len()).sum();
        if let Some(budget) = self.spec.budget.filter(|&budget| weights / 2 > budget) {
            keep_largest(classifiers, &self.backend.norms(), budget);
        }
    }

    /// Of the batch that is under way.
    pub(crate) fn step(&self) -> u64 {
        self.stepper.step()
    }

    /// The finished classifiers, and then the batch's without their `tail`.
    pub(crate) fn classifiers(&self, tail: f64) -> Result<Vec<Classifier>> {
        let _span = tracing::debug_span!("pruning").entered();
        let mut classifiers = self.finished.clone();
        classifiers.extend(self.stepper.classifiers(tail)?);
        Ok(classifiers)
    }

    /// Breaks if the observer asks to stop. Progress counts each classifier's steps alike.
    pub(crate) fn report(&self, reporter: &Reporter<'_>) -> ControlFlow<()> {
        let of_finished = u128::from(self.spec.steps) * self.batch.start as u128;
        let of_batch = u128::from(self.step()) * self.batch.len() as u128;
        let done = (of_finished + of_batch) / self.spec.trajectory.lanes.len() as u128;
        reporter.progress(done as u64, self.spec.steps)
    }
}

/// The classifiers at the end of `spec`, from a run that only reports its progress.
pub(crate) fn run_to_end(
    backend: &dyn Backend,
    spec: RunSpec<'_>,
    mut reporter: &Reporter<'_>,
) -> Result<Vec<Classifier>> {
    let run = Run::new(backend, spec, Vec::new(), None)?;
    run.drive(&mut reporter)?.classifiers(spec.tail)
}

impl Monitor for &Reporter<'_> {
    fn look(&mut self, run: &Run<'_>, _since: u64) -> Result<ControlFlow<()>> {
        match run.report(self) {
            ControlFlow::Continue(()) => Ok(ControlFlow::Continue(())),
            ControlFlow::Break(()) => Err(Fault::stopped(0)),
        }
    }
}
