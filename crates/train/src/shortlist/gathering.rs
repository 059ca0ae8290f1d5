//! Gathers a block's shortlist of rows, on the block's own columns.

use irsmd_core::{NO_COLUMN, Renumbered};
use irsmd_data::RowsBuf;
use irsmd_solver::lazy::scaled_value;

use super::blocks::Blocks;
use super::sums::SparseSums;
use crate::rows::{ScaledColumns, Share, skips_unlabelled};

/// A block's rows, scaled, on its own columns. A thread keeps it from block to block.
pub(super) struct Gathered {
    /// For each column of the data, its number here or [`NO_COLUMN`].
    pub own_number: Vec<u32>,
    /// A bit for each column of the data that is here. Unlike the numbers, the bits fit in the cache.
    is_here: Vec<u64>,
    counts: SparseSums,
    /// The data's number of each column here, rising.
    pub columns: Vec<u32>,
    pub scaled: ScaledColumns,
    pub rows: RowsBuf,
    /// How many of the rows have one of the block's labels.
    pub own_rows: usize,
}

impl Gathered {
    /// For data of so many columns.
    pub(super) fn new(columns: usize) -> Self {
        Self {
            own_number: vec![NO_COLUMN; columns],
            is_here: vec![0; columns.div_ceil(64)],
            counts: SparseSums::new(columns),
            columns: Vec::new(),
            scaled: ScaledColumns::default(),
            rows: RowsBuf::default(),
            own_rows: 0,
        }
    }
}

impl Blocks<'_> {
    pub(super) fn gather(&self, block: usize, gathered: &mut Gathered) {
        let mut own: Vec<u32> = Vec::new();
        for &lane in self.lanes_of(block) {
            own.extend(self.own_rows.get(lane as usize));
        }
        own.sort_unstable();
        own.dedup();
        gathered.own_rows = own.len();

        for &column in &gathered.columns {
            gathered.own_number[column as usize] = NO_COLUMN;
            gathered.is_here[column as usize / 64] = 0;
        }
        let mut columns = match self.spec.support {
            None => self.columns_of(block, &mut gathered.counts),
            Some(_) => Vec::new(),
        };
        for &lane in self.lanes_of(block) {
            let support = self.spec.support.map(|support| &support[lane as usize]);
            if let Some(classifier) = support.or(self.spec.prior(self.scaled, lane as usize)) {
                let weights = self.scaled.columns.within(classifier);
                columns.extend(weights.map(|(column, _)| column));
            }
        }
        for column in columns.drain(..) {
            gathered.is_here[column as usize / 64] |= 1 << (column % 64);
        }
        for (&word, first) in gathered.is_here.iter().zip((0..).step_by(64)) {
            let mut bits = word;
            while bits != 0 {
                columns.push(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        for (&column, number) in columns.iter().zip(0..) {
            gathered.own_number[column as usize] = number;
        }
        gathered.scaled = self.scaled.columns.select(&columns);
        gathered.columns = columns;

        gathered.rows.clear();
        let mut entries = Renumbered::default();
        let (numbers, weights) = self.shortlist_of(block, own);
        let mut weights = weights.into_iter();
        self.index.for_each(&numbers, |row| {
            let weight = weights.next().unwrap_or_default();
            if row.labels.is_empty() && skips_unlabelled(self.spec.trajectory.task) {
                return;
            }
            let is_here = &gathered.is_here[..];
            entries.fill(row.entries().map(|(column, value)| {
                let bit = (is_here[column as usize / 64] >> (column % 64) & 1) as u32;
                (
                    std::hint::select_unpredictable(bit == 1, column, NO_COLUMN),
                    value,
                )
            }));
            let (own_number, scales) = (&gathered.own_number[..], &gathered.scaled.scales[..]);
            for (value, column) in entries.values.iter_mut().zip(&mut entries.columns) {
                *column = own_number[*column as usize];
                *value = scaled_value(*value, scales[*column as usize]);
            }
            gathered.rows.push(entries.row(row.labels, weight));
        });
    }

    /// The columns of a block's own rows, with repeats. Any other could only get a negative weight,
    /// which the intercept spares.
    fn columns_of(&self, block: usize, counts: &mut SparseSums) -> Vec<u32> {
        let mut columns = Vec::new();
        let mut counted = Vec::new();
        for &lane in self.lanes_of(block) {
            self.index
                .for_each(self.own_rows.get(lane as usize), |row| {
                    for &column in row.columns {
                        counts.add(column, 1.0);
                    }
                });
            counts.drain_into(&mut counted);
            for &(column, rows) in &counted {
                if rows > 1.0 || !self.repeats_words[column as usize] {
                    columns.push(column);
                }
            }
        }
        columns
    }

    /// The rows of a block, rising and as often as they are drawn, and the weight of each.
    fn shortlist_of(&self, block: usize, own: Vec<u32>) -> (Vec<u32>, Vec<f32>) {
        let one_in = self.shortlist.one_in;
        let sample = Share {
            number: block as u32 % one_in,
            of: one_in,
        };
        let sampled_weight = self.shortlist.sampled_weight() as f32;
        let mut listed: Vec<(u32, f32)> = own.into_iter().map(|row| (row, 1.0)).collect();
        listed.extend(self.confused_rows.get(block).iter().map(|&row| (row, 1.0)));
        listed.extend(
            sample
                .numbers(self.scaled.data.rows())
                .map(|row| (row as u32, sampled_weight)),
        );
        // Stable, so that a row which is there on its own account stands only for itself.
        listed.sort_by_key(|&(row, _)| row);
        listed.dedup_by_key(|&mut (row, _)| row);

        let mut numbers = Vec::with_capacity(listed.len());
        let mut weights = Vec::with_capacity(listed.len());
        // What is left of a fractional draw goes to the next row.
        let mut draws = 0.5;
        for (row, weight) in listed {
            if self.scaled.held.contains(row) {
                continue;
            }
            draws += self.draws.get(row as usize).copied().unwrap_or(1.0);
            while draws >= 1.0 {
                numbers.push(row);
                weights.push(weight);
                draws -= 1.0;
            }
        }
        (numbers, weights)
    }
}
