//! From LIBSVM indices to column numbers.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::NO_COLUMN;

/// Indices below this are looked up directly, in a table that grows to hold those that occur.
const DIRECT: usize = 1 << 22;

/// Numbers distinct indices in the order in which they first come. Memory follows those that occur.
#[derive(Clone, Debug, Default)]
pub struct IndexMap {
    indices: Vec<u64>,
    /// A number plus one; zero for an index without one.
    small: Vec<u32>,
    large: HashTable<u32>,
    hasher: RandomState,
}

impl IndexMap {
    /// The number of `index`, if it has one.
    #[inline]
    pub fn get(&self, index: u64) -> Option<u32> {
        if index < DIRECT as u64 {
            self.small.get(index as usize)?.checked_sub(1)
        } else {
            self.get_large(index)
        }
    }

    /// The number of `index`, which is the next free one if it is new.
    #[inline]
    pub fn insert(&mut self, index: u64) -> u32 {
        self.get(index).unwrap_or_else(|| self.insert_new(index))
    }

    /// Replaces `numbers` with what [`insert`](Self::insert) gives for each of `indices`.
    pub fn insert_all(&mut self, indices: &[u64], numbers: &mut Vec<u32>) {
        // The first pass has no call in it, so many of its cache misses are under way together.
        let small = &self.small[..];
        let look_up = |&index: &u64| {
            let entry = usize::try_from(index).ok().and_then(|at| small.get(at));
            entry.map_or(NO_COLUMN, |entry| entry.wrapping_sub(1))
        };
        numbers.clear();
        numbers.extend(indices.iter().map(look_up));
        for (numbers, indices) in numbers.chunks_mut(32).zip(indices.chunks(32)) {
            if !numbers.contains(&NO_COLUMN) {
                continue;
            }
            for (number, &index) in numbers.iter_mut().zip(indices) {
                if *number == NO_COLUMN {
                    *number = self.insert(index);
                }
            }
        }
    }

    /// The indices, by number.
    pub fn indices(&self) -> &[u64] {
        &self.indices
    }

    /// The indices, by number.
    pub fn into_indices(self) -> Vec<u64> {
        self.indices
    }

    fn get_large(&self, index: u64) -> Option<u32> {
        let is_index = |&number: &u32| self.indices[number as usize] == index;
        self.large
            .find(self.hasher.hash_one(index), is_index)
            .copied()
    }

    #[cold]
    fn insert_new(&mut self, index: u64) -> u32 {
        let number = self.indices.len() as u32;
        self.indices.push(index);
        if index < DIRECT as u64 {
            let index = index as usize;
            if index >= self.small.len() {
                self.small.resize((index + 1).next_power_of_two(), 0);
            }
            self.small[index] = number + 1;
        } else {
            let hash_of = |&number: &u32| self.hasher.hash_one(self.indices[number as usize]);
            self.large.insert_unique(hash_of(&number), number, hash_of);
        }
        number
    }
}

impl From<&[u64]> for IndexMap {
    fn from(indices: &[u64]) -> Self {
        let mut map = Self::default();
        for &index in indices {
            map.insert(index);
        }
        map
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn inserting_many_numbers_them_as_inserting_each_does() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut together = IndexMap::default();
        let mut singly = IndexMap::default();
        let mut numbers = Vec::new();
        for base in [0, DIRECT as u64 - 50, u64::MAX - 100].repeat(100) {
            let indices: Vec<u64> = (0..40)
                .map(|_| base + random.random_range(0..=100))
                .collect();
            together.insert_all(&indices, &mut numbers);
            let expected: Vec<u32> = indices.iter().map(|&index| singly.insert(index)).collect();
            assert_eq!(numbers, expected);
        }
    }
}
