//! Finds the tokens that a text repeats, so that each is cut into pieces only once.

#[derive(Default)]
pub(super) struct Repeats {
    /// At a key's first place, how often it comes; 0 at its other places.
    pub counts: Vec<u32>,
    /// A hash table of first places. 0 is an empty slot.
    slots: Vec<u32>,
}

impl Repeats {
    /// Counts all `keys` but the first, whose place serves as a sentinel.
    #[inline]
    pub(super) fn count(&mut self, keys: &mut [u64]) {
        let size = (2 * keys.len()).next_power_of_two();
        self.slots.clear();
        self.slots.resize(size, 0);
        self.counts.clear();
        self.counts.resize(keys.len(), 0);
        let (slots, counts) = (&mut self.slots[..], &mut self.counts[..]);
        let uncounted = keys[0];
        for place in 1..keys.len() {
            let key = keys[place];
            // An empty slot then matches too, which spares a branch that could not be predicted.
            keys[0] = key;
            let mut slot = (key >> 32) as usize & (size - 1);
            while keys[slots[slot] as usize] != key {
                slot = (slot + 1) & (size - 1);
            }
            let first =
                std::hint::select_unpredictable(slots[slot] == 0, place as u32, slots[slot]);
            slots[slot] = first;
            counts[first as usize] += 1;
        }
        keys[0] = uncounted;
    }
}
