//! The average has a weight in every column that was ever touched, but nearly all are tiny.
//!
//! A weight's importance is `|x_j|·‖column j‖`: the size of its part in the scores of all rows.

use irsmd_solver::lazy::Weights;

use crate::Classifier;

/// Importances are binned by their exponent and this many leading bits, which spares a sort.
const BIN_BITS: u32 = 5;

/// Drops the least important weights, as many as hold at most `tail` of the squared total. With 0,
/// only zeros go.
pub fn drop_tail(dense: &Weights, column_norms: &[f32], tail: f64) -> Classifier {
    let importances = || {
        dense
            .columns
            .iter()
            .zip(column_norms)
            .map(|(weight, norm)| (weight * norm).abs())
    };
    let bin_of =
        |importance: f32| (importance.to_bits() >> (f32::MANTISSA_DIGITS - 1 - BIN_BITS)) as usize;
    let mut first_kept = 0;
    if tail > 0.0 {
        let mut squares = vec![0.0; 256 << BIN_BITS];
        importances()
            .filter(|&importance| importance > 0.0)
            .for_each(|importance| squares[bin_of(importance)] += f64::from(importance).powi(2));
        let mut allowance = tail * squares.iter().sum::<f64>();
        let is_dropped = |square: &&f64| {
            allowance -= **square;
            allowance >= 0.0
        };
        first_kept = squares.iter().take_while(is_dropped).count();
    }
    let mut kept = Classifier {
        intercept: dense.intercept,
        ..Classifier::default()
    };
    for ((importance, &weight), column) in importances().zip(&dense.columns).zip(0..) {
        if (bin_of(importance) >= first_kept) & (weight != 0.0) {
            kept.columns.push(column);
            kept.weights.push(weight);
        }
    }
    kept
}

/// Keeps the `count` most important weights of all classifiers together.
pub fn keep_largest(classifiers: &mut [Classifier], column_norms: &[f32], count: usize) {
    let importance = |(column, weight): (u32, f32)| (weight * column_norms[column as usize]).abs();
    let mut ranked: Vec<(f32, usize)> = classifiers
        .iter()
        .flat_map(Classifier::entries)
        .map(importance)
        .zip(0..)
        .collect();
    if count >= ranked.len() {
        return;
    }
    // The place breaks ties.
    let before = |left: &(f32, usize), right: &(f32, usize)| {
        right.0.total_cmp(&left.0).then(left.1.cmp(&right.1))
    };
    let (first_dropped, mut places) = (*ranked.select_nth_unstable_by(count, before).1, 0..);
    for classifier in classifiers {
        let is_kept = |&(entry, place): &((u32, f32), usize)| {
            before(&(importance(entry), place), &first_dropped).is_lt()
        };
        (classifier.columns, classifier.weights) = classifier
            .entries()
            .zip(places.by_ref())
            .filter(is_kept)
            .map(|(entry, _)| entry)
            .unzip();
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
