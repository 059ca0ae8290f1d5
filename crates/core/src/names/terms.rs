//! Many short strings in one allocation.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// A list of strings, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms {
    text: String,
    /// Term `i` is `text[starts[i]..starts[i + 1]]`.
    starts: Vec<u64>,
}

impl Default for Terms {
    fn default() -> Self {
        Self {
            text: String::new(),
            starts: vec![0],
        }
    }
}

impl Terms {
    /// The number of terms.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no term.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Term `number`, which must be below [`len`](Self::len).
    #[inline]
    pub fn get(&self, number: u32) -> &str {
        &self.text[self.span(number)]
    }

    /// Appends a term.
    #[inline]
    pub fn push(&mut self, term: &str) {
        self.text.push_str(term);
        self.starts.push(self.text.len() as u64);
    }

    /// Keeps only the first `count` terms, of which there must be so many.
    pub fn truncate(&mut self, count: usize) {
        self.text.truncate(self.starts[count] as usize);
        self.starts.truncate(count + 1);
    }

    /// Removes all terms and keeps the memory.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// The terms in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len() as u32).map(|number| self.get(number))
    }

    #[inline]
    fn bytes(&self, number: u32) -> &[u8] {
        &self.text.as_bytes()[self.span(number)]
    }

    #[inline]
    fn span(&self, number: u32) -> std::ops::Range<usize> {
        self.starts[number as usize] as usize..self.starts[number as usize + 1] as usize
    }
}

impl<S: AsRef<str>> FromIterator<S> for Terms {
    fn from_iter<I: IntoIterator<Item = S>>(terms: I) -> Self {
        let mut list = Self::default();
        for term in terms {
            list.push(term.as_ref());
        }
        list
    }
}

/// A term of up to this many bytes is its own [`Key`], so that finding it costs one trip to memory
/// and not three.
const SHORT: usize = 11;

/// A short term with its length; of a longer one, the start and the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
struct Key {
    /// The first 8 bytes.
    head: u64,
    /// The last 3 bytes, and the length in the top byte.
    tail: u32,
}

impl Key {
    #[inline]
    fn of(term: &[u8]) -> Self {
        let length = (term.len().min(SHORT + 1) as u32) << 24;
        if let Some(&start) = term.first_chunk::<8>()
            && let Some(&end) = term.last_chunk::<4>()
        {
            return Self {
                head: u64::from_le_bytes(start),
                tail: u32::from_le_bytes(end) >> 8 | length,
            };
        }
        // Of 4 to 7 bytes, the first 4 and the last 4 overlap and cover them all.
        if let Some(&start) = term.first_chunk::<4>()
            && let Some(&end) = term.last_chunk::<4>()
        {
            let start = u64::from(u32::from_le_bytes(start));
            let end = u64::from(u32::from_le_bytes(end));
            return Self {
                head: start | end << 32,
                tail: length,
            };
        }
        let mut head = 0;
        for &byte in term {
            head = head << 8 | u64::from(byte);
        }
        Self { head, tail: length }
    }

    #[inline]
    fn is_whole(self) -> bool {
        self.tail >> 24 <= SHORT as u32
    }

    #[inline]
    fn hash<'a>(self, hasher: &RandomState, term: impl FnOnce() -> &'a [u8]) -> u64 {
        if self.is_whole() {
            hasher.hash_one((self.head, self.tail))
        } else {
            hasher.hash_one(term())
        }
    }
}

/// Numbers distinct strings in the order in which they first come.
#[derive(Clone, Debug, Default)]
pub struct TermMap {
    terms: Terms,
    numbers: HashTable<(Key, u32)>,
    hasher: RandomState,
}

impl TermMap {
    /// The number of `term`, if it has one.
    #[inline]
    pub fn get(&self, term: &str) -> Option<u32> {
        let term = term.as_bytes();
        let key = Key::of(term);
        let is_term = |&(other, number): &(Key, u32)| {
            other == key && (key.is_whole() || self.terms.bytes(number) == term)
        };
        self.numbers
            .find(key.hash(&self.hasher, || term), is_term)
            .map(|&(_, number)| number)
    }

    /// The number of `term`, which is the next free one if it is new.
    #[inline]
    pub fn insert(&mut self, term: &str) -> u32 {
        self.get(term).unwrap_or_else(|| self.insert_new(term))
    }

    #[inline(never)]
    fn insert_new(&mut self, term: &str) -> u32 {
        let number = self.terms.len() as u32;
        let entry = (Key::of(term.as_bytes()), number);
        self.terms.push(term);
        let hash_of =
            |&(key, number): &(Key, u32)| key.hash(&self.hasher, || self.terms.bytes(number));
        self.numbers.insert_unique(hash_of(&entry), entry, hash_of);
        number
    }

    /// The terms, by number.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The terms, by number.
    pub fn into_terms(self) -> Terms {
        self.terms
    }

    /// Forgets all terms and keeps the memory.
    pub fn clear(&mut self) {
        self.terms.clear();
        self.numbers.clear();
    }
}

impl From<&Terms> for TermMap {
    fn from(terms: &Terms) -> Self {
        let mut map = Self {
            numbers: HashTable::with_capacity(terms.len()),
            ..Self::default()
        };
        for term in terms.iter() {
            map.insert(term);
        }
        map
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_that_differ_in_any_byte_or_in_length_are_apart() {
        let mut terms = Vec::new();
        for length in 0..30 {
            terms.push("\0".repeat(length));
            for at in 0..length {
                let mut marked = "\0".repeat(length);
                marked.replace_range(at..=at, "x");
                terms.push(marked);
            }
        }
        let mut map = TermMap::default();
        // The first pass numbers them, and the second finds them.
        for _ in 0..2 {
            for (number, term) in terms.iter().enumerate() {
                assert_eq!(map.insert(term) as usize, number);
            }
        }
    }
}
