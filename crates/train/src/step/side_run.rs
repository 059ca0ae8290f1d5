//! Runs beside the main one, for tuning, refitting and cross-validation. They write no checkpoints.

use std::ops::ControlFlow;

use irsmd_model::Classifier;

use super::hardware::Hardware;
use super::stepping::{Engine, Stop, Watcher};
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::plan::Trajectory;
use crate::rows::ScaledData;
use crate::shortlist::{Blocks, Goal};

pub(crate) struct SideRun<'a> {
    pub trajectory: &'a Trajectory,
    pub steps: u64,
    /// What pruning drops at the end.
    pub tail: f64,
    /// If given, each lane starts from its classifier here, and has no weight in any other column.
    pub support: Option<&'a [Classifier]>,
}

impl SideRun<'_> {
    pub(crate) fn run(
        &self,
        data: &ScaledData<'_>,
        hardware: Hardware,
        reporter: &mut Reporter<'_>,
    ) -> Result<Vec<Classifier>> {
        if let Some(shortlist) = self.trajectory.shortlist {
            return self.run_blocks(
                &Blocks::new(data, self.trajectory, shortlist),
                hardware,
                reporter,
            );
        }
        let mut progress = Progress {
            reporter,
            steps: self.steps,
        };
        let mut classifiers = Vec::new();
        for lanes in self
            .trajectory
            .lanes
            .chunks(hardware.batch_size(self.trajectory)?)
        {
            let mut engine = match self.support {
                Some(support) => {
                    let own = &support[classifiers.len()..][..lanes.len()];
                    Engine::restricted(data, self.trajectory, lanes, own, hardware.isa)?
                }
                None => Engine::new(data, self.trajectory, lanes, hardware.isa)?,
            };
            if engine.run(self.steps, &mut progress)? == Stop::Interrupted {
                return Err(Fault::Stopped {
                    step: 0,
                    checkpoint: None,
                });
            }
            let Some(finished) = engine.classifiers(self.tail) else {
                return Err(Fault::NotFinite {
                    step: engine.step(),
                    checkpoint: None,
                });
            };
            classifiers.extend(finished);
        }
        Ok(classifiers)
    }

    fn run_blocks(
        &self,
        blocks: &Blocks<'_>,
        hardware: Hardware,
        reporter: &mut Reporter<'_>,
    ) -> Result<Vec<Classifier>> {
        let goal = Goal {
            steps: self.steps,
            tail: self.tail,
            is_budgeted: self.tail > 0.0,
            support: self.support,
        };
        let mut classifiers = vec![Classifier::default(); self.trajectory.lanes.len()];
        let mut done = 0;
        while done < blocks.count() {
            let batch = blocks.batch_from(done);
            done = batch.end;
            blocks.train(batch, goal, hardware.isa, &mut classifiers)?;
            let share = done as f64 / blocks.count() as f64;
            if reporter
                .progress((self.steps as f64 * share) as u64, self.steps)
                .is_break()
            {
                return Err(Fault::Stopped {
                    step: 0,
                    checkpoint: None,
                });
            }
        }
        Ok(classifiers)
    }
}

/// Only reports the progress.
struct Progress<'a, 'o> {
    reporter: &'a mut Reporter<'o>,
    steps: u64,
}

impl Watcher for Progress<'_, '_> {
    fn look(&mut self, engine: &Engine<'_>) -> Result<ControlFlow<Stop>> {
        let wish = self.reporter.progress(engine.step(), self.steps);
        Ok(wish.map_break(|()| Stop::Interrupted))
    }
}
