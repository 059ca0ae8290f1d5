//! The average has a weight in every column that was ever touched, but nearly all are tiny.
//!
//! A weight's importance is `|x_j|·‖column j‖`: the size of its part in the scores of all rows.

use std::cmp::Ordering;

use irsmd_solver::lazy::Weights;

use crate::Classifier;

/// Importances are binned by their exponent and this many leading bits, which spares a sort.
const BIN_BITS: u32 = 5;

/// Drops the least important weights, as many as hold at most `tail` of the squared total. With 0,
/// only zeros go.
pub fn drop_tail(dense: &Weights, column_norms: &[f32], tail: f64) -> Classifier {
    let first_kept = if tail > 0.0 {
        bins_in_tail(dense, column_norms, tail)
    } else {
        0
    };
    let mut kept = Classifier {
        intercept: dense.intercept,
        ..Classifier::default()
    };
    for (column, (&weight, &norm)) in dense.columns.iter().zip(column_norms).enumerate() {
        // One branch and not two, since the second test cannot be predicted.
        if (bin_of(importance(weight, norm)) >= first_kept) & (weight != 0.0) {
            kept.columns.push(column as u32);
            kept.weights.push(weight);
        }
    }
    kept
}

/// How many of the lowest bins together hold at most `tail` of the squared total.
fn bins_in_tail(dense: &Weights, column_norms: &[f32], tail: f64) -> usize {
    let mut squares = vec![0.0; 256 << BIN_BITS];
    for (&weight, &norm) in dense.columns.iter().zip(column_norms) {
        let importance = importance(weight, norm);
        if importance > 0.0 {
            squares[bin_of(importance)] += f64::from(importance).powi(2);
        }
    }
    let mut allowance = tail * squares.iter().sum::<f64>();
    let mut bins = 0;
    for square in squares {
        allowance -= square;
        if allowance >= 0.0 {
            bins += 1;
        } else {
            break;
        }
    }
    bins
}

fn importance(weight: f32, column_norm: f32) -> f32 {
    (weight * column_norm).abs()
}

fn bin_of(importance: f32) -> usize {
    (importance.to_bits() >> (f32::MANTISSA_DIGITS - 1 - BIN_BITS)) as usize
}

/// A weight's standing among those of all classifiers.
#[derive(Clone, Copy)]
struct Rank {
    importance: f32,
    /// Counted over all classifiers. It breaks ties.
    place: usize,
}

impl Rank {
    /// The more important comes first.
    fn compare(&self, other: &Self) -> Ordering {
        let by_importance = other.importance.total_cmp(&self.importance);
        by_importance.then(self.place.cmp(&other.place))
    }
}

/// Keeps the `count` most important weights of all classifiers together.
pub fn keep_largest(classifiers: &mut [Classifier], column_norms: &[f32], count: usize) {
    let rank_of = |column: u32, weight: f32, place: usize| Rank {
        importance: importance(weight, column_norms[column as usize]),
        place,
    };
    let all: usize = classifiers
        .iter()
        .map(|classifier| classifier.weights.len())
        .sum();
    if all <= count {
        return;
    }
    let mut ranks = Vec::with_capacity(all);
    for (column, weight) in classifiers.iter().flat_map(Classifier::entries) {
        ranks.push(rank_of(column, weight, ranks.len()));
    }
    let (_, &mut first_dropped, _) = ranks.select_nth_unstable_by(count, Rank::compare);

    let mut place = 0;
    for classifier in classifiers {
        let mut columns = Vec::new();
        let mut weights = Vec::new();
        for (column, weight) in classifier.entries() {
            if rank_of(column, weight, place)
                .compare(&first_dropped)
                .is_lt()
            {
                columns.push(column);
                weights.push(weight);
            }
            place += 1;
        }
        classifier.columns = columns;
        classifier.weights = weights;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_is_ranked_by_weight_times_norm() {
        let dense = Weights {
            columns: vec![10.0, 0.0, -0.01, 0.5, 0.1],
            intercept: 2.0,
        };
        let norms = [1.0, 1.0, 500.0, 0.1, 1.0];
        assert_eq!(drop_tail(&dense, &norms, 1e-3).columns, [0, 2]);
        assert_eq!(drop_tail(&dense, &norms, 5e-5).columns, [0, 2, 4]);
        assert_eq!(drop_tail(&dense, &norms, 0.0).columns, [0, 2, 3, 4]);
    }
}
