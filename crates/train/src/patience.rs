//! Stopping once the held-out loss has stopped falling.

use irsmd_constants::TABLE;

/// What the checks of the held-out loss have shown so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LossHistory {
    pub best_loss: Option<f64>,
    pub checks_without_gain: u32,
}

impl LossHistory {
    pub(crate) fn add(&mut self, loss: f64) {
        if self
            .best_loss
            .is_some_and(|best| loss >= best * (1.0 - TABLE.least_gain))
        {
            self.checks_without_gain += 1;
        } else {
            self.best_loss = Some(loss);
            self.checks_without_gain = 0;
        }
    }

    pub(crate) fn has_converged(self, patience: Option<u32>) -> bool {
        patience.is_some_and(|patience| self.checks_without_gain >= patience)
    }
}
