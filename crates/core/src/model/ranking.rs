//! Finds the best few of many scores.

/// So many scores are compared with the floor at once.
const GROUP: usize = 16;
/// The scores are dealt to so many heaps, whose maxima give the floor.
const HEAPS: usize = 64;

/// A score, in 32 or 64 bits.
pub trait Score: Copy + PartialOrd + Into<f64> {}
impl<T: Copy + PartialOrd + Into<f64>> Score for T {}

/// Sorts `labels` by their scores, best first; of equals, the lower label first.
pub fn sort_best_first(scores: &[f64], labels: &mut [u32]) {
    labels.sort_unstable_by(|&left, &right| order(scores, left, right));
}

/// Puts the labels of the `count` best scores into `kept`, in no order.
pub fn select_best<T: Score>(scores: &[T], count: usize, kept: &mut Vec<u32>) {
    kept.clear();
    if count == 0 {
        return;
    }
    match floor_of_best(scores, count) {
        Some(floor) => keep_from(floor, scores, kept),
        None => kept.extend(0..scores.len() as u32),
    }
    if kept.len() > count {
        kept.select_nth_unstable_by(count - 1, |&left, &right| order(scores, left, right));
        kept.truncate(count);
    }
}

/// A score that at least `count` reach, and few more. None if that takes too many of them.
fn floor_of_best<T: Score>(scores: &[T], count: usize) -> Option<T> {
    let (first, rest) = scores.as_chunks::<HEAPS>().0.split_first()?;
    if count > HEAPS {
        return None;
    }
    let mut maxima = *first;
    for deal in rest {
        for (most, &score) in maxima.iter_mut().zip(deal) {
            *most = if score > *most { score } else { *most };
        }
    }
    let by_falling_score = |&left: &T, &right: &T| right.into().total_cmp(&left.into());
    Some(*maxima.select_nth_unstable_by(count - 1, by_falling_score).1)
}

/// Adds the labels whose scores are not below `floor` to `kept`.
fn keep_from<T: Score>(floor: T, scores: &[T], kept: &mut Vec<u32>) {
    for (number, group) in scores.chunks(GROUP).enumerate() {
        // Without a branch for each score, this test is done in vectors.
        let are_below = group.iter().fold(true, |all, &score| all & (score < floor));
        if are_below {
            continue;
        }
        for (label, &score) in (number * GROUP..).zip(group) {
            let is_below = score < floor;
            if !is_below {
                kept.push(label as u32);
            }
        }
    }
}

fn order<T: Score>(scores: &[T], left: u32, right: u32) -> std::cmp::Ordering {
    let score = |label: u32| -> f64 { scores[label as usize].into() };
    score(right).total_cmp(&score(left)).then(left.cmp(&right))
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn the_selection_is_the_start_of_a_stable_sort() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for length in [1, 5, 17, 300] {
            let scores: Vec<f64> = (0..length)
                .map(|_| random.random_range(-20..20).into())
                .collect();
            let mut sorted: Vec<u32> = (0..length as u32).collect();
            sorted.sort_by_key(|&label| -scores[label as usize] as i32);
            for count in [0, 1, 5, 40, 1000] {
                let mut kept = Vec::new();
                select_best(&scores, count, &mut kept);
                sort_best_first(&scores, &mut kept);
                assert_eq!(kept, sorted[..count.min(length)]);
            }
        }
    }
}
