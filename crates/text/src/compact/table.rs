//! Finds a model's terms by their keys.

use irsmd_data::{HugeTable, Terms};

use super::key::{TermKind, key_of_name};
use super::terms::Sink;

/// Collects the keys of a text's terms. Looking them up afterwards lets the trips to memory
/// overlap.
#[derive(Default)]
pub(crate) struct Keys {
    room: Vec<u64>,
    count: usize,
}

impl Keys {
    pub(crate) fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    fn push_if(&mut self, occurs: bool, key: u64) {
        self.room[self.count] = key;
        self.count += usize::from(occurs);
    }
}

impl Sink for Keys {
    type Id = ();

    #[inline(always)]
    fn piece(&mut self, key: u64, _: TermKind, _: &[u8]) {
        self.push_if(true, key);
    }

    #[inline(always)]
    fn piece_if(&mut self, occurs: bool, key: u64, _: TermKind, _: &[u8]) {
        self.push_if(occurs, key);
    }

    #[inline(always)]
    fn run(&mut self, key: u64, (): (), (): ()) {
        self.push_if(true, key);
    }

    #[inline(always)]
    fn boundary(&mut self, _: u64, _: &str) {}

    #[inline(always)]
    fn expect(&mut self, terms: usize) {
        if self.room.len() < self.count + terms {
            self.room.resize(2 * (self.count + terms), 0);
        }
    }
}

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
    /// Whether any term is a character n-gram. If none is, a text need not be cut into them.
    pub has_characters: bool,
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
    pub(crate) fn new(terms: &Terms) -> Self {
        let mut filter = vec![0; terms.len() / 4 + 1];
        let mut buckets = HugeTable::<Bucket>::zeroed(terms.len() * 2 / 3 + 1);
        let column_bits = (terms.len() + 1).ilog2() + 1;
        let mut has_characters = false;
        for (name, column) in terms.iter().zip(0..) {
            let (kind, key) = key_of_name(name);
            has_characters |= kind == TermKind::Characters;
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
            has_characters,
        }
    }

    /// Replaces `columns` by the column of each of the `keys` that has one.
    #[inline(never)]
    pub(crate) fn find_all(&self, keys: &mut Keys, columns: &mut Vec<u32>) {
        let keys = &mut keys.room[..keys.count];
        let mut likely = 0;
        for at in 0..keys.len() {
            let key = keys[at];
            keys[likely] = key;
            let missing_bits = filter_bits(key) & !self.filter[place_of(key, self.filter.len())];
            likely += usize::from(missing_bits == 0);
        }
        let keys = &keys[..likely];

        // A loop that only touches the buckets has many of them on their way at once.
        let buckets = &self.buckets[..];
        let mut touched = 0;
        for &key in keys {
            touched ^= buckets[place_of(key, buckets.len())][0];
        }
        std::hint::black_box(touched);

        columns.clear();
        for &key in keys {
            if let Some(column) = self.find(buckets, key) {
                columns.push(column);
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
