//! Rows that a run leaves out, to be scored on.

use irsmd_data::{Dataset, DatasetWriter, Row, RowIndex};
use irsmd_model::{Classifier, Scorer};
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Result;

/// One of `of` parts of the rows, left out of the steps before `until`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fold {
    pub number: u32,
    pub of: u32,
    pub until: u64,
}

impl Fold {
    /// For the whole of a run.
    pub(crate) fn always(number: u32, of: u32) -> Self {
        Self {
            number,
            of,
            until: u64::MAX,
        }
    }

    /// The fold's row in a stretch of `of` rows. Every stretch gives one, so a sorted file is
    /// stratified; the place is a hash, so a file whose classes take turns is too.
    #[inline]
    fn row_in(self, stretch: u32) -> u64 {
        let mixed = u64::from(stretch).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let turn = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33;
        u64::from(stretch) * u64::from(self.of)
            + u64::from((turn as u32).wrapping_add(self.number) % self.of)
    }

    #[inline]
    pub(crate) fn holds(self, row: u32) -> bool {
        self.row_in(row / self.of) == u64::from(row)
    }

    /// The numbers of its rows, of `count`.
    pub(crate) fn numbers(self, count: usize) -> impl Iterator<Item = usize> {
        let stretches = 0..count.div_ceil(self.of as usize) as u32;
        stretches
            .map(move |stretch| self.row_in(stretch) as usize)
            .filter(move |&row| row < count)
    }

    /// Its rows, of `count`.
    pub(crate) fn rows<'a>(self, index: &RowIndex<'a>, count: usize) -> Vec<Row<'a>> {
        self.numbers(count).map(|row| index.row(row)).collect()
    }

    /// A copy of its rows.
    pub(crate) fn copy(self, data: &Dataset) -> Result<Dataset> {
        let mut writer = DatasetWriter::scratch()?;
        let index = data.index();
        self.numbers(data.rows())
            .try_for_each(|row| writer.push(index.row(row)))?;
        Ok(writer.finish(data.features().clone(), data.labels().to_vec())?)
    }
}

/// The scores of `rows`, classifier after classifier.
pub(crate) fn scores(classifiers: &[Classifier], columns: usize, rows: &[Row<'_>]) -> Vec<f32> {
    let (scorer, count) = (Scorer::new(classifiers, columns), classifiers.len());
    let mut by_row = vec![0.0; count * rows.len()];
    by_row
        .par_chunks_mut(count)
        .zip(rows)
        .with_min_len(4096)
        .for_each_init(Vec::new, |exact, (own, &row)| {
            scorer.score(row, exact);
            own.iter_mut()
                .zip(&*exact)
                .for_each(|(place, &score)| *place = score as f32);
        });
    (0..count)
        .flat_map(|classifier| by_row.iter().skip(classifier).step_by(count).copied())
        .collect()
}

/// Whether each of `rows` has the label, lane after lane.
pub(crate) fn truths(lanes: &[Lane], rows: &[Row<'_>]) -> Vec<bool> {
    lanes
        .iter()
        .flat_map(|lane| rows.iter().map(|row| row.labels.contains(&lane.label)))
        .collect()
}
