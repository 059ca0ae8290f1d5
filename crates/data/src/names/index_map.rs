//! From LIBSVM indices to column numbers.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Indices below this are looked up directly. The table's pages cost nothing until an index on them
/// occurs.
const DIRECT: usize = 1 << 22;

/// Numbers distinct indices in the order in which they first come. Memory follows those that occur.
#[derive(Clone, Debug)]
pub struct IndexMap {
    indices: Vec<u64>,
    /// A number plus one; zero for an index without one.
    small: Vec<u32>,
    large: HashTable<u32>,
    hasher: RandomState,
}

impl Default for IndexMap {
    fn default() -> Self {
        Self {
            indices: Vec::new(),
            small: vec![0; DIRECT],
            large: HashTable::new(),
            hasher: RandomState::default(),
        }
    }
}

impl IndexMap {
    /// The number of `index`, if it has one.
    #[inline]
    pub fn get(&self, index: u64) -> Option<u32> {
        if index < DIRECT as u64 {
            self.small[index as usize].checked_sub(1)
        } else {
            self.get_large(index)
        }
    }

    /// The number of `index`, which is the next free one if it is new.
    #[inline]
    pub fn insert(&mut self, index: u64) -> u32 {
        self.get(index).unwrap_or_else(|| self.insert_new(index))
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
            self.small[index as usize] = number + 1;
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
