//! The backend of a run on one machine. What the machine offers never changes the result.

use std::ops::Range;

use irsmd_constants::TABLE;
use irsmd_core::Classifier;
use irsmd_data::memory;
use irsmd_solver::lazy::{Isa, MAX_LANES, Solver};

use crate::driver::Backend;
use crate::fault::{Fault, Result, Shortage};
use crate::plan::Trajectory;
use crate::rows::{Answers, Prior, ScaledData, weighed_sample};
use crate::shortlist::OnShortlists;
use crate::step::{Combination, InRounds, RunSpec, Serial, Stepper, Threads};

/// For each column of each lane: its slot, its average, and its place in a checkpoint's model.
const BYTES_PER_WEIGHT: u64 = 8 + 4 + 8;

#[derive(Clone, Copy)]
pub(crate) struct Hardware {
    pub isa: Isa,
    /// The bytes that the weights may take.
    pub weight_memory: u64,
}

pub(crate) struct Machine<'a> {
    pub rows: &'a ScaledData<'a>,
    pub hardware: Hardware,
}

impl Machine<'_> {
    /// The memory that all classifiers would need at once, beside what there is.
    pub(crate) fn shortage(&self, trajectory: &Trajectory) -> Shortage {
        let labels = trajectory.lanes.len();
        Shortage {
            labels,
            needed: block_bytes(trajectory) * labels.div_ceil(MAX_LANES) as u64,
            budget: self.hardware.weight_memory,
        }
    }
}

impl Backend for Machine<'_> {
    fn norms(&self) -> Vec<f32> {
        let norms = self.rows.columns.unscaled_norms();
        match self.prior() {
            Some(prior) => prior.history.norms(&norms, self.rows.data),
            None => norms,
        }
    }

    fn prior(&self) -> Option<&Prior<'_>> {
        self.rows.prior
    }

    /// Whole blocks, so that batches do not change the result.
    fn batch_size(&self, trajectory: &Trajectory) -> Result<usize> {
        let labels = trajectory.lanes.len();
        // A block on a shortlist has few columns, and is pruned as soon as it is done.
        if trajectory.shortlist.is_some() {
            return Ok(labels);
        }
        let needed = block_bytes(trajectory);
        let limit = memory::limit();
        if needed > 2 * limit {
            let columns = trajectory.problem.columns;
            return Err(Fault::TooManyColumns {
                columns,
                needed,
                limit,
            });
        }
        let mut room = self.hardware.weight_memory;
        // An update has few rows, so a pass for each batch costs little. Patience needs all at once.
        if self.prior().is_some() && trajectory.settings.patience.is_none() {
            room = room.min((TABLE.update_megabytes as u64) << 20);
        }
        let blocks = (room / needed).clamp(1, labels as u64);
        Ok(blocks as usize * MAX_LANES)
    }

    fn stepper<'a>(
        &'a self,
        spec: RunSpec<'a>,
        lanes: Range<usize>,
    ) -> Result<Box<dyn Stepper + 'a>> {
        let (rows, isa) = (self.rows, self.hardware.isa);
        let trajectory = spec.trajectory;
        if let Some(shortlist) = trajectory.shortlist {
            return Ok(Box::new(OnShortlists::new(rows, spec, shortlist, isa)));
        }
        // Only the lazy solver can hold some of a lane's weights at zero.
        let Some(rounds) = trajectory.rounds.filter(|_| spec.support.is_none()) else {
            return Ok(Box::new(Serial::new(rows, &spec, lanes, isa)?));
        };
        let threads = Threads::new(rows, &spec, rounds.parts, isa)?;
        let parts = rounds.parts.into();
        let width = Solver::width(lanes.len());
        let combination = Combination::new(
            &trajectory.problem,
            lanes.len(),
            width,
            rows.curvatures(),
            parts,
        );
        let start = combination.start(rows.row_length(), trajectory.first_intercepts.get(lanes));
        let stepper = InRounds::new(threads, &rows.columns, combination, rounds.steps(), start);
        Ok(Box::new(stepper))
    }

    fn answers(&self, classifiers: &[Classifier], trajectory: &Trajectory) -> Result<Answers> {
        let rows = weighed_sample(self.rows.unseen().rows(self.rows.data), trajectory.task);
        let columns = trajectory.problem.columns;
        Ok(Answers::of(
            classifiers,
            &trajectory.lanes,
            columns,
            &rows,
            self.rows.targets,
        ))
    }
}

/// The bytes that one block of lanes needs.
fn block_bytes(trajectory: &Trajectory) -> u64 {
    let width = Solver::width(trajectory.lanes.len().min(MAX_LANES));
    width as u64 * trajectory.problem.columns.max(1) as u64 * BYTES_PER_WEIGHT
}
