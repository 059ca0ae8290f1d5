//! Stopping once the held-out loss has stopped falling.

use serde::{Deserialize, Serialize};

/// A smaller relative gain than this is none.
const LEAST_GAIN: f64 = 1e-3;

/// The record of the checks so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    best_loss: Option<f64>,
    /// The checks since the last gain.
    pub strikes: u32,
}

impl Record {
    pub(crate) fn add(&mut self, loss: f64) {
        match self.best_loss {
            Some(best) if loss >= best * (1.0 - LEAST_GAIN) => self.strikes += 1,
            _ => {
                *self = Self {
                    best_loss: Some(loss),
                    strikes: 0,
                }
            }
        }
    }
}
