//! What takes the terms of a text.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// Before [`Keys`] grows past this many, it merges the equal ones.
const MANY_KEYS: usize = 1 << 20;

/// A term may come several times. Its counts add up.
pub(crate) trait TermSink {
    /// Takes a term, unless its `count` is 0. `write_name` appends its name.
    fn term(&mut self, key: u64, count: u32, write_name: impl FnOnce(&mut String));

    /// At most so many terms come before the next call.
    fn expect(&mut self, _terms: usize) {}
}

/// Collects the keys with their counts. Looking them up afterwards lets the trips to memory overlap.
#[derive(Default)]
pub(crate) struct Keys {
    room: Vec<(u64, u32)>,
    len: usize,
}

impl Keys {
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [(u64, u32)] {
        &mut self.room[..self.len]
    }

    #[cold]
    fn make_room(&mut self, terms: usize) {
        if self.len >= MANY_KEYS {
            self.merge_equal_keys();
        }
        let wanted = 2 * (self.len + terms);
        if self.room.len() < wanted {
            self.room.resize(wanted, (0, 0));
        }
    }

    /// Each key stays at its first place, with the sum of its counts.
    fn merge_equal_keys(&mut self) {
        let mut place_of = HashMap::<u64, u32>::new();
        let mut distinct = 0;
        for at in 0..self.len {
            let (key, count) = self.room[at];
            match place_of.entry(key) {
                Entry::Occupied(first) => self.room[*first.get() as usize].1 += count,
                Entry::Vacant(free) => {
                    free.insert(distinct as u32);
                    self.room[distinct] = (key, count);
                    distinct += 1;
                }
            }
        }
        self.len = distinct;
    }
}

impl TermSink for Keys {
    #[inline(always)]
    fn term(&mut self, key: u64, count: u32, _: impl FnOnce(&mut String)) {
        self.room[self.len] = (key, count);
        self.len += usize::from(count > 0);
    }

    #[inline(always)]
    fn expect(&mut self, terms: usize) {
        if self.room.len() < self.len + terms {
            self.make_room(terms);
        }
    }
}

/// Gives the names of the terms whose keys are wanted.
pub(crate) struct Naming<'a, Wanted, Give> {
    /// From a key to what `give` gets beside its name.
    pub wanted: Wanted,
    pub give: Give,
    pub name: &'a mut String,
}

impl<Wanted: FnMut(u64) -> Option<u32>, Give: FnMut(u32, &str)> TermSink
    for Naming<'_, Wanted, Give>
{
    #[inline(always)]
    fn term(&mut self, key: u64, count: u32, write_name: impl FnOnce(&mut String)) {
        if count > 0
            && let Some(number) = (self.wanted)(key)
        {
            self.name.clear();
            write_name(self.name);
            (self.give)(number, self.name);
        }
    }
}
