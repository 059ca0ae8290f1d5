//! The average has a weight in every column that was ever touched, but nearly all are tiny.
//!
//! A weight's importance is `|x_j|·‖column j‖`: the size of its part in the scores of all rows.

use rayon::prelude::*;

use irsmd_core::Classifier;

/// Importances are binned by their exponent and this many leading bits, which spares a sort.
const BIN_BITS: u32 = 5;
const STRETCH: usize = 256;

/// Drops the least important weights, as many as hold at most `tail` of the squared total. With 0,
/// only zeros go. The result has no intercept.
pub fn drop_tail(dense: &[f32], column_norms: &[f32], tail: f64) -> Classifier {
    let first_kept = if tail > 0.0 {
        bins_in_tail(dense, column_norms, tail)
    } else {
        0
    };
    let mut kept = Classifier::default();
    // A stretch is first copied without a branch, since what is kept cannot be predicted.
    let (mut columns, mut weights) = ([0; STRETCH], [0.0; STRETCH]);
    for ((dense, norms), first) in dense
        .chunks(STRETCH)
        .zip(column_norms.chunks(STRETCH))
        .zip((0..).step_by(STRETCH))
    {
        let mut count = 0;
        for ((&weight, &norm), column) in dense.iter().zip(norms).zip(first..) {
            (columns[count % STRETCH], weights[count % STRETCH]) = (column, weight);
            count +=
                usize::from((bin_of(importance(weight, norm)) >= first_kept) & (weight != 0.0));
        }
        kept.columns.extend_from_slice(&columns[..count]);
        kept.weights.extend_from_slice(&weights[..count]);
    }
    kept
}

/// How many of the lowest bins together hold at most `tail` of the squared total.
fn bins_in_tail(dense: &[f32], column_norms: &[f32], tail: f64) -> usize {
    let mut squares = vec![0.0; 256 << BIN_BITS];
    let mut positive = [0.0; STRETCH];
    for (dense, norms) in dense.chunks(STRETCH).zip(column_norms.chunks(STRETCH)) {
        let mut count = 0;
        for (&weight, &norm) in dense.iter().zip(norms) {
            positive[count % STRETCH] = importance(weight, norm);
            count += usize::from(importance(weight, norm) > 0.0);
        }
        for &importance in &positive[..count] {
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

/// Keeps the `count` most important weights of all classifiers together; of equals, the first.
pub fn keep_largest(classifiers: &mut [Classifier], column_norms: &[f32], count: usize) {
    let all: usize = classifiers.iter().map(|own| own.weights.len()).sum();
    if all <= count {
        return;
    }
    // Numbers without a sign are in the order of their bits.
    let rank =
        |(column, weight): (u32, f32)| importance(weight, column_norms[column as usize]).to_bits();
    let mut ranks = Vec::with_capacity(all);
    for classifier in classifiers.iter() {
        ranks.extend(classifier.entries().map(rank));
    }
    let (kept, &mut floor, _) = ranks.select_nth_unstable_by(count, |left, right| right.cmp(left));
    let mut equals_left = kept.iter().filter(|&&rank| rank == floor).count();
    drop(ranks);

    let mut equals_kept = vec![0; classifiers.len()];
    for (kept, classifier) in equals_kept.iter_mut().zip(classifiers.iter()) {
        let equals = classifier.entries().filter(|&entry| rank(entry) == floor);
        *kept = equals.take(equals_left).count();
        equals_left -= *kept;
    }
    let cut = |(classifier, mut equals): (&mut Classifier, usize)| {
        let is_kept = |&entry: &(u32, f32)| {
            let is_kept_equal = rank(entry) == floor && equals > 0;
            equals -= usize::from(is_kept_equal);
            is_kept_equal || rank(entry) > floor
        };
        (classifier.columns, classifier.weights) = classifier.entries().filter(is_kept).unzip();
    };
    let classifiers = classifiers.par_iter_mut().zip(equals_kept);
    classifiers.with_min_len(16).for_each(cut);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_are_kept_and_of_equals_the_first() {
        let with = |weights: [f32; 3]| Classifier {
            columns: vec![0, 1, 2],
            weights: weights.into(),
            ..Classifier::default()
        };
        let mut classifiers = [with([1.0, -2.0, 0.1]), with([2.0, 2.0, 3.0])];
        keep_largest(&mut classifiers, &[1.0; 3], 3);
        assert_eq!(classifiers.map(|own| own.columns), [vec![1], vec![0, 2]]);
    }

    #[test]
    fn the_tail_is_ranked_by_weight_times_norm() {
        let dense = [10.0, 0.0, -0.01, 0.5, 0.1];
        let norms = [1.0, 1.0, 500.0, 0.1, 1.0];
        assert_eq!(drop_tail(&dense, &norms, 1e-3).columns, [0, 2]);
        assert_eq!(drop_tail(&dense, &norms, 5e-5).columns, [0, 2, 4]);
        assert_eq!(drop_tail(&dense, &norms, 0.0).columns, [0, 2, 3, 4]);
    }
}
