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

    /// Removes all terms and keeps the memory.
    pub fn clear(&mut self) {
        self.text.clear();
        self.starts.truncate(1);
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
        terms.into_iter().for_each(|term| list.push(term.as_ref()));
        list
    }
}

/// A term of up to this many bytes is its own [`Key`], so that finding it costs one trip to memory
/// and not three.
const SHORT: usize = 11;

/// A short term with its length; of a longer one, the start and the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
struct Key(u64, u32);

impl Key {
    #[inline]
    fn of(term: &[u8]) -> Self {
        let length = (term.len().min(SHORT + 1) as u32) << 24;
        let four = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes);
        match (
            term.first_chunk(),
            term.first_chunk().zip(term.last_chunk()),
        ) {
            (Some(&start), Some((_, end))) => {
                Self(u64::from_le_bytes(start), four(end) >> 8 | length)
            }
            (_, Some((start, end))) => {
                Self(u64::from(four(start)) | u64::from(four(end)) << 32, length)
            }
            _ => Self(
                term.iter().fold(0, |key, &byte| key << 8 | u64::from(byte)),
                length,
            ),
        }
    }

    #[inline]
    fn is_whole(self) -> bool {
        self.1 >> 24 <= SHORT as u32
    }

    #[inline]
    fn hash<'a>(self, hasher: &RandomState, term: impl FnOnce() -> &'a [u8]) -> u64 {
        if self.is_whole() {
            hasher.hash_one((self.0, self.1))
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
        let (term, key) = (term.as_bytes(), Key::of(term.as_bytes()));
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
        let Self {
            terms,
            numbers,
            hasher,
        } = self;
        let entry = (Key::of(term.as_bytes()), terms.len() as u32);
        terms.push(term);
        let hash = |&(key, number): &(Key, u32)| key.hash(hasher, || terms.bytes(number));
        numbers.insert_unique(hash(&entry), entry, hash);
        entry.1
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
        let with_mark = |length: usize| {
            (0..=length).map(move |at| {
                (0..length)
                    .map(|i| if i == at { 'x' } else { '\0' })
                    .collect()
            })
        };
        let (terms, mut map): (Vec<String>, _) =
            ((0..30).flat_map(with_mark).collect(), TermMap::default());
        for _ in 0..2 {
            assert!(
                terms
                    .iter()
                    .map(|term| map.insert(term))
                    .eq(0..terms.len() as u32)
            );
        }
    }
}
