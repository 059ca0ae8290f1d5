//! The rows that a model is scored on, each with the weight that it has in the score.

use std::collections::HashMap;

use irsmd_core::{Row, Task};

use super::keys::hash_of;
use super::targets::can_be_scored;

/// The `rows` that say something under `task`, weighed so that the weights add up to the number of
/// independent rows that they are worth (Kish's `(Σw)²/Σw²`).
///
/// Copies count as one row of their mean weight, since more would make an estimate look surer than
/// it is. If their labels differ, each has its share of that weight.
pub(crate) fn weighed_sample<'a>(mut rows: Vec<Row<'a>>, task: Task) -> Vec<Row<'a>> {
    rows.retain(|&row| can_be_scored(task, row));
    let hashes: Vec<u64> = rows.iter().map(|&row| hash_of(row)).collect();
    // For each distinct row: its copies, and the sum of their weights.
    let mut groups: HashMap<u64, (f64, f64)> = HashMap::new();
    for (row, &hash) in rows.iter().zip(&hashes) {
        let (copies, weight) = groups.entry(hash).or_default();
        *copies += 1.0;
        *weight += f64::from(row.weight);
    }

    let mut places = HashMap::new();
    let mut sample: Vec<(Row<'a>, f64)> = Vec::new();
    let (mut sum, mut squares) = (0.0, 0.0);
    for (row, hash) in rows.into_iter().zip(hashes) {
        let (copies, group_weight) = groups[&hash];
        let share = f64::from(row.weight) / copies;
        sum += share;
        squares += share * group_weight / copies;
        let place = *places.entry((hash, row.labels)).or_insert(sample.len());
        if place == sample.len() {
            sample.push((row, 0.0));
        }
        sample[place].1 += share;
    }
    let weighed = |(row, weight): (Row<'a>, f64)| Row {
        weight: (weight * sum / squares) as f32,
        ..row
    };
    sample.into_iter().map(weighed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weights(rows: &[(&[u32], &[u32], f32)]) -> Vec<f32> {
        let rows = rows.iter().map(|&(columns, labels, weight)| Row {
            columns,
            values: None,
            labels,
            weight,
        });
        let sample = weighed_sample(rows.collect(), Task::TwoClasses);
        sample
            .iter()
            .map(|row| (row.weight * 1e3).round() / 1e3)
            .collect()
    }

    #[test]
    fn copies_share_one_weight_and_a_tiny_weight_adds_no_row() {
        let copies: [(&[u32], &[u32], f32); 5] = [
            (&[1], &[0], 7.0),
            (&[1], &[1], 7.0),
            (&[1], &[0], 7.0),
            (&[1], &[0], 7.0),
            (&[2], &[1], 7.0),
        ];
        assert_eq!(weights(&copies), [0.75, 0.25, 1.0]);
        assert_eq!(
            weights(&[(&[1], &[0], 5.0), (&[2], &[0], 5e-6), (&[3], &[], 5.0)]),
            [1.0, 0.0]
        );
    }
}
