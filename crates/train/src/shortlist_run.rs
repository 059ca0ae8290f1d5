//! The run that gives the model, if each block of labels has a shortlist of rows. Blocks take
//! moments, so checkpoints fall between them.

use std::time::{Duration, Instant};

use irsmd_model::{Classifier, Model};

use crate::checkpoint::{Checkpoint, Progress, Snapshot, Trail};
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::main_run::Outcome;
use crate::note::Note;
use crate::plan::{Plan, Shortlist};
use crate::rows::ScaledData;
use crate::selection::{Calibrator, LossHistory, shrink};
use crate::shortlist::{Blocks, Goal};
use crate::step::Hardware;

pub(crate) struct ShortlistRun<'a, 'o> {
    plan: &'a Plan,
    scaled: &'a ScaledData<'a>,
    trail: Trail<'a>,
    hardware: Hardware,
    reporter: &'a mut Reporter<'o>,
    /// One for each lane; empty until its block is done.
    classifiers: Vec<Classifier>,
    blocks_done: usize,
    /// The share of the plan's steps that those blocks stand for.
    step: u64,
    time_aside: Duration,
}

impl<'a, 'o> ShortlistRun<'a, 'o> {
    pub(crate) fn new(
        plan: &'a Plan,
        scaled: &'a ScaledData<'a>,
        trail: Trail<'a>,
        hardware: Hardware,
        reporter: &'a mut Reporter<'o>,
    ) -> Self {
        Self {
            plan,
            scaled,
            trail,
            hardware,
            reporter,
            classifiers: vec![Classifier::default(); plan.trajectory.lanes.len()],
            blocks_done: 0,
            step: 0,
            time_aside: Duration::ZERO,
        }
    }

    pub(crate) fn train(
        mut self,
        shortlist: Shortlist,
        resume: Option<&Checkpoint>,
    ) -> Result<Outcome> {
        let plan = self.plan;
        if let Some(checkpoint) = resume {
            self.take_over(checkpoint)?;
        }
        self.train_blocks(shortlist)?;

        let calibrating = tracing::info_span!("calibrating").entered();
        let mut calibrator = Calibrator::new(self.scaled.data, &plan.trajectory);
        calibrator.score(&self.classifiers);
        let calibration = calibrator.fit_as_scored();
        let estimate = calibrator.estimate(plan.steps);
        calibrating.exit();

        let classifiers = match plan.max_weights {
            None => self.classifiers,
            Some(size) => match shrink(
                self.classifiers.clone(),
                size,
                &plan.trajectory,
                self.scaled,
                self.hardware,
                self.reporter,
            ) {
                Err(Fault::Stopped { .. }) => return Err(self.interrupted()),
                outcome => outcome?,
            },
        };
        let model: Model = plan.model(classifiers, plan.steps, Some(calibration), self.scaled.data);
        Ok(Outcome {
            model: model.compacted(!plan.keep_all),
            estimate,
            time_aside: self.time_aside,
        })
    }

    fn take_over(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let earlier = checkpoint.plan();
        if earlier.steps != self.plan.steps || earlier.keep_all != self.plan.keep_all {
            self.reporter.note(Note::StartsAgain);
            return Ok(());
        }
        self.classifiers = checkpoint.finished(self.scaled.data)?;
        self.blocks_done = checkpoint.blocks_done();
        self.step = checkpoint.step();
        Ok(())
    }

    fn train_blocks(&mut self, shortlist: Shortlist) -> Result<()> {
        let plan = self.plan;
        let _stage = self
            .reporter
            .stage("training", tracing::info_span!("training"));
        let blocks = Blocks::new(self.scaled, &plan.trajectory, shortlist);
        let goal = Goal {
            steps: plan.steps,
            tail: plan.tail(),
            is_budgeted: !plan.keep_all,
            support: None,
        };
        let step_after =
            |done: usize| (u128::from(plan.steps) * done as u128 / blocks.count() as u128) as u64;
        while self.blocks_done < blocks.count() {
            let due = self.trail.next_step(self.step);
            let mut batch = blocks.batch_from(self.blocks_done);
            let is_due_after = |done: usize| due.is_some_and(|due| step_after(done) >= due);
            if let Some(last) = batch.clone().find(|&block| is_due_after(block + 1)) {
                batch.end = last + 1;
            }
            blocks.train(
                batch.clone(),
                goal,
                self.hardware.isa,
                &mut self.classifiers,
            )?;
            self.blocks_done = batch.end;
            self.step = step_after(batch.end);

            if self.reporter.progress(self.step, plan.steps).is_break() {
                return Err(self.interrupted());
            }
            let is_last = self.blocks_done == blocks.count();
            if is_due_after(batch.end) || self.trail.is_due(self.step, is_last) {
                self.write_checkpoint()?;
            }
        }
        Ok(())
    }

    fn write_checkpoint(&mut self) -> Result<()> {
        if !self.trail.is_kept() {
            return Ok(());
        }
        let paused = Instant::now();
        let snapshot = Snapshot {
            model: self
                .plan
                .model(self.classifiers.clone(), self.step, None, self.scaled.data),
            plan: self.plan,
            column_scales: &self.scaled.scales,
            first_lane: 0,
            progress: Progress::Blocks(self.blocks_done),
            held_scores: &[],
            losses: LossHistory::default(),
        };
        self.trail.write(&snapshot, self.reporter)?;
        self.time_aside += paused.elapsed();
        Ok(())
    }

    /// Writes a last checkpoint, and gives the fault that ends the run.
    fn interrupted(&mut self) -> Fault {
        match self.write_checkpoint() {
            Ok(()) => self.trail.stopped(self.step),
            Err(fault) => fault,
        }
    }
}
