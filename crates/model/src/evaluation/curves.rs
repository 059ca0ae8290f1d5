//! How a model's quality changes with its size, and with its threshold.

use irsmd_core::{NO_COLUMN, Result};
use irsmd_data::Dataset;
use rayon::prelude::*;

use super::metrics::LabelMetrics;
use super::truth::Truth;
use super::walk::visit_scored;
use crate::{Model, prune};

const MAX_SIZES: usize = 12;
/// A curve rests on about so many scores at most, unless that leaves it too few rows.
const MOST_SCORES: usize = 1 << 25;
const FEWEST_ROWS: usize = 2000;
/// The rows that a thread scores at a time.
const ROWS_AT_ONCE: usize = 256;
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
    /// The rows of `data` that the curves rest on, rising: all, or a sample if there are too many
    /// scores.
    pub fn rows_for_curves(&self, data: &Dataset) -> Vec<usize> {
        let wanted = (MOST_SCORES / self.classifiers.len()).max(FEWEST_ROWS);
        let share = wanted as f64 / data.rows() as f64;
        // Multiples of an irrational number spread evenly, whatever period the rows have.
        (0..data.rows())
            .filter(|&row| (row as f64 * std::f64::consts::SQRT_2).fract() < share)
            .collect()
    }

    /// The micro-F1 on `rows` at halving sizes, smallest first, by pruning alone. Weights are ranked
    /// by the columns of `data`.
    pub fn by_size(&self, data: &Dataset, rows: &[usize]) -> Result<Vec<(usize, f64)>> {
        let mut norms = Vec::new();
        for column in self.features.names.positions_in(&data.features().names) {
            if column == NO_COLUMN {
                norms.push(0.0);
            } else {
                norms.push(data.column_norms()[column as usize]);
            }
        }
        let mut pruned = self.clone();
        let mut points = vec![(pruned.nonzeros(), pruned.micro_f1(data, rows)?)];
        while pruned.nonzeros() >= 2 && points.len() < MAX_SIZES {
            let size = pruned.nonzeros() / 2;
            prune::keep_largest(&mut pruned.to_mut().classifiers, &norms, size);
            points.push((size, pruned.micro_f1(data, rows)?));
        }
        points.reverse();
        Ok(points)
    }

    /// Spares the losses and probabilities of a whole evaluation, which cost more than the scores.
    fn micro_f1(&self, data: &Dataset, rows: &[usize]) -> Result<f64> {
        let scorer = self.weights_for(data)?;
        let truth = Truth::new(self, data)?;
        let index = data.index();
        let count_rows = |rows: &[usize]| {
            let mut counts = LabelMetrics::default();
            let mut scores = Vec::new();
            let mut labels = Vec::new();
            let mut chosen = Vec::new();
            for &number in rows {
                let row = index.row(number);
                if truth.of(row, &mut labels) {
                    scorer.score(row, &mut scores);
                    self.choose(&scores, &mut chosen);
                    let right = chosen.iter().filter(|label| labels.contains(label));
                    counts.correct += right.count() as u64;
                    counts.predicted += chosen.len() as u64;
                    counts.support += labels.len() as u64;
                }
            }
            counts
        };
        let parts: Vec<LabelMetrics> = rows.par_chunks(ROWS_AT_ONCE).map(count_rows).collect();
        Ok(LabelMetrics::pooled(&parts).f1())
    }

    /// For each of the `floors`: the floor, the share of the `rows` whose best label is at least so likely, and
    /// the share of those in which it is right. A floor that no row reaches is left out.
    pub fn answered_and_right(
        &self,
        data: &Dataset,
        rows: &[usize],
        floors: &[f64],
    ) -> Result<Vec<[f64; 3]>> {
        let is_binary = self.task.is_binary();
        let mut bins = vec![Bin::default(); floors.len()];
        let mut all = 0.0;
        visit_scored(self, data, rows.iter().copied(), |scored| {
            let probability = match scored.probabilities {
                &[positive] if is_binary => positive.max(1.0 - positive),
                of_each => of_each[scored.best as usize],
            };
            let is_right = scored.truth.contains(&scored.best);
            all += 1.0;
            for (bin, _) in bins
                .iter_mut()
                .zip(floors)
                .filter(|&(_, &floor)| probability >= floor)
            {
                bin.right += f64::from(is_right);
                bin.wrong += f64::from(!is_right);
            }
        })?;
        let mut points = Vec::new();
        for (bin, &floor) in bins.iter().zip(floors) {
            let answered = bin.right + bin.wrong;
            if answered > 0.0 {
                points.push([floor, answered / all, bin.right / answered]);
            }
        }
        Ok(points)
    }

    /// Recall and precision on `rows` as the threshold falls: of the positive class, or of all labels
    /// together.
    pub fn precision_and_recall(&self, data: &Dataset, rows: &[usize]) -> Result<Vec<(f64, f64)>> {
        let first_label = u32::from(self.task.is_binary());
        let mut bins = vec![Bin::default(); BINS];
        visit_scored(self, data, rows.iter().copied(), |scored| {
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
