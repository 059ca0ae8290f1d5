//! How much each column says about the classes.
//!
//! ```text
//! e_j = √KL(p_j ‖ π)      p_jc = (n_jc + 2π_c) / (n_j + 2)
//! ```
//!
//! `n_jc` counts the rows of class `c` that have column `j`, and `π_c` is the class's share of all
//! entries. Only the classes that have the column need a visit, since
//! `KL = ln(2/(n_j + 2)) + Σ_{n_jc > 0} (n_jc + 2π_c)·ln(1 + n_jc/2π_c) / (n_j + 2)`.

use irsmd_data::{Dataset, RowIndex};
use rayon::prelude::*;

use super::holdout::Holdout;
use super::targets::Targets;

/// The rows' worth of `π` that each column starts with.
const PRIOR: f64 = 2.0;
/// With many classes, larger data is sampled by shards, down to an eighth.
const ENOUGH_ENTRIES: u64 = 32 << 20;
/// Sums are whole multiples of one over this, so that their order does not matter.
const FIXED_POINT: f64 = (1u64 << 24) as f64;
/// The terms of so many small counts are worked out once for each class.
const TABLED_COUNTS: usize = 32;
/// Each task has tables as long as the columns.
const MAX_TASKS: usize = 8;

#[derive(Clone, Default)]
struct Class {
    rows: Vec<u32>,
    entries: u64,
}

/// For each column, over some of the classes.
struct Tally {
    /// `n_j`
    rows: Vec<u32>,
    /// The sum in the formula.
    sums: Vec<u64>,
}

/// `e_j` for each column. The `excluded` rows do not count, so that they can be scored fairly.
pub(crate) fn evidence(data: &Dataset, targets: &Targets, excluded: Option<Holdout>) -> Vec<f32> {
    if targets.task.is_binary() && data.multilabel_rows() == 0 {
        of_two_classes(data, targets, excluded)
    } else {
        class_by_class(data, targets, excluded)
    }
}

/// `e_j` for each column, from `n_jc`: `counts` has the `columns` of one class after another's.
pub(crate) fn evidence_of_counts(counts: &[f32], columns: usize) -> Vec<f32> {
    let total = |counts: &[f32]| counts.iter().copied().map(f64::from).sum::<f64>();
    let entries = total(counts);
    let mut rows = vec![0.0; columns];
    let mut sums = vec![0.0; columns];
    for class in counts.chunks(columns) {
        let prior = PRIOR * total(class) / entries;
        for (column, &count) in class.iter().enumerate() {
            if count > 0.0 {
                rows[column] += f64::from(count);
                sums[column] += term(count as usize, prior);
            }
        }
    }
    let of_column = |(rows, sum)| root_of_divergence(rows, sum);
    rows.into_iter().zip(sums).map(of_column).collect()
}

/// A class's term of the sum, where `prior` is `2π_c`.
fn term(count: usize, prior: f64) -> f64 {
    (count as f64 + prior) * (count as f64 / prior).ln_1p()
}

/// `e_j`, from `n_j` and the sum.
fn root_of_divergence(rows: f64, sum: f64) -> f32 {
    let divergence = (PRIOR / (rows + PRIOR)).ln() + sum / (rows + PRIOR);
    (divergence.max(0.0) as f32).sqrt()
}

/// Counts only the smaller class and the rows that are left out. The data knows each column's
/// total, so the larger class is what remains.
fn of_two_classes(data: &Dataset, targets: &Targets, excluded: Option<Holdout>) -> Vec<f32> {
    let positive_rows = data.label_rows()[targets.detected[0] as usize];
    let smaller_class = usize::from(2 * positive_rows < data.rows() as u64);
    let columns = data.column_rows().len();
    let index = data.index();
    let tasks = rayon::current_num_threads().min(MAX_TASKS);
    let rows_a_task = data.rows().div_ceil(tasks);
    let count = |task: usize| {
        let mut smaller = vec![0u32; columns];
        let mut left_out = vec![0u32; columns];
        for number in task * rows_a_task..data.rows().min((task + 1) * rows_a_task) {
            let row = index.row(number);
            let mut class = None;
            if row.weight > 0.0 && !excluded.is_some_and(|holdout| holdout.holds(number as u32)) {
                targets.for_each_class(row, |own| class = Some(own));
            }
            let counts = match class {
                None => &mut left_out,
                Some(class) if class == smaller_class => &mut smaller,
                Some(_) => continue,
            };
            for &column in row.columns {
                counts[column as usize] += 1;
            }
        }
        (smaller, left_out)
    };
    let mut counts: Vec<[u32; 2]> = data.column_rows().iter().map(|&rows| [0, rows]).collect();
    for (smaller, left_out) in (0..tasks).into_par_iter().map(count).collect::<Vec<_>>() {
        for ((both, smaller), left_out) in counts.iter_mut().zip(smaller).zip(left_out) {
            *both = [
                both[0] + smaller,
                both[1].saturating_sub(smaller + left_out),
            ];
        }
    }

    let entries = [0, 1].map(|class| {
        counts
            .iter()
            .map(|both| u64::from(both[class]))
            .sum::<u64>()
            .max(1)
    });
    let priors = entries.map(|own| PRIOR * own as f64 / (entries[0] + entries[1]) as f64);
    let of_counts = |smaller: usize, larger: usize| {
        root_of_divergence(
            (smaller + larger) as f64,
            term(smaller, priors[0]) + term(larger, priors[1]),
        )
    };
    let tabled: [[f32; TABLED_COUNTS]; TABLED_COUNTS] =
        std::array::from_fn(|smaller| std::array::from_fn(|larger| of_counts(smaller, larger)));
    let of_column = |both: [u32; 2]| match both.map(|count| count as usize) {
        [smaller, larger] if smaller.max(larger) < TABLED_COUNTS => tabled[smaller][larger],
        [smaller, larger] => of_counts(smaller, larger),
    };
    counts.into_iter().map(of_column).collect()
}

fn class_by_class(data: &Dataset, targets: &Targets, excluded: Option<Holdout>) -> Vec<f32> {
    let classes = rows_by_class(data, targets, excluded);
    let entries: u64 = classes.iter().map(|class| class.entries).sum();
    let columns = data.column_rows().len();
    let index = data.index();
    let tasks = rayon::current_num_threads()
        .min(classes.len())
        .min(MAX_TASKS);
    let tally = |task: usize| {
        let mut tally = Tally {
            rows: vec![0; columns],
            sums: vec![0; columns],
        };
        let mut counts = vec![0; columns];
        for class in classes.iter().skip(task).step_by(tasks) {
            if class.entries > 0 {
                let prior = PRIOR * class.entries as f64 / entries as f64;
                tally.add(class, prior, &index, &mut counts);
            }
        }
        tally
    };
    let tallies: Vec<Tally> = (0..tasks).into_par_iter().map(tally).collect();
    let of_column = |column: usize| {
        let rows: f64 = tallies
            .iter()
            .map(|tally| f64::from(tally.rows[column]))
            .sum();
        let sum: u64 = tallies.iter().map(|tally| tally.sums[column]).sum();
        root_of_divergence(rows, sum as f64 / FIXED_POINT)
    };
    (0..columns)
        .into_par_iter()
        .with_min_len(4096)
        .map(of_column)
        .collect()
}

fn rows_by_class(data: &Dataset, targets: &Targets, excluded: Option<Holdout>) -> Vec<Class> {
    let stride = data.nonzeros().div_ceil(ENOUGH_ENTRIES).clamp(1, 8) as usize;
    let held: Vec<usize> = excluded
        .iter()
        .flat_map(|holdout| holdout.numbers(data.rows()))
        .collect();
    let mut held = &held[..];

    let mut classes = vec![Class::default(); targets.classes()];
    let mut first_row = 0;
    for (place, shard) in data.shards().enumerate() {
        if place.is_multiple_of(stride) {
            for (number, row) in (first_row..).zip(shard.iter()) {
                while held.first().is_some_and(|&next| next < number) {
                    held = &held[1..];
                }
                if held.first() == Some(&number) || row.weight == 0.0 {
                    continue;
                }
                targets.for_each_class(row, |class| {
                    classes[class].rows.push(number as u32);
                    classes[class].entries += row.columns.len() as u64;
                });
            }
        }
        first_row += shard.len();
    }
    classes
}

impl Tally {
    /// `counts` is scratch space, all zeros before and after.
    fn add(&mut self, class: &Class, prior: f64, index: &RowIndex<'_>, counts: &mut [u32]) {
        for &number in &class.rows {
            for &column in index.row(number as usize).columns {
                counts[column as usize] += 1;
            }
        }
        let term = |count: usize| (term(count, prior) * FIXED_POINT) as u64;
        let small_terms: [u64; TABLED_COUNTS] = std::array::from_fn(term);
        let columns = counts.len();
        let mut collect = |column: usize| {
            let count = std::mem::take(&mut counts[column]) as usize;
            self.rows[column] = self.rows[column].saturating_add(count as u32);
            self.sums[column] += small_terms
                .get(count)
                .copied()
                .unwrap_or_else(|| term(count));
        };
        if class.entries > columns as u64 / 4 {
            for column in 0..columns {
                collect(column);
            }
        } else {
            for &number in &class.rows {
                for &column in index.row(number as usize).columns {
                    collect(column as usize);
                }
            }
        }
    }
}
