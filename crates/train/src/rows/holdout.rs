//! Rows that a run leaves out, to be scored on.

use irsmd_data::{Dataset, DatasetWriter, Row};

use crate::settings::MAX_STEPS;

/// One of `of` parts of the rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Holdout {
    pub number: u32,
    pub of: u32,
    /// The step at which the rows join the run; none if they never do.
    pub until: Option<u64>,
}

impl Holdout {
    /// For the whole of a run.
    pub(crate) fn permanent(number: u32, of: u32) -> Self {
        Self {
            number,
            of,
            until: None,
        }
    }

    /// A tenth of the rows, and about 20,000 at most.
    pub(crate) fn for_patience(rows: usize) -> Self {
        let of = (rows / 20_000).max(10).min(rows).max(2);
        Self::permanent(0, of as u32)
    }

    /// The rows that sit out until step `until`; none if there are too few to spare.
    pub(crate) fn for_calibration(rows: usize, classifiers: usize, until: u64) -> Option<Self> {
        const MAX_SCORES: usize = 200_000;
        let affordable = (MAX_SCORES / classifiers).max(20);
        let wanted = (rows / 20).clamp((rows / 8).min(300), 3000).min(affordable);
        if wanted < 10 {
            return None;
        }
        Some(Self {
            number: 0,
            of: (rows / wanted) as u32,
            until: Some(until),
        })
    }

    /// Rows for calibration that are scored only once the run is over: at most one in a hundred.
    pub(crate) fn after_the_run(rows: usize, classifiers: usize) -> Option<Self> {
        const MAX_SCORES: usize = 8_000_000;
        let wanted = (rows / 100).min(1000).min(MAX_SCORES / classifiers);
        (wanted >= 10).then(|| Self {
            number: 0,
            of: (rows / wanted) as u32,
            until: Some(MAX_STEPS),
        })
    }

    /// The held row in a stretch of `of` rows. Every stretch gives one, so a sorted file is
    /// stratified; the place is a hash, so a file whose classes take turns is too. Stored runs
    /// depend on this hash, so it is written out.
    #[inline]
    pub(crate) fn row_in(self, stretch: u32) -> u64 {
        if self.of == 1 {
            return stretch.into();
        }
        let mixed = u64::from(stretch).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let turn = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33;
        let place = (turn as u32).wrapping_add(self.number) % self.of;
        u64::from(stretch) * u64::from(self.of) + u64::from(place)
    }

    #[inline]
    pub(crate) fn holds(self, row: u32) -> bool {
        self.row_in(row / self.of) == u64::from(row)
    }

    /// Whether `row` is left out of `step`.
    #[inline]
    pub(crate) fn holds_at(self, row: u32, step: u64) -> bool {
        self.until.is_none_or(|until| step < until) && self.holds(row)
    }

    /// The numbers of its rows, of `count`.
    pub(crate) fn numbers(self, count: usize) -> impl Iterator<Item = usize> {
        let stretches = count.div_ceil(self.of as usize) as u32;
        (0..stretches)
            .map(move |stretch| self.row_in(stretch) as usize)
            .filter(move |&row| row < count)
    }

    pub(crate) fn rows(self, data: &Dataset) -> Vec<Row<'_>> {
        let index = data.index();
        self.numbers(data.rows())
            .map(|row| index.row(row))
            .collect()
    }

    /// A copy of its rows.
    pub(crate) fn copy(self, data: &Dataset) -> irsmd_data::Result<Dataset> {
        let mut writer = DatasetWriter::scratch()?;
        for row in self.rows(data) {
            writer.push(row)?;
        }
        writer.finish(data.features().clone(), data.labels().to_vec())
    }
}
