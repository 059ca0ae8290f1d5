//! A key for each row, which its copies share. Rows are held out by their keys, so a model is never
//! judged on a copy of a row that it has learned.

use irsmd_core::HeldOutBy;
use std::ops::Range;

use irsmd_core::{Renumbered, Row};
use irsmd_data::Dataset;
use irsmd_solver::lazy::Isa;
use rayon::prelude::*;

use super::share::Share;

const KEYS: u64 = 1 << 32;

/// Of a row's entries, in whatever order. Stored runs depend on this hash, so it is written out.
#[inline(always)]
pub(crate) fn hash_of(row: Row<'_>) -> u64 {
    // Two plain loops of 32-bit products, which vectorise.
    let mut sum = 0u64;
    match row.values {
        None => {
            for &column in row.columns {
                sum = sum.wrapping_add(mixed(column, 1.0));
            }
        }
        Some(values) => {
            for (&column, &value) in row.columns.iter().zip(values) {
                sum = sum.wrapping_add(mixed(column, value));
            }
        }
    }
    (sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline(always)]
fn mixed(column: u32, value: f32) -> u64 {
    let bits = value.to_bits();
    let entry = column ^ (bits ^ bits >> 16).wrapping_mul(0x85eb_ca6b);
    let product = entry.wrapping_mul(0x9e37_79b1);
    let spread = product ^ product >> 15;
    u64::from(spread) * u64::from(spread.rotate_right(9) ^ 0x2d35_8dcc)
}

pub(crate) fn key_of(hash: u64) -> u64 {
    hash >> 32
}

/// The keys are cut into equal ranges, one for each share.
pub(crate) fn keys_of_share(share: Share) -> Range<u64> {
    let width = KEYS / u64::from(share.of);
    let start = width * u64::from(share.number);
    start..start + width
}

/// Four bytes for each row.
pub(crate) struct RowKeys {
    by_row: Vec<u32>,
    distinct: usize,
    /// The keys by which rows are held out, if those are not their own.
    split: Option<(HeldOutBy, Vec<u32>)>,
}

impl RowKeys {
    pub(crate) fn of(data: &Dataset) -> Self {
        const CHUNK: usize = 1024;
        let _span = tracing::info_span!("finding copies").entered();
        let index = data.index();
        let isa = Isa::best();
        let mut by_row = vec![0; data.rows()];
        by_row
            .par_chunks_mut(CHUNK)
            .enumerate()
            .for_each(|(chunk, keys)| {
                isa.vectorise(
                    #[inline(always)]
                    || {
                        for (key, number) in keys.iter_mut().zip(chunk * CHUNK..) {
                            *key = key_of(hash_of(index.row(number))) as u32;
                        }
                    },
                );
            });
        let split = data
            .features()
            .reading
            .held_out_by
            .as_ref()
            .zip(data.split_keys());
        Self {
            distinct: count_distinct(&by_row),
            by_row,
            split: split.map(|((by, _), keys)| (*by, keys.to_vec())),
        }
    }

    pub(crate) fn held_out_by(&self) -> Option<HeldOutBy> {
        self.split.as_ref().map(|&(by, _)| by)
    }

    fn split_keys(&self) -> &[u32] {
        self.split.as_ref().map_or(&self.by_row, |(_, keys)| keys)
    }

    pub(crate) fn rows(&self) -> usize {
        self.by_row.len()
    }

    /// The rows, without their copies. It allows for the rows that share a key by chance.
    pub(crate) fn distinct_rows(&self) -> usize {
        let taken = self.distinct as f64 / KEYS as f64;
        let rows = -(KEYS as f64) * (-taken).ln_1p();
        (rows.round() as usize).min(self.rows())
    }

    pub(super) fn rows_in(&self, range: Range<u64>) -> impl Iterator<Item = usize> {
        (0..self.rows()).filter(move |&row| range.contains(&self.split_keys()[row].into()))
    }

    /// Of three shares from `first` on, the one with neither the most rows nor the fewest. So one
    /// row with a vast number of copies is never held out.
    pub(crate) fn typical_share(&self, first: u32, of: u32) -> Share {
        // The first share has the latest rows, and is the only one that is sure to have a group.
        if self.held_out_by() == Some(HeldOutBy::Time) || (self.split.is_some() && first == 0) {
            return Share { number: 0, of };
        }
        let mut shares = [0, 1, 2].map(|next| Share {
            number: (first + next) % of,
            of,
        });
        shares.sort_by_cached_key(|&share| self.rows_in(keys_of_share(share)).count());
        shares[1]
    }

    /// Ranges with the same number of distinct rows. None if there are fewer rows than that.
    pub(crate) fn even_ranges(&self, count: usize) -> Option<Vec<Range<u64>>> {
        let mut distinct = self.split_keys().to_vec();
        distinct.par_sort_unstable();
        distinct.dedup();
        let start = |number: usize| {
            let key = distinct.get(number * distinct.len() / count);
            key.map_or(KEYS, |&key| key.into())
        };
        let ranges = (0..count).map(|number| start(number)..start(number + 1));
        (count <= distinct.len()).then(|| ranges.collect())
    }

    /// How many rows of `other` are also rows of `data`, whose keys these are.
    pub(crate) fn rows_shared_with(&self, other: &Dataset, data: &Dataset) -> usize {
        let column_of = other.features().names.positions_in(&data.features().names);
        let mut entries = Renumbered::default();
        let mut hashes = Vec::new();
        for row in other.iter() {
            entries.fill_from(row, &column_of);
            if !row.columns.is_empty() && entries.columns.len() == row.columns.len() {
                hashes.push(hash_of(entries.row(&[], 1.0)));
            }
        }
        hashes.sort_unstable();

        // Keys agree by chance too often, so they only show where to look.
        let mut is_shared = vec![false; hashes.len()];
        let mut mark = |row: Row<'_>| {
            let hash = hash_of(row);
            let first = hashes.partition_point(|&other| other < hash);
            let end = hashes.partition_point(|&other| other <= hash);
            is_shared[first..end].fill(true);
        };
        let index = data.index();
        for (number, &key) in self.by_row.iter().enumerate() {
            let found = hashes.binary_search_by_key(&key.into(), |&hash| key_of(hash));
            if found.is_ok() {
                mark(index.row(number));
            }
        }
        is_shared.into_iter().filter(|&is_shared| is_shared).count()
    }
}

/// Most keys are alone in their bucket. Only the others need to be sorted.
fn count_distinct(keys: &[u32]) -> usize {
    let words = keys.len() / 4 + 1;
    let bucket = |key: u32| {
        (
            ((u64::from(key) * words as u64) >> 32) as usize,
            1u64 << (key % 64),
        )
    };
    // For each bucket, whether it has a key, and whether it has several.
    let mut marks = vec![[0u64; 2]; words];
    for &key in keys {
        let (word, bit) = bucket(key);
        marks[word][1] |= marks[word][0] & bit;
        marks[word][0] |= bit;
    }
    let has_company = |&key: &u32| {
        let (word, bit) = bucket(key);
        marks[word][1] & bit != 0
    };
    let mut crowded: Vec<u32> = keys.iter().copied().filter(has_company).collect();
    let alone = keys.len() - crowded.len();
    crowded.par_sort_unstable();
    crowded.dedup();
    alone + crowded.len()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// Rows over few columns, and rows of few small counts, are the likeliest to collide.
    #[test]
    fn similar_rows_get_keys_as_distinct_as_chance_allows() {
        let mut keys = HashSet::new();
        let mut add = |columns: &[u32], values: Option<&[f32]>| {
            let row = Row {
                columns,
                values,
                labels: &[],
                weight: 1.0,
            };
            keys.insert(key_of(hash_of(row)));
        };
        for bits in 0..1u32 << 16 {
            let columns: Vec<u32> = (0..16).filter(|column| bits >> column & 1 == 1).collect();
            add(&columns, None);
            let counts = [0, 4, 8, 12].map(|shift| (2 + (bits >> shift & 15)) as f32);
            add(&[0, 1, 2, 3], Some(&counts));
        }
        // Chance gives two collisions.
        assert!(keys.len() > (2 << 16) - 10, "{}", keys.len());
    }
}
