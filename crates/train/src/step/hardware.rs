//! What the machine offers a run. It never changes the result.

use irsmd_data::memory;
use irsmd_solver::lazy::{Isa, MAX_LANES, Solver};

use crate::fault::{Fault, Result, Shortage};
use crate::plan::Trajectory;

/// For each column of each lane: its slot, its average, and its place in a checkpoint's model.
const BYTES_A_WEIGHT: u64 = 8 + 4 + 8;

#[derive(Clone, Copy)]
pub(crate) struct Hardware {
    pub isa: Isa,
    /// The bytes that the weights may take.
    pub weight_memory: u64,
}

impl Hardware {
    /// How many classifiers fit in memory at once: whole blocks, so that batches do not change the
    /// result.
    pub(crate) fn batch_size(self, trajectory: &Trajectory) -> Result<usize> {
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
        let blocks = (self.weight_memory / needed).clamp(1, trajectory.lanes.len() as u64);
        Ok(blocks as usize * MAX_LANES)
    }

    /// The memory that all classifiers would need at once, beside what there is.
    pub(crate) fn shortage(self, trajectory: &Trajectory) -> Shortage {
        let labels = trajectory.lanes.len();
        Shortage {
            labels,
            needed: block_bytes(trajectory) * labels.div_ceil(MAX_LANES) as u64,
            budget: self.weight_memory,
        }
    }
}

/// The bytes that one block of lanes needs.
fn block_bytes(trajectory: &Trajectory) -> u64 {
    let width = Solver::width(trajectory.lanes.len().min(MAX_LANES));
    width as u64 * trajectory.problem.columns.max(1) as u64 * BYTES_A_WEIGHT
}
