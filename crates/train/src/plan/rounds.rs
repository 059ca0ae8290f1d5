//! Whether a run is split into parts, and how. It follows from the data and never from the threads,
//! so every machine gets the same model.

use super::defaults::Shape;

/// Fewer rows are stepped in a few milliseconds anyway.
const MIN_ROWS: f64 = 16_000.0;
/// Combining visits every column of every part. A part's round has this many entries for each.
const ENTRIES_A_COLUMN: f64 = 6.0;
/// Shorter rounds are lost in waking the threads.
const MIN_ROUND_ENTRIES: f64 = 200_000.0;
/// `P` parts need this times `√P` rounds to be as accurate as one.
const ROUNDS_A_ROOT: f64 = 6.0;
const MAX_PARTS: u32 = 64;
/// The most weights in all parts together.
const MAX_WEIGHTS: usize = 1 << 28;
/// Resuming repeats the round that was under way, so that is kept short.
const MAX_PART_STEPS: f64 = 1e6;

/// Step `k` belongs to part `k mod parts`, and a round has `part_steps` steps of each part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rounds {
    pub parts: u32,
    pub part_steps: u64,
}

impl Rounds {
    /// For a run of about `steps` steps of `width` lanes. None if it is best left serial.
    pub(super) fn of(shape: &Shape, width: usize, steps: f64) -> Option<Self> {
        if shape.rows < MIN_ROWS {
            return None;
        }
        let least_entries = (ENTRIES_A_COLUMN * shape.columns as f64).max(MIN_ROUND_ENTRIES);
        let least_steps = least_entries / (shape.entries / shape.rows);
        let mut parts = MAX_PARTS;
        while parts > 1 {
            // Even, so that the middle of the run is the end of a round.
            let rounds = 2.0 * (ROUNDS_A_ROOT * f64::from(parts).sqrt() / 2.0).round();
            let part_steps = steps / rounds / f64::from(parts);
            if part_steps >= least_steps && parts as usize * width * shape.columns <= MAX_WEIGHTS {
                let part_steps = part_steps.min(MAX_PART_STEPS.max(least_steps)).ceil() as u64;
                return Some(Self { parts, part_steps });
            }
            parts /= 2;
        }
        None
    }

    /// Whether stored numbers are ones that a run can follow.
    pub(crate) fn is_valid(self) -> bool {
        (1..=MAX_PARTS).contains(&self.parts) && (1..1 << 40).contains(&self.part_steps)
    }

    /// The steps of all parts in a round.
    pub(crate) fn steps(self) -> u64 {
        u64::from(self.parts) * self.part_steps
    }
}
