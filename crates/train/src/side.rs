//! Runs beside the main one, for tuning, refitting and cross-validation. They write no checkpoints.

use irsmd_data::memory;
use irsmd_model::Classifier;
use irsmd_solver::lazy::{Isa, MAX_LANES, Solver};

use crate::plan::Path;
use crate::prepare::Prepared;
use crate::run::{Run, penalty_shares};
use crate::trainer::Observer;
use crate::{Error, Event, Result};

/// For each column of each lane: its slot, its average, and its place in a checkpoint's model.
const BYTES_A_WEIGHT: u64 = 8 + 4 + 8;

/// The bytes that one block of the path's lanes needs.
pub(crate) fn block_bytes(path: &Path) -> u64 {
    Solver::width(path.lanes.len().min(MAX_LANES)) as u64
        * path.problem.columns.max(1) as u64
        * BYTES_A_WEIGHT
}

/// What every run of one training shares.
pub(crate) struct Workshop<'a, 'o> {
    pub prepared: &'a Prepared<'a>,
    pub observer: &'a mut Observer<'o>,
    pub isa: Isa,
    /// The bytes that the weights may take.
    pub budget: u64,
}

impl Workshop<'_, '_> {
    /// How many classifiers fit in memory at once: whole blocks, so that batches do not change the
    /// result.
    pub(crate) fn batch_size(&self, path: &Path) -> Result<usize> {
        let (needed, limit) = (block_bytes(path), memory::limit());
        if needed > 2 * limit {
            let (columns, needed, limit) = (path.problem.columns, needed >> 20, limit >> 20);
            return Err(Error::Data(format!(
                "{columns} columns need about {needed} MB, and there are {limit} MB; use fewer, for example with --min-count"
            )));
        }
        Ok((self.budget / needed).clamp(1, path.lanes.len() as u64) as usize * MAX_LANES)
    }

    /// Tells the observer, and returns whether it asks to stop.
    pub(crate) fn tell(&mut self, event: Event<'_>) -> bool {
        (self.observer)(event).is_break()
    }

    /// Takes `steps` along `path`, and returns the classifiers without their `tail`.
    ///
    /// With a `support`, each starts from its classifier there, and has no weight in any other
    /// column.
    pub(crate) fn side_run(
        &mut self,
        path: &Path,
        steps: u64,
        tail: f64,
        support: Option<&[Classifier]>,
    ) -> Result<Vec<Classifier>> {
        let (shares, mut classifiers) = (penalty_shares(self.prepared, path), Vec::new());
        for lanes in path.lanes.chunks(self.batch_size(path)?) {
            let mut run = Run::new(self.prepared, path, lanes, &shares, self.isa)?;
            support
                .into_iter()
                .for_each(|support| run.restrict_to(&support[classifiers.len()..]));
            while run.step() < steps {
                run.advance(steps);
                if self.tell(Event::Progress {
                    done: run.step(),
                    total: steps,
                }) {
                    return Err(Error::Stopped {
                        step: 0,
                        checkpoint: None,
                    });
                }
            }
            classifiers.extend(run.classifiers(tail).ok_or(Error::NotFinite {
                step: steps,
                checkpoint: None,
            })?);
        }
        Ok(classifiers)
    }
}
