//! The sparse weights of one label.

use crate::NO_COLUMN;

/// One label against the rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Classifier {
    /// The columns with a weight, rising.
    pub columns: Vec<u32>,
    /// None is zero.
    pub weights: Vec<f32>,
    /// Added to every score.
    pub intercept: f32,
    /// In a multilabel model, the score above which the label is given.
    pub threshold: f32,
}

impl Classifier {
    /// The columns with their weights.
    pub fn entries(&self) -> impl Iterator<Item = (u32, f32)> + '_ {
        self.columns
            .iter()
            .copied()
            .zip(self.weights.iter().copied())
    }

    /// With the weights of `other` added to its own. The intercept and the threshold stay.
    #[must_use]
    pub fn plus(&self, other: &Self) -> Self {
        let mut entries: Vec<(u32, f32)> = self.entries().chain(other.entries()).collect();
        // The stable sort merges the two runs in one pass.
        entries.sort_by_key(|&(column, _)| column);
        let sums = entries
            .chunk_by(|left, right| left.0 == right.0)
            .map(|same| {
                let sum: f32 = same.iter().map(|&(_, weight)| weight).sum();
                (same[0].0, sum)
            });
        let (columns, weights) = sums.filter(|&(_, sum)| sum != 0.0).unzip();
        Self {
            columns,
            weights,
            ..*self
        }
    }
}

/// The columns in which some classifier has a weight, and for each of all `count` columns its place
/// among those.
pub fn used_columns(classifiers: &[Classifier], count: usize) -> (Vec<u32>, Vec<u32>) {
    let mut places = vec![NO_COLUMN; count];
    for classifier in classifiers {
        for &column in &classifier.columns {
            // Any place marks the column. The next loop gives it its own.
            places[column as usize] = 0;
        }
    }
    let mut used = Vec::new();
    for (column, place) in places.iter_mut().enumerate() {
        if *place != NO_COLUMN {
            *place = used.len() as u32;
            used.push(column as u32);
        }
    }
    (used, places)
}
