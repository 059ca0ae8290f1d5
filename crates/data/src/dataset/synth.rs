//! Synthetic two-class data that behaves like text: Zipf columns, topical rows and noisy labels.

use std::io::{self, Write};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::open::Dataset;
use super::writer::DatasetWriter;
use crate::MAX_ROWS;
use irsmd_core::{Error, Features, IndexMap, MAX_COLUMNS, Names, Result, Row, TermMap};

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
        if fits {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "synthetic data needs 1 to {MAX_ROWS} rows, 1 to {MAX_COLUMNS} columns, \
             1 to 1000000 entries and noise of 0 to 0.5"
        )))
    }

    /// Writes the same data set as ingesting the text of [`write_libsvm`](Self::write_libsvm)
    /// gives.
    pub fn write(&self, mut writer: DatasetWriter) -> Result<Dataset> {
        self.check()?;
        let mut indices = IndexMap::default();
        let mut labels = TermMap::default();
        let mut columns = Vec::new();
        self.for_each_row(|is_positive, row| {
            columns.clear();
            columns.extend(row.iter().map(|&index| indices.insert(index)));
            let label = labels.insert(if is_positive { "1" } else { "-1" });
            writer.push(Row {
                columns: &columns,
                values: None,
                labels: &[label],
                weight: 1.0,
            })
        })?;
        let features = Features::new(Names::Indices(indices.into_indices()));
        writer.finish(features, labels.terms().iter().map(String::from).collect())
    }

    /// Writes the rows as LIBSVM text.
    pub fn write_libsvm(&self, out: &mut impl Write) -> io::Result<()> {
        self.check().map_err(io::Error::other)?;
        self.for_each_row(|is_positive, row| {
            out.write_all(if is_positive { b"+1" } else { b"-1" })?;
            for index in row {
                write!(out, " {index}:1")?;
            }
            writeln!(out)
        })
    }

    /// Gives `emit` each row's class and its indices, rising.
    fn for_each_row<E>(
        &self,
        mut emit: impl FnMut(bool, &[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let rows = self.rows as u64;
        let columns = self.columns as u64;
        let log_range = (columns as f64 / ZIPF_SHIFT).ln_1p();
        let mut row = Vec::new();
        for number in 0..rows {
            let topic = random.random_range(0..TOPICS);
            // Triangular, from a quarter of the mean length to seven quarters.
            let spread = random.random::<f64>() + random.random::<f64>();
            let length = (self.entries as f64 * (0.25 + 0.75 * spread)).round() as usize;

            // Each row owns a stretch of the columns, like the words that occur once in a corpus.
            let own_ranks = number * columns / rows..(number + 1) * columns / rows;
            row.clear();
            row.extend(own_ranks.take(length / 2).map(|rank| rank + 1));

            // The second round makes up for repeats.
            for _ in 0..2 {
                while row.len() < length {
                    let quantile: f64 = random.random();
                    let mut rank = (ZIPF_SHIFT * (quantile * log_range).exp_m1()) as u64;
                    if random.random_bool(TOPICAL_SHARE) {
                        rank = rank - rank % TOPICS + topic;
                    }
                    row.push(rank % columns + 1);
                }
                row.sort_unstable();
                row.dedup();
            }
            let is_positive = topic % 2 == 1;
            let is_flipped = random.random_bool(self.noise);
            emit(is_positive != is_flipped, &row)?;
        }
        Ok(())
    }
}
