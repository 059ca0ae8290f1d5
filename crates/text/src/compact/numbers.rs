//! Numbers terms as they come. A run is kept as the numbers of its two parts, so no string is
//! joined until the vocabulary is chosen.

use hashbrown::HashTable;
use irsmd_data::NO_COLUMN;

use super::key::{TermKind, key_of, key_of_run};
use super::terms::{LONGEST_RUN, Sink};

#[derive(Clone, Copy)]
enum Origin {
    /// `length` bytes of `texts` from `start`.
    Piece {
        kind: TermKind,
        length: u8,
        start: u64,
    },
    Run {
        first: u32,
        last: u32,
    },
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry {
    key: u64,
    number: u32,
}

#[derive(Default)]
pub(crate) struct TermNumbers {
    table: HashTable<Entry>,
    /// By number.
    terms: Vec<(u64, Origin)>,
    texts: Vec<u8>,
}

impl TermNumbers {
    pub(crate) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(crate) fn clear(&mut self) {
        self.table.clear();
        self.terms.clear();
        self.texts.clear();
    }

    #[inline(always)]
    fn get(&self, key: u64) -> Option<u32> {
        self.table
            .find(key, |entry| { entry.key } == key)
            .map(|entry| entry.number)
    }

    fn add(&mut self, key: u64, origin: Origin) -> u32 {
        let number = self.terms.len() as u32;
        self.terms.push((key, origin));
        self.table
            .insert_unique(key, Entry { key, number }, |entry| entry.key);
        number
    }

    /// `text` is at most a word or 16 characters, so its length fits a byte.
    fn add_piece(&mut self, key: u64, kind: TermKind, text: &[u8]) -> u32 {
        let start = self.texts.len() as u64;
        self.texts.extend_from_slice(text);
        self.add(
            key,
            Origin::Piece {
                kind,
                length: text.len() as u8,
                start,
            },
        )
    }

    /// The number of the term with this `name`, which is the next free one if it is new.
    pub(crate) fn insert_name(&mut self, name: &str) -> u32 {
        let (kind, text) = TermKind::parse(name);
        let mut list = Vec::new();
        let mut sink = Occurrences {
            numbers: self,
            list: &mut list,
        };
        if kind != TermKind::Run {
            return sink.piece(key_of(kind, text.as_bytes()), kind, text.as_bytes());
        }
        let mut run = None;
        for token in text.splitn(LONGEST_RUN, ' ') {
            let last_key = key_of(TermKind::Token, token.as_bytes());
            let last = sink.boundary(last_key, token);
            run = Some(match run {
                None => (last_key, last),
                Some((first_key, first)) => {
                    let key = key_of_run(first_key, last_key);
                    (key, sink.run(key, first, last))
                }
            });
        }
        run.map_or(NO_COLUMN, |(_, number)| number)
    }

    fn text(&self, start: u64, length: u8) -> &[u8] {
        &self.texts[start as usize..][..length.into()]
    }

    /// The number here of each term of `other`. Past `limit` terms, a new one gets [`NO_COLUMN`].
    /// Runs, which are the most and the rarest, stop at three quarters of that, so that late words
    /// still find room.
    pub(crate) fn absorb(&mut self, other: &Self, limit: usize) -> Vec<u32> {
        // A loop of its own, in which the trips to memory overlap.
        let mut numbers: Vec<u32> = other
            .terms
            .iter()
            .map(|&(key, _)| self.get(key).unwrap_or(NO_COLUMN))
            .collect();
        for (at, &(key, origin)) in other.terms.iter().enumerate() {
            if numbers[at] != NO_COLUMN {
                continue;
            }
            match origin {
                Origin::Piece {
                    kind,
                    length,
                    start,
                } if self.len() < limit => {
                    numbers[at] = self.add_piece(key, kind, other.text(start, length));
                }
                // Its parts came before it, while there was even more room, so they have numbers.
                Origin::Run { first, last } if self.len() < limit / 4 * 3 => {
                    let run = Origin::Run {
                        first: numbers[first as usize],
                        last: numbers[last as usize],
                    };
                    numbers[at] = self.add(key, run);
                }
                _ => {}
            }
        }
        numbers
    }

    /// Appends the name of term `number`.
    pub(crate) fn write_name(&self, number: u32, name: &mut String) {
        match self.terms[number as usize].1 {
            Origin::Piece {
                kind,
                length,
                start,
            } => {
                let (before, after) = kind.marks();
                name.push_str(before);
                name.push_str(&String::from_utf8_lossy(self.text(start, length)));
                name.push_str(after);
            }
            Origin::Run { first, last } => {
                self.write_name(first, name);
                name.push(' ');
                self.write_name(last, name);
            }
        }
    }
}

/// Lists the number of each occurrence.
pub(crate) struct Occurrences<'a> {
    pub numbers: &'a mut TermNumbers,
    pub list: &'a mut Vec<u32>,
}

impl Sink for Occurrences<'_> {
    type Id = u32;

    #[inline(always)]
    fn piece(&mut self, key: u64, kind: TermKind, text: &[u8]) -> u32 {
        let number = self
            .numbers
            .get(key)
            .unwrap_or_else(|| self.numbers.add_piece(key, kind, text));
        self.list.push(number);
        number
    }

    #[inline(always)]
    fn run(&mut self, key: u64, first: u32, last: u32) -> u32 {
        let number = self
            .numbers
            .get(key)
            .unwrap_or_else(|| self.numbers.add(key, Origin::Run { first, last }));
        self.list.push(number);
        number
    }

    fn boundary(&mut self, key: u64, name: &str) -> u32 {
        self.numbers.get(key).unwrap_or_else(|| {
            self.numbers
                .add_piece(key, TermKind::Token, name.as_bytes())
        })
    }
}
