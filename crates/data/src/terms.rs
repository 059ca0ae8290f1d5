//! Many short strings in one allocation.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// A list of strings, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms {
    text: String,
    /// Term `i` is `text[starts[i]..starts[i + 1]]`.
    starts: Vec<u64>,
}

impl Default for Terms {
    fn default() -> Self {
        Self { text: String::new(), starts: vec![0] }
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

/// Numbers distinct strings in the order in which they first come.
#[derive(Clone, Debug, Default)]
pub struct TermMap {
    terms: Terms,
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl TermMap {
    /// The number of `term`, if it has one.
    #[inline]
    pub fn get(&self, term: &str) -> Option<u32> {
        let hash = self.hasher.hash_one(term.as_bytes());
        self.numbers.find(hash, |&number| self.terms.bytes(number) == term.as_bytes()).copied()
    }

    /// The number of `term`, which is the next free one if it is new.
    #[inline]
    pub fn insert(&mut self, term: &str) -> u32 {
        let Self { terms, numbers, hasher } = self;
        let is_term = |&number: &u32| terms.bytes(number) == term.as_bytes();
        match numbers.entry(hasher.hash_one(term.as_bytes()), is_term, |&number| hasher.hash_one(terms.bytes(number))) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(free) => {
                let number = *free.insert(terms.len() as u32).get();
                terms.push(term);
                number
            }
        }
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
        self.terms.text.clear();
        self.terms.starts.truncate(1);
        self.numbers.clear();
    }
}

impl From<&Terms> for TermMap {
    fn from(terms: &Terms) -> Self {
        let mut map = Self { numbers: HashTable::with_capacity(terms.len()), ..Self::default() };
        for term in terms.iter() {
            map.insert(term);
        }
        map
    }
}
