//! Which row each step takes.
//!
//! Rows are drawn a round at a time, from a generator seeded by the seed and the round's number.
//! The row of any step thus follows from the step's number alone, and a checkpoint needs no
//! generator state.
//!
//! That makes the sequence part of the checkpoint format: a stored run goes on as it began only if
//! every step draws the same row. So `below` and `shuffle` are written here and not taken from
//! `rand`, whose ranges and shuffles may change between its releases. A test pins the sequence.

use std::ops::Range;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

/// The draws in a round of independent draws, which has no natural length.
const IID_ROUND: usize = 1 << 14;

/// The order of the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    /// Independent uniform draws, as in the paper.
    Iid,
    /// A new permutation each epoch.
    Shuffle,
    /// A window takes one block of consecutive rows from each stratum of the file, so that it
    /// mirrors a sorted file too, and shuffles their rows. Each epoch starts at a random block of
    /// each stratum, and reads on from there.
    Blocks {
        /// The rows in a block.
        rows: u32,
        /// The blocks in a window.
        strata: u16,
    },
}

/// The paper's two independent samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// `ξ`, for the loss.
    Loss,
    /// `ξ̃`, for the penalty.
    Penalty,
}

impl Stream {
    /// The generator of a round. The two streams lie 2¹²⁸ draws apart.
    pub fn generator(self, seed: u64, round: u64) -> Xoshiro256PlusPlus {
        let mixed_seed = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(mixed_seed.wrapping_add(round));
        if self == Self::Penalty {
            generator.jump();
        }
        generator
    }
}

/// Draws row numbers.
#[derive(Clone, Debug)]
pub struct Sampler {
    rows: usize,
    order: Order,
    seed: u64,
    stream: Stream,
    next_round: u64,
    drawn: Vec<u32>,
    taken: usize,
}

impl Sampler {
    /// A sampler over `rows > 0` rows, whose first row is that of `step`.
    pub fn new(rows: u32, order: Order, seed: u64, stream: Stream, step: u64) -> Self {
        let mut sampler = Self {
            rows: rows as usize,
            order,
            seed,
            stream,
            next_round: 0,
            drawn: Vec::new(),
            taken: 0,
        };
        let period = if order == Order::Iid {
            IID_ROUND as u64
        } else {
            u64::from(rows)
        };
        sampler.next_round = step / period * sampler.rounds_per_epoch();
        let mut skipped = (step % period) as usize;
        if matches!(order, Order::Blocks { .. }) {
            // An epoch has many rounds here. Pass over those that ended before `step`.
            loop {
                let blocks = sampler.blocks_of(sampler.next_round);
                let round_rows: usize = blocks.iter().map(Range::len).sum();
                if skipped < round_rows {
                    break;
                }
                skipped -= round_rows;
                sampler.next_round += 1;
            }
        }
        sampler.draw_round();
        sampler.taken = skipped;
        sampler
    }

    /// The rows of the next steps: at least one, and at most `most`.
    pub fn take(&mut self, most: usize) -> &[u32] {
        let count = self.left_in_round().min(most);
        let start = self.taken;
        self.taken += count;
        &self.drawn[start..self.taken]
    }

    /// How many rows the round of the next step still has: at least one.
    pub fn left_in_round(&mut self) -> usize {
        while self.taken == self.drawn.len() {
            self.draw_round();
        }
        self.drawn.len() - self.taken
    }

    /// The number of the round that is being handed out.
    pub fn round(&self) -> u64 {
        self.next_round - 1
    }

    /// The blocks of `round`, for reading ahead. None unless the order is by blocks.
    pub fn blocks_of(&self, round: u64) -> Vec<Range<usize>> {
        let Order::Blocks { rows: size, strata } = self.order else {
            return Vec::new();
        };
        let size = size as usize;
        let windows = self.rounds_per_epoch() as usize;
        let epoch = round / windows as u64;
        let window = (round % windows as u64) as usize;
        // The rounds' generators count up from zero, so the epochs' count down from the top.
        let mut generator = self.stream.generator(self.seed, !epoch);
        let mut blocks = Vec::with_capacity(strata.into());
        for stratum in 0..usize::from(strata) {
            let epoch_start = below(windows, &mut generator);
            let place = (epoch_start + window) % windows;
            let first = (stratum * windows + place) * size;
            let block = first..self.rows.min(first + size);
            if !block.is_empty() {
                blocks.push(block);
            }
        }
        blocks
    }

    fn rounds_per_epoch(&self) -> u64 {
        match self.order {
            Order::Blocks { rows, strata } => {
                let blocks = self.rows.div_ceil(rows as usize);
                blocks.div_ceil(strata.into()) as u64
            }
            Order::Iid | Order::Shuffle => 1,
        }
    }

    fn draw_round(&mut self) {
        let mut generator = self.stream.generator(self.seed, self.next_round);
        self.drawn.clear();
        match self.order {
            Order::Iid => {
                let draws = (0..IID_ROUND).map(|_| below(self.rows, &mut generator) as u32);
                self.drawn.extend(draws);
            }
            Order::Shuffle => {
                self.drawn.extend(0..self.rows as u32);
                shuffle(&mut self.drawn, &mut generator);
            }
            Order::Blocks { .. } => {
                for block in self.blocks_of(self.next_round) {
                    self.drawn.extend(block.start as u32..block.end as u32);
                }
                shuffle(&mut self.drawn, &mut generator);
            }
        }
        self.next_round += 1;
        self.taken = 0;
    }
}

/// Uniform on `0..bound`, to within `bound/2⁶⁴`.
#[inline]
pub(crate) fn below(bound: usize, generator: &mut Xoshiro256PlusPlus) -> usize {
    ((u128::from(generator.next_u64()) * bound as u128) >> 64) as usize
}

/// Fisher–Yates, from the front.
fn shuffle<T>(items: &mut [T], generator: &mut Xoshiro256PlusPlus) {
    for last in 1..items.len() {
        items.swap(last, below(last + 1, generator));
    }
}
