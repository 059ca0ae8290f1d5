//! Counts the rows that have each key: exactly, on all threads, and in bounded memory.
//!
//! The top bits of a key choose one of many tables, each under a lock of its own. A table that is
//! full moves to a temporary file, and the tables are added up one by one at the end.

use std::cmp::Reverse;
use std::fs::File;
use std::hint::black_box;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashSet;
use rayon::prelude::*;

const TABLE_BITS: u32 = 8;
const TABLES: usize = 1 << TABLE_BITS;
/// All tables together then take 256 MB, for 12 million keys.
const MOST_SLOTS: usize = 1 << 16;

/// The keys of some rows on their way to the tables, each with its row's number.
pub(super) struct Pending {
    by_table: Vec<Vec<(u64, u32)>>,
    rows: u32,
}

impl Default for Pending {
    fn default() -> Self {
        Self {
            by_table: vec![Vec::new(); TABLES],
            rows: 0,
        }
    }
}

impl Pending {
    #[inline]
    pub(super) fn add_row(&mut self, keys: impl Iterator<Item = u64>) {
        let (row, by_table) = (self.rows, &mut self.by_table[..TABLES]);
        for key in keys {
            by_table[table_of(key)].push((key, row));
        }
        self.rows += 1;
    }
}

fn table_of(key: u64) -> usize {
    (key >> (u64::BITS - TABLE_BITS)) as usize
}

#[derive(Clone, Copy, Default)]
struct Slot {
    key: u64,
    /// 0 if the slot is empty.
    rows: u32,
    /// The latest row that had the key, so that no row counts twice.
    latest_row: u32,
}

/// Open addressing, at most three quarters full.
#[derive(Default)]
struct Table {
    slots: Vec<Slot>,
    keys: usize,
    /// The rows that this table has heard of.
    rows: u32,
    /// The start and the number of the keys of each earlier filling, in the file.
    spilled: Vec<(u64, usize)>,
}

impl Table {
    /// The slots that `more` keys need beside those that are here.
    fn slots_for(&self, more: usize) -> usize {
        ((self.keys + more) * 4 / 3 + 1).next_power_of_two()
    }

    fn reserve(&mut self, more: usize) {
        let wanted = self.slots_for(more);
        if wanted <= self.slots.len() {
            return;
        }
        let earlier = std::mem::replace(&mut self.slots, vec![Slot::default(); wanted]);
        for slot in earlier.into_iter().filter(|slot| slot.rows > 0) {
            *slot_of(slot.key, &mut self.slots) = slot;
        }
    }

    /// The keys of a row come together.
    fn add_rows(&mut self, keys: &[(u64, u32)], rows: u32) {
        let slots = &mut self.slots[..];
        // A loop that only touches the slots has many of them on their way at once.
        let mut touched = 0;
        for &(key, _) in keys {
            touched ^= slots[home_of(key, slots.len())].rows;
        }
        black_box(touched);
        for &(key, row) in keys {
            let row = self.rows.wrapping_add(row);
            let slot = slot_of(key, slots);
            let is_new = slot.rows == 0;
            self.keys += usize::from(is_new);
            slot.rows += u32::from(is_new | (slot.latest_row != row));
            slot.key = key;
            slot.latest_row = row;
        }
        self.rows = self.rows.wrapping_add(rows);
    }

    fn add_counted(&mut self, key: u64, rows: u32) {
        self.reserve(1);
        let slot = slot_of(key, &mut self.slots);
        if slot.rows == 0 {
            self.keys += 1;
            slot.key = key;
            slot.latest_row = self.rows.wrapping_sub(1);
        }
        slot.rows = slot.rows.saturating_add(rows);
    }

    fn counts(&self) -> impl Iterator<Item = (u64, u32)> {
        let filled = self.slots.iter().filter(|slot| slot.rows > 0);
        filled.map(|slot| (slot.key, slot.rows))
    }

    fn spill(&mut self, file: &Mutex<Option<File>>) -> io::Result<()> {
        let pairs = self.counts().map(|(key, rows)| [key, rows.into()]);
        let pairs: Vec<[u64; 2]> = pairs.collect();
        let mut file = lock(file);
        let file = match &mut *file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(bytemuck::cast_slice(&pairs))?;
        self.spilled.push((start, pairs.len()));
        self.slots.fill(Slot::default());
        self.keys = 0;
        Ok(())
    }

    fn take_back_spilled(&mut self, file: &Mutex<Option<File>>) -> io::Result<()> {
        for (start, count) in std::mem::take(&mut self.spilled) {
            let mut pairs = vec![[0u64; 2]; count];
            if let Some(file) = &mut *lock(file) {
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(bytemuck::cast_slice_mut(&mut pairs))?;
            }
            self.reserve(count);
            for [key, rows] in pairs {
                self.add_counted(key, rows as u32);
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn home_of(key: u64, slots: usize) -> usize {
    (key >> 16) as usize & (slots - 1)
}

/// The slot that has `key`, or the empty one that it would take.
#[inline(always)]
fn slot_of(key: u64, slots: &mut [Slot]) -> &mut Slot {
    let mut place = home_of(key, slots.len());
    // A product in place of two tests, since only their joint outcome can be predicted.
    while u128::from(slots[place].key ^ key) * u128::from(slots[place].rows) != 0 {
        place = (place + 1) & (slots.len() - 1);
    }
    &mut slots[place]
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct KeyCounts {
    tables: Vec<Mutex<Table>>,
    most_slots: usize,
    file: Mutex<Option<File>>,
    /// Of writing the file. Counting ends there.
    failure: Mutex<Option<io::Error>>,
}

impl Default for KeyCounts {
    fn default() -> Self {
        Self {
            tables: (0..TABLES).map(|_| Mutex::default()).collect(),
            most_slots: MOST_SLOTS,
            file: Mutex::default(),
            failure: Mutex::default(),
        }
    }
}

impl KeyCounts {
    /// Leaves `pending` empty.
    pub(super) fn add(&self, pending: &mut Pending) {
        for (table, keys) in self.tables.iter().zip(&mut pending.by_table) {
            if keys.is_empty() {
                continue;
            }
            let mut table = lock(table);
            let is_full = table.keys > 0 && table.slots_for(keys.len()) > self.most_slots;
            if is_full && let Err(cause) = table.spill(&self.file) {
                *lock(&self.failure) = Some(cause);
            } else {
                table.reserve(keys.len());
                table.add_rows(keys, pending.rows);
            }
            keys.clear();
        }
        pending.rows = 0;
    }

    /// Adds keys that were counted elsewhere, each with its rows.
    pub(super) fn add_counted(&self, counts: impl Iterator<Item = (u64, u32)>) {
        for (key, rows) in counts.filter(|&(_, rows)| rows > 0) {
            lock(&self.tables[table_of(key)]).add_counted(key, rows);
        }
    }

    /// The number of distinct keys; or, once a table has been full, millions that there are at least.
    pub(super) fn least_terms(&self) -> usize {
        let of_table = |table| {
            let table: MutexGuard<'_, Table> = lock(table);
            let spilled = table.spilled.iter().map(|&(_, count)| count);
            spilled.fold(table.keys, usize::max)
        };
        self.tables.iter().map(of_table).sum()
    }

    /// The `most` commonest keys of those that are in `least_rows`, the commonest first; and how
    /// many those are. The `favoured` keys that occur at all come before them.
    pub(super) fn commonest(
        self,
        least_rows: u32,
        most: usize,
        favoured: &HashSet<u64>,
    ) -> io::Result<(Vec<u64>, usize)> {
        if let Some(cause) = lock(&self.failure).take() {
            return Err(cause);
        }
        let most = most.saturating_add(favoured.len());
        type Ranked = Vec<(Reverse<u32>, u64)>;
        let keep_best = |ranked: &mut Ranked| {
            if ranked.len() > most {
                ranked.select_nth_unstable(most);
                ranked.truncate(most);
            }
        };
        let of_table = |table: Mutex<Table>| -> io::Result<(Ranked, usize)> {
            let mut table = table.into_inner().unwrap_or_else(PoisonError::into_inner);
            table.take_back_spilled(&self.file)?;
            let rank = |(key, rows): (u64, u32)| {
                let lead = u32::from(favoured.contains(&key)) << 31;
                (Reverse(rows.saturating_add(lead)), key)
            };
            let is_common = |&(Reverse(rows), _): &(Reverse<u32>, u64)| rows >= least_rows;
            let ranked: Ranked = table.counts().map(rank).filter(is_common).collect();
            let count = ranked.len();
            Ok((ranked, count))
        };
        let join = |(mut ranked, count): (Ranked, usize), (others, more): (Ranked, usize)| {
            ranked.extend(others);
            if ranked.len() / 2 > most {
                keep_best(&mut ranked);
            }
            Ok((ranked, count + more))
        };
        let tables = self.tables.into_par_iter().map(of_table);
        let (mut ranked, count) = tables.try_reduce(Default::default, join)?;
        keep_best(&mut ranked);
        ranked.par_sort_unstable();
        Ok((ranked.into_iter().map(|(_, key)| key).collect(), count))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn the_counts_are_exact_in_any_order_and_when_tables_spill() {
        let key = |number: u64| number.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let row =
            |row: u64| (0..60).map(move |at| key((row * 31 + at * at) % (1 + 997 * (at % 30))));
        let mut plain = BTreeMap::<u64, u32>::new();
        for number in 0..900 {
            for key in row(number).collect::<BTreeSet<_>>() {
                *plain.entry(key).or_default() += 1;
            }
        }
        plain.retain(|_, rows| *rows >= 2);
        let mut wanted: Vec<u64> = plain.keys().copied().collect();
        wanted.sort_by_key(|key| Reverse(plain[key]));
        wanted.truncate(3000);

        for (most_slots, stride) in [(MOST_SLOTS, 1), (16, 7)] {
            let counts = KeyCounts {
                most_slots,
                ..KeyCounts::default()
            };
            let mut pending = Pending::default();
            for number in 0..900 {
                pending.add_row(row(number * stride % 900));
                if number % 10 == 9 {
                    counts.add(&mut pending);
                }
            }
            assert_eq!(lock(&counts.file).is_some(), most_slots == 16);
            let found = counts.commonest(2, 3000, &HashSet::default()).unwrap();
            assert_eq!(found, (wanted.clone(), plain.len()));
        }
    }
}
