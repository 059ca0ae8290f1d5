//! Synthetic two-class data that behaves like text: Zipf columns, topical rows and noisy labels.

use std::io::{self, Write};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::{
    Dataset, DatasetWriter, Error, Features, IndexMap, MAX_COLUMNS, MAX_ROWS, Names, Result, Row,
};

/// Odd topics are the positive class.
const TOPICS: u64 = 16;
/// The share of a row's entries that come from its topic's own columns.
const TOPICAL_SHARE: f64 = 0.35;
/// Mandelbrot's shift, which flattens the head of the distribution: `p(rank) ∝ 1/(rank + shift)`.
const ZIPF_SHIFT: f64 = 8.0;

/// The shape of a synthetic data set. All values are 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Synth {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns. All occur, unless they outnumber half the entries.
    pub columns: usize,
    /// The mean number of entries in a row.
    pub entries: usize,
    /// The share of labels that are flipped.
    pub noise: f64,
    /// Chooses the rows. All seeds share the topics, so a second seed gives a test set.
    pub seed: u64,
}

impl Default for Synth {
    fn default() -> Self {
        Self {
            rows: 150_000,
            columns: 138_921,
            entries: 80,
            noise: 0.05,
            seed: 1,
        }
    }
}

impl Synth {
    /// Fails if the shape is out of range.
    pub fn check(&self) -> Result<()> {
        let fits = (1..=MAX_ROWS).contains(&self.rows)
            && (1..=MAX_COLUMNS).contains(&self.columns)
            && (1..=1_000_000).contains(&self.entries)
            && (0.0..=0.5).contains(&self.noise);
        let ranges = format!(
            "1 to {MAX_ROWS} rows, 1 to {MAX_COLUMNS} columns, 1 to 1000000 entries and noise of 0 to 0.5"
        );
        if fits {
            Ok(())
        } else {
            Err(Error::Invalid(format!("synthetic data needs {ranges}")))
        }
    }

    /// Writes the same data set as ingesting the text of [`write_libsvm`](Self::write_libsvm)
    /// gives.
    pub fn write(&self, mut writer: DatasetWriter) -> Result<Dataset> {
        self.check()?;
        let (mut indices, mut columns, mut first_class) = (IndexMap::default(), Vec::new(), None);
        let mut both_classes = false;
        self.for_each_row(|positive, row| {
            columns.clear();
            columns.extend(row.iter().map(|&index| indices.insert(index)));
            let second_class = *first_class.get_or_insert(positive) != positive;
            both_classes |= second_class;
            writer.push(Row {
                columns: &columns,
                values: None,
                labels: &[u32::from(second_class)],
                weight: 1.0,
            })
        })?;
        let names = if first_class == Some(true) {
            ["1", "-1"]
        } else {
            ["-1", "1"]
        };
        let names = names
            .into_iter()
            .take(1 + usize::from(both_classes))
            .map(String::from)
            .collect();
        writer.finish(Features::new(Names::Indices(indices.into_indices())), names)
    }

    /// Writes the rows as LIBSVM text.
    pub fn write_libsvm(&self, out: &mut impl Write) -> io::Result<()> {
        self.check().map_err(io::Error::other)?;
        self.for_each_row(|positive, row| {
            out.write_all(if positive { b"+1" } else { b"-1" })?;
            row.iter().try_for_each(|index| write!(out, " {index}:1"))?;
            writeln!(out)
        })
    }

    fn for_each_row<E>(
        &self,
        mut emit: impl FnMut(bool, &[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut uniform = move || (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
        let (rows, columns) = (self.rows as u64, self.columns as u64);
        let log_range = (columns as f64 / ZIPF_SHIFT).ln_1p();
        let mut row = Vec::new();
        for number in 0..rows {
            let topic = (uniform() * TOPICS as f64) as u64;
            let length =
                (self.entries as f64 * (0.25 + 0.75 * (uniform() + uniform()))).round() as usize;
            // Each row owns a stretch of the columns, like the words that occur once in a corpus.
            row.clear();
            row.extend(
                (number * columns / rows..(number + 1) * columns / rows)
                    .take(length / 2)
                    .map(|rank| rank + 1),
            );
            // The second round makes up for repeats.
            for _ in 0..2 {
                while row.len() < length {
                    let mut rank = (ZIPF_SHIFT * (uniform() * log_range).exp_m1()) as u64;
                    if uniform() < TOPICAL_SHARE {
                        rank = rank - rank % TOPICS + topic;
                    }
                    row.push(rank % columns + 1);
                }
                row.sort_unstable();
                row.dedup();
            }
            emit((topic % 2 == 1) != (uniform() < self.noise), &row)?;
        }
        Ok(())
    }
}
