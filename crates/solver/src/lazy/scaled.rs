//! Multiplies the columns of drawn rows by their scales, so that the data needs no scaled copy.

use std::ops::Range;

use super::{Example, Prefetcher};

/// Keeps the square of a value, and the sum of a row's squares, finite.
const LARGEST_VALUE: f32 = 1e18;

/// The values of some rows, each times its column's scale.
#[derive(Debug, Default)]
pub struct ScaledValues {
    values: Vec<f32>,
    /// Where each row's values begin.
    starts: Vec<usize>,
}

impl ScaledValues {
    /// One value, as the solver sees it.
    #[inline]
    pub fn one(value: f32, scale: f32) -> f32 {
        (value * scale).clamp(-LARGEST_VALUE, LARGEST_VALUE)
    }

    /// Takes the values of `rows`. `scales` has a number for each column.
    pub fn fill(&mut self, rows: &[Example<'_>], scales: &[f32]) {
        let Self { values, starts } = self;
        values.clear();
        starts.clear();
        // The solver reads these rows soon after, so they should stay in the cache.
        let prefetcher = Prefetcher::beside(0);
        for (at, row) in rows.iter().enumerate() {
            if let Some(later) = rows.get(at + Prefetcher::AHEAD) {
                prefetcher.fetch(later);
            }
            starts.push(values.len());
            let scales = row.columns.iter().map(|&column| scales[column as usize]);
            match row.values {
                None => values.extend(scales),
                Some(own) => values.extend(
                    own.iter()
                        .zip(scales)
                        .map(|(&value, scale)| Self::one(value, scale)),
                ),
            }
        }
    }

    /// A `span` of the `rows` that were last taken, with their scaled values.
    pub fn apply<'a>(&'a self, rows: &[Example<'a>], span: Range<usize>) -> Vec<Example<'a>> {
        let mut scaled = Vec::with_capacity(span.len());
        for (row, &start) in rows[span.clone()].iter().zip(&self.starts[span]) {
            let values = &self.values[start..start + row.columns.len()];
            scaled.push(Example {
                values: Some(values),
                ..*row
            });
        }
        scaled
    }
}
