//! How much each column says about the classes.
//!
//! ```text
//! e_j = √KL(p_j ‖ π)      p_jc = (n_jc + 2π_c) / (n_j + 2)
//! ```
//!
//! `n_jc` counts the rows of class `c` that have column `j`, and `π_c` is the class's share of all
//! entries. Only the classes that have the column need a visit, since
//! `KL = ln(2/(n_j + 2)) + Σ_{n_jc > 0} (n_jc + 2π_c)·ln(1 + n_jc/2π_c) / (n_j + 2)`.

use irsmd_constants::TABLE;
use irsmd_data::{Dataset, RowIndex};
use rayon::prelude::*;

use super::holdout::HoldoutRows;
use super::targets::{Targets, rows_with};

/// Sums are whole multiples of one over this, so that their order does not matter.
const FIXED_POINT: f64 = (1u64 << 24) as f64;
/// The terms of so many small counts are worked out once for each class.
const TABLED_COUNTS: usize = 32;
/// Each task has tables as long as the columns.
const MAX_TASKS: usize = 8;

#[derive(Clone, Default)]
struct ClassRows {
    rows: Vec<u32>,
    entries: u64,
}

/// For each column, over some of the classes.
struct EvidenceSums {
    /// `n_j`
    rows: Vec<u32>,
    /// The sum in the formula.
    sums: Vec<u64>,
}

/// `e_j` for each column. The `excluded` rows do not count, so that they can be scored fairly.
pub(super) fn evidence(data: &Dataset, targets: &Targets, excluded: &HoldoutRows) -> Vec<f32> {
    if targets.task.is_binary() && data.multilabel_rows() == 0 {
        of_two_classes(data, targets, excluded)
    } else {
        class_by_class(data, targets, excluded)
    }
}

/// The formula's sums, for counts that arrive class by class.
pub(crate) struct Evidence {
    /// Of all classes.
    entries: f64,
    rows: Vec<f64>,
    sums: Vec<f64>,
}

impl Evidence {
    pub(crate) fn new(columns: usize, entries: f64) -> Self {
        Self {
            entries,
            rows: vec![0.0; columns],
            sums: vec![0.0; columns],
        }
    }

    /// `counts` has the class's `n_jc` for each column.
    pub(crate) fn add_class(&mut self, counts: &[f32]) {
        let entries: f64 = counts.iter().copied().map(f64::from).sum();
        let prior = TABLE.evidence_prior * entries / self.entries;
        for (column, &count) in counts.iter().enumerate() {
            if count > 0.0 {
                self.rows[column] += f64::from(count);
                self.sums[column] += term(count as usize, prior);
            }
        }
    }

    /// `e_j` for each column.
    pub(crate) fn finish(self) -> Vec<f32> {
        let of_column = |(rows, sum)| root_of_divergence(rows, sum);
        self.rows
            .into_iter()
            .zip(self.sums)
            .map(of_column)
            .collect()
    }
}

/// A class's term of the sum, where `prior` is `2π_c`.
fn term(count: usize, prior: f64) -> f64 {
    (count as f64 + prior) * (count as f64 / prior).ln_1p()
}

/// `e_j`, from `n_j` and the sum.
fn root_of_divergence(rows: f64, sum: f64) -> f32 {
    let prior = TABLE.evidence_prior;
    let divergence = (prior / (rows + prior)).ln() + sum / (rows + prior);
    (divergence.max(0.0) as f32).sqrt()
}

/// Counts only the smaller class and the rows that are left out. The data knows each column's
/// total, so the larger class is what remains.
fn of_two_classes(data: &Dataset, targets: &Targets, excluded: &HoldoutRows) -> Vec<f32> {
    let positive_rows = rows_with(targets.detected[0], data);
    let smaller_class = usize::from(2 * positive_rows < data.rows() as u64);
    let columns = data.column_rows().len();
    let index = data.index();
    let tasks = rayon::current_num_threads().min(MAX_TASKS);
    let rows_per_task = data.rows().div_ceil(tasks);
    let count = |task: usize| {
        let mut smaller = vec![0u32; columns];
        let mut left_out = vec![0u32; columns];
        for number in task * rows_per_task..data.rows().min((task + 1) * rows_per_task) {
            let row = index.row(number);
            let mut class = None;
            if row.weight > 0.0 && !excluded.contains(number as u32) {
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
    let priors =
        entries.map(|own| TABLE.evidence_prior * own as f64 / (entries[0] + entries[1]) as f64);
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
    counts
        .into_par_iter()
        .with_min_len(4096)
        .map(of_column)
        .collect()
}

fn class_by_class(data: &Dataset, targets: &Targets, excluded: &HoldoutRows) -> Vec<f32> {
    let classes = rows_by_class(data, targets, excluded);
    let entries: u64 = classes.iter().map(|class| class.entries).sum();
    let columns = data.column_rows().len();
    let index = data.index();
    let tasks = rayon::current_num_threads()
        .min(classes.len())
        .min(MAX_TASKS);
    let tally = |task: usize| {
        let mut tally = EvidenceSums {
            rows: vec![0; columns],
            sums: vec![0; columns],
        };
        let mut counts = vec![0; columns];
        for class in classes.iter().skip(task).step_by(tasks) {
            if class.entries > 0 {
                let prior = TABLE.evidence_prior * class.entries as f64 / entries as f64;
                tally.add(class, prior, &index, &mut counts);
            }
        }
        tally
    };
    let tallies: Vec<EvidenceSums> = (0..tasks).into_par_iter().map(tally).collect();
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

/// Four bytes for each label of each row.
fn rows_by_class(data: &Dataset, targets: &Targets, excluded: &HoldoutRows) -> Vec<ClassRows> {
    let mut classes = vec![ClassRows::default(); targets.classes()];
    for (row, number) in data.iter().zip(0..) {
        if row.weight > 0.0 && !excluded.contains(number) {
            targets.for_each_class(row, |class| {
                classes[class].rows.push(number);
                classes[class].entries += row.columns.len() as u64;
            });
        }
    }
    classes
}

impl EvidenceSums {
    /// `counts` is scratch space, all zeros before and after.
    fn add(&mut self, class: &ClassRows, prior: f64, index: &RowIndex<'_>, counts: &mut [u32]) {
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
