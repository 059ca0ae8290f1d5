//! Rows that a run leaves out, to be scored on.

use std::ops::Range;

use irsmd_core::Row;
use irsmd_data::{Dataset, DatasetWriter};

use super::keys::{RowKeys, keys_of_share};
use super::share::Share;

/// Which rows a run holds out, and for how long.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Holdout {
    pub share: Share,
    /// The share is one of the keys. Runs of format versions 1 and 2 went by the rows' places.
    pub is_by_key: bool,
    /// The step at which the rows join the run; [`NEVER_JOINS`] if they never do.
    pub until: u64,
}

/// A step that no run reaches.
pub(crate) const NEVER_JOINS: u64 = u64::MAX;

/// A bit for each row.
#[derive(Clone, Default)]
pub(crate) struct HoldoutRows(Vec<u64>);

impl HoldoutRows {
    pub(crate) fn of(holdout: Option<Holdout>, keys: &RowKeys) -> Self {
        match holdout {
            None => Self::default(),
            Some(holdout) if holdout.is_by_key => Self::in_share(holdout.share, keys),
            Some(holdout) => Self::with(holdout.share.numbers(keys.rows())),
        }
    }

    pub(crate) fn in_share(share: Share, keys: &RowKeys) -> Self {
        Self::in_range(keys_of_share(share), keys)
    }

    pub(crate) fn in_range(range: Range<u64>, keys: &RowKeys) -> Self {
        Self::with(keys.rows_in(range))
    }

    /// The rows with these `numbers`, which rise.
    pub(crate) fn with(numbers: impl Iterator<Item = usize>) -> Self {
        let mut words = Vec::new();
        for number in numbers {
            words.resize(number / 64 + 1, 0);
            words[number / 64] |= 1 << (number % 64);
        }
        Self(words)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub(crate) fn contains(&self, row: u32) -> bool {
        let word = self.0.get(row as usize / 64);
        word.is_some_and(|word| word >> (row % 64) & 1 == 1)
    }

    /// In the order of the file.
    pub(crate) fn rows<'a>(&self, data: &'a Dataset) -> Vec<Row<'a>> {
        let index = data.index();
        self.numbers()
            .into_iter()
            .map(|number| index.row(number))
            .collect()
    }

    /// Rising.
    pub(crate) fn numbers(&self) -> Vec<usize> {
        let mut numbers = Vec::new();
        for (place, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                numbers.push(64 * place + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        numbers
    }

    /// Those that are not among the `others`.
    pub(crate) fn without(&self, others: &Self) -> Self {
        let mut words = self.0.clone();
        for (word, other) in words.iter_mut().zip(&others.0) {
            *word &= !other;
        }
        Self(words)
    }

    pub(crate) fn to_dataset(&self, data: &Dataset) -> irsmd_core::Result<Dataset> {
        let mut writer = DatasetWriter::scratch()?;
        for row in self.rows(data) {
            writer.push(row)?;
        }
        writer.finish(data.features().clone(), data.labels().to_vec())
    }
}
