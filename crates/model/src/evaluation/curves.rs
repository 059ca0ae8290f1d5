//! How a model's quality changes with its size, and with its threshold.

use irsmd_data::{Dataset, NO_COLUMN, Result};

use super::metrics::Metrics;
use super::walk::visit_scored;
use crate::{Model, prune};

const MAX_SIZES: usize = 12;
/// Bins of the log-odds from −16 to 16.
const BINS: usize = 320;

/// The answers whose log-odds fall in one bin, by whether the row has the label.
#[derive(Clone, Copy, Default)]
struct Bin {
    right: f64,
    wrong: f64,
}

/// For the other crates of irsmd.
#[doc(hidden)]
impl Model {
    /// The metrics at halving sizes, smallest first, by pruning alone. Weights are ranked by the
    /// columns of `data`.
    pub fn by_size(&self, data: &Dataset) -> Result<Vec<(usize, Metrics)>> {
        let mut norms = Vec::new();
        for column in self.features.names.positions_in(&data.features().names) {
            if column == NO_COLUMN {
                norms.push(0.0);
            } else {
                norms.push(data.column_norms()[column as usize]);
            }
        }
        let mut pruned = self.clone();
        let mut points = vec![(pruned.nonzeros(), pruned.evaluate(data)?)];
        while pruned.nonzeros() >= 2 && points.len() < MAX_SIZES {
            let size = pruned.nonzeros() / 2;
            prune::keep_largest(&mut pruned.classifiers, &norms, size);
            points.push((size, pruned.evaluate(data)?));
        }
        points.reverse();
        Ok(points)
    }

    /// Recall and precision as the threshold falls: of the positive class, or of all labels
    /// together.
    pub fn precision_and_recall(&self, data: &Dataset) -> Result<Vec<(f64, f64)>> {
        let first_label = u32::from(self.description.task.is_binary());
        let mut bins = vec![Bin::default(); BINS];
        visit_scored(self, data, |scored| {
            for (probability, label) in scored.probabilities.iter().zip(first_label..) {
                let log_odds = (probability / (1.0 - probability)).ln();
                let place = ((log_odds / 32.0 + 0.5) * BINS as f64) as usize;
                let bin = &mut bins[place.min(BINS - 1)];
                if scored.truth.contains(&label) {
                    bin.right += 1.0;
                } else {
                    bin.wrong += 1.0;
                }
            }
        })?;

        let positives: f64 = bins.iter().map(|bin| bin.right).sum();
        let mut above = Bin::default();
        let mut points = Vec::new();
        for bin in bins.iter().rev() {
            above.right += bin.right;
            above.wrong += bin.wrong;
            if bin.right > 0.0 {
                let recall = above.right / positives;
                let precision = above.right / (above.right + above.wrong);
                points.push((recall, precision));
            }
        }
        Ok(points)
    }
}
