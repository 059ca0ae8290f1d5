//! Makes a finished model of the robust or the compact recipe as small as its weights allow.

use irsmd_core::{NO_COLUMN, Names};
use rayon::prelude::*;

use crate::Model;
use irsmd_core::{Classifier, used_columns};

/// Of the 24 significant bits of an `f32`, rounding keeps 11.
const DROPPED_BITS: u32 = 13;

impl Model {
    /// Under a recipe with compact models, keeps just the terms that have a weight, sorted by name, and
    /// may `round` the weights to 11 significant bits. Any other model stays as it is.
    #[doc(hidden)]
    #[must_use]
    pub fn compacted(mut self, round: bool) -> Self {
        let Names::Terms(terms) = &self.features.names else {
            return self;
        };
        if !self.features.is_compact() {
            return self;
        }
        let (mut kept, _) = used_columns(&self.classifiers, terms.len());
        kept.par_sort_by(|&left, &right| terms.get(left).cmp(terms.get(right)));
        let mut new_number = vec![NO_COLUMN; terms.len()];
        for (number, &column) in kept.iter().enumerate() {
            new_number[column as usize] = number as u32;
        }
        let model = self.to_mut();
        model.classifiers.par_iter_mut().for_each(|classifier| {
            renumber(classifier, &new_number);
            if round {
                for weight in &mut classifier.weights {
                    *weight = rounded(*weight);
                }
            }
        });
        model.select_columns(&kept);
        model.features.is_pruned = true;
        self
    }
}

/// Gives each column its `new_number`, and keeps the columns rising.
fn renumber(classifier: &mut Classifier, new_number: &[u32]) {
    let mut entries: Vec<(u32, f32)> = classifier
        .entries()
        .map(|(column, weight)| (new_number[column as usize], weight))
        .collect();
    entries.sort_unstable_by_key(|&(column, _)| column);
    (classifier.columns, classifier.weights) = entries.into_iter().unzip();
}

/// The nearest number without the dropped bits, or `weight` itself if that is zero or infinite.
fn rounded(weight: f32) -> f32 {
    let half = 1 << (DROPPED_BITS - 1);
    let bits = weight.to_bits().wrapping_add(half) >> DROPPED_BITS << DROPPED_BITS;
    let nearest = f32::from_bits(bits);
    if nearest.is_normal() { nearest } else { weight }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_eleven_bits_and_never_gives_zero_or_infinity() {
        assert_eq!(rounded(2049.5), 2050.0);
        assert_eq!(rounded(-2048.5), -2048.0);
        for weight in [f32::from_bits(1), -f32::MIN_POSITIVE, 0.1, -7.3, f32::MAX] {
            assert!((rounded(weight) / weight - 1.0).abs() <= 1.0 / 2048.0);
        }
    }
}
