//! Finds a model's terms by their keys.

use crate::HugeTable;

use super::sink::Keys;

/// Half a cache line. An entry is a key shifted left, with a column plus one in the low bits.
type Bucket = [u64; 4];

/// The top bits of a key choose its bucket. A full bucket spills into the next.
///
/// Most pairs of a text have no weight, and a filter that fits the cache turns them away first.
pub(crate) struct TermTable {
    /// Each term sets two bits of one word.
    filter: Vec<u64>,
    buckets: HugeTable<Bucket>,
    column_bits: u32,
}

/// One of `count` places, by the top bits of `key`.
#[inline(always)]
fn place_of(key: u64, count: usize) -> usize {
    ((u128::from(key) * count as u128) >> 64) as usize
}

#[inline(always)]
fn filter_bits(key: u64) -> u64 {
    1 << (key % 64) | 1 << (key / 64 % 64)
}

impl TermTable {
    /// Column `j` is the term with the `j`-th of the `keys`.
    pub(crate) fn new(keys: impl ExactSizeIterator<Item = u64>) -> Self {
        let mut filter = vec![0; keys.len() / 4 + 1];
        let mut buckets = HugeTable::<Bucket>::zeroed(keys.len() * 2 / 3 + 1);
        let column_bits = (keys.len() + 1).ilog2() + 1;
        for (key, column) in keys.zip(0..) {
            let word = place_of(key, filter.len());
            filter[word] |= filter_bits(key);
            let mut place = place_of(key, buckets.len());
            loop {
                if let Some(free) = buckets[place].iter_mut().find(|entry| **entry == 0) {
                    *free = key << column_bits | (column + 1);
                    break;
                }
                place = (place + 1) % buckets.len();
            }
        }
        Self {
            filter,
            buckets,
            column_bits,
        }
    }

    /// Replaces `found` by the column and the count of each of the `keys` that has a column.
    #[inline(never)]
    pub(crate) fn find_all(&self, keys: &mut Keys, found: &mut Vec<(u32, u32)>) {
        let keys = keys.as_mut_slice();
        let mut likely = 0;
        for at in 0..keys.len() {
            let (key, count) = keys[at];
            keys[likely] = (key, count);
            let missing_bits = filter_bits(key) & !self.filter[place_of(key, self.filter.len())];
            likely += usize::from(missing_bits == 0);
        }
        let keys = &keys[..likely];

        // A loop that only touches the buckets has many of them on their way at once.
        let buckets = &self.buckets[..];
        let mut touched = 0;
        for &(key, _) in keys {
            touched ^= buckets[place_of(key, buckets.len())][0];
        }
        std::hint::black_box(touched);

        found.clear();
        for &(key, count) in keys {
            if let Some(column) = self.find(buckets, key) {
                found.push((column, count));
            }
        }
    }

    #[inline(always)]
    fn find(&self, buckets: &[Bucket], key: u64) -> Option<u32> {
        let wanted = key << self.column_bits;
        let mut place = place_of(key, buckets.len());
        loop {
            let entries = buckets[place];
            // Only the key's own entry leaves a small number, so no branch asks which one it is.
            let [a, b, c, d] = entries.map(|entry| (entry ^ wanted).wrapping_sub(1));
            let column = a.min(b).min(c.min(d));
            if column < (1 << self.column_bits) - 1 {
                return Some(column as u32);
            }
            if entries[3] == 0 {
                return None;
            }
            place = (place + 1) % buckets.len();
        }
    }
}
