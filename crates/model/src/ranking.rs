//! Finds the best few of many scores.

/// So many scores are compared at once with the worst one that is kept.
const GROUP: usize = 16;

/// Sorts `labels` by their scores, best first; of equals, the lower label first.
pub(crate) fn sort_best_first(scores: &[f64], labels: &mut [u32]) {
    labels.sort_unstable_by(|&left, &right| order(scores, left, right));
}

/// Puts the labels of the `count` best scores into `kept`, in no order.
pub(crate) fn select_best(scores: &[f64], count: usize, kept: &mut Vec<u32>) {
    kept.clear();
    if count == 0 {
        return;
    }
    let first = count.min(scores.len());
    kept.extend(0..first as u32);
    let mut floor = scores[..first].iter().copied().fold(f64::MAX, f64::min);
    for (number, group) in scores[first..].chunks(GROUP).enumerate() {
        // Without a branch for each score, this test is done in vectors.
        let has_better = group
            .iter()
            .fold(false, |any, &score| any | (score > floor));
        if !has_better {
            continue;
        }
        for (label, &score) in (first + number * GROUP..).zip(group) {
            if score > floor {
                kept.push(label as u32);
            }
        }
        if kept.len() >= 2 * count {
            floor = cut(scores, count, kept);
        }
    }
    if kept.len() > count {
        cut(scores, count, kept);
    }
}

/// Keeps the `count` best of `kept`, and returns the worst of their scores.
fn cut(scores: &[f64], count: usize, kept: &mut Vec<u32>) -> f64 {
    kept.select_nth_unstable_by(count - 1, |&left, &right| order(scores, left, right));
    kept.truncate(count);
    scores[kept[count - 1] as usize]
}

fn order(scores: &[f64], left: u32, right: u32) -> std::cmp::Ordering {
    let by_score = scores[right as usize].total_cmp(&scores[left as usize]);
    by_score.then(left.cmp(&right))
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
