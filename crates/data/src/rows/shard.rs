//! One shard of a data file: the six arrays of some consecutive rows.

use super::borrowed::Rows;
use irsmd_core::Result;
use irsmd_core::container::{Array, Reader, Writer};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    pub starts: Array<u64>,
    pub columns: Array<u32>,
    pub values: Array<f32>,
    pub label_starts: Array<u64>,
    pub labels: Array<u32>,
    pub weights: Array<f32>,
}

impl Shard {
    pub(crate) fn write(file: &mut Writer<crate::files::Sink>, rows: Rows<'_>) -> Result<Self> {
        Ok(Self {
            starts: file.array(rows.starts)?,
            columns: file.array(rows.columns)?,
            values: file.array(rows.values)?,
            label_starts: file.array(rows.label_starts)?,
            labels: file.array(rows.labels)?,
            weights: file.array(rows.weights)?,
        })
    }

    /// The rows of a shard that this process wrote, or that passed [`verify`](Self::verify).
    pub(crate) fn rows<'a>(&self, file: &'a Reader) -> Rows<'a> {
        const CHECKED: &str = "the shard was checked when the file was opened";
        Rows {
            starts: file.unverified(&self.starts).expect(CHECKED),
            columns: file.unverified(&self.columns).expect(CHECKED),
            values: file.unverified(&self.values).expect(CHECKED),
            label_starts: file.unverified(&self.label_starts).expect(CHECKED),
            labels: file.unverified(&self.labels).expect(CHECKED),
            weights: file.unverified(&self.weights).expect(CHECKED),
        }
    }

    /// Checks the checksums, and everything that reading the rows relies on.
    pub(crate) fn verify(
        &self,
        file: &Reader,
        column_count: usize,
        label_count: usize,
    ) -> Result<()> {
        let starts = file.array(&self.starts)?;
        let columns = file.array(&self.columns)?;
        file.ensure(
            starts.len() > 1 && partitions(starts, columns.len()),
            "its rows overlap",
        )?;
        file.ensure(
            all_below(columns, column_count),
            "a row names a column that it lacks",
        )?;

        let values = file.array(&self.values)?;
        file.ensure(
            all_finite(values) && (values.is_empty() || values.len() == columns.len()),
            "its values are not valid",
        )?;

        let rows = starts.len() - 1;
        let label_starts = file.array(&self.label_starts)?;
        let labels = file.array(&self.labels)?;
        let labelled = match label_starts {
            [] => labels.len() == rows,
            _ => label_starts.len() == starts.len() && partitions(label_starts, labels.len()),
        };
        file.ensure(
            labelled && all_below(labels, label_count),
            "its labels are not valid",
        )?;

        let weights = file.array(&self.weights)?;
        let usable = weights
            .iter()
            .all(|weight| (0.0..f32::INFINITY).contains(weight));
        file.ensure(
            usable && (weights.is_empty() || weights.len() == rows),
            "its row weights are not valid",
        )
    }

    pub(crate) fn checksums(&self) -> [u64; 6] {
        [
            self.starts.checksum(),
            self.columns.checksum(),
            self.values.checksum(),
            self.label_starts.checksum(),
            self.labels.checksum(),
            self.weights.checksum(),
        ]
    }
}

/// Whether `starts` cuts `0..len` into consecutive spans.
fn partitions(starts: &[u64], len: usize) -> bool {
    starts.first() == Some(&0) && starts.last() == Some(&(len as u64)) && starts.is_sorted()
}

fn all_below(numbers: &[u32], bound: usize) -> bool {
    let bound = u32::try_from(bound).unwrap_or(u32::MAX);
    // No early exit, so that the loop vectorises.
    let mut below = true;
    for &number in numbers {
        below &= number < bound;
    }
    below
}

fn all_finite(values: &[f32]) -> bool {
    // No early exit, so that the loop vectorises.
    let mut finite = true;
    for value in values {
        finite &= value.is_finite();
    }
    finite
}
