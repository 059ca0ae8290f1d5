//! Random access to the rows of many shards.

use std::hint::black_box;

use irsmd_core::Row;

use super::borrowed::Rows;

/// The shard of one row in this many is noted.
const STRIDE: usize = 256;
/// So many entries of a row are touched ahead. The processor's own prefetcher finds the rest.
const TOUCHED: usize = 128;
const IN_A_CACHE_LINE: usize = 16;

/// Finds any row of a [`Dataset`](crate::Dataset) in constant time.
#[derive(Debug)]
pub struct RowIndex<'a> {
    shards: Vec<Rows<'a>>,
    /// The first row of each shard, then the number of rows.
    first_rows: &'a [usize],
    nearest_shard: Vec<u32>,
}

impl<'a> RowIndex<'a> {
    pub(crate) fn new(shards: Vec<Rows<'a>>, first_rows: &'a [usize]) -> Self {
        let shard_of = |row: usize| (first_rows.partition_point(|&first| first <= row) - 1) as u32;
        let nearest_shard = (0..first_rows[shards.len()])
            .step_by(STRIDE)
            .map(shard_of)
            .collect();
        Self {
            shards,
            first_rows,
            nearest_shard,
        }
    }

    /// Row `number`, which must exist.
    #[inline]
    pub fn row(&self, number: usize) -> Row<'a> {
        let (shard, at) = self.locate(number);
        shard.row(at)
    }

    /// Visits the rows with these `numbers`. It is quicker than [`row`](Self::row), since the cache
    /// misses overlap.
    #[inline]
    pub fn for_each(&self, numbers: &[u32], mut visit: impl FnMut(Row<'a>)) {
        let mut places = Vec::new();
        for some in numbers.chunks(32) {
            places.clear();
            places.extend(some.iter().map(|&number| self.locate(number as usize)));
            // Touch every row first, so that their reads are under way together.
            let mut touched = 0;
            for &(shard, at) in &places {
                touched ^= shard.starts[at] as u32 ^ shard.labels.get(at).unwrap_or(&0);
            }
            for &(shard, at) in &places {
                let row = shard.row(at);
                for at in (0..row.columns.len().min(TOUCHED)).step_by(IN_A_CACHE_LINE) {
                    touched ^= row.columns[at] ^ row.values.map_or(0, |all| all[at].to_bits());
                }
            }
            black_box(touched);
            for &(shard, at) in &places {
                visit(shard.row(at));
            }
        }
    }

    #[inline(always)]
    fn locate(&self, number: usize) -> (&Rows<'a>, usize) {
        let mut shard = self.nearest_shard[number / STRIDE] as usize;
        while self.first_rows[shard + 1] <= number {
            shard += 1;
        }
        (&self.shards[shard], number - self.first_rows[shard])
    }
}
