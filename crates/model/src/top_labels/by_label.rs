//! The weights of the long columns, label after label, so that any one is found in two loads.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};
use irsmd_core::HugeTable;
use rayon::prelude::*;

use irsmd_core::Classifier;

/// Which of 32 long columns have a weight for a label.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Word {
    bits: u32,
    /// The label's weights in the long columns before these.
    before: u32,
}

#[derive(Debug)]
pub(super) struct ByLabel {
    bitmaps: HugeTable<Word>,
    words_per_label: usize,
    /// Each label has a zero, and then its weights in the order of their columns' places.
    weights: HugeTable<f32>,
    starts: Vec<usize>,
}

/// The weights of one label in the long columns.
pub(super) struct LabelWeights<'a> {
    bitmap: &'a [Word],
    weights: &'a [f32],
}

impl ByLabel {
    /// `places` numbers the `count` long columns.
    pub(super) fn new(classifiers: &[Classifier], places: &[u32], count: usize) -> Self {
        let mut starts = vec![0];
        for (label, classifier) in classifiers.iter().enumerate() {
            // Room for all its weights spares a count of those in long columns.
            starts.push(starts[label] + 1 + classifier.weights.len());
        }
        let mut weights = HugeTable::zeroed(starts[classifiers.len()]);
        let mut rooms = Vec::new();
        let mut rest = &mut weights[..];
        for classifier in classifiers {
            let room;
            (room, rest) = rest.split_at_mut(1 + classifier.weights.len());
            rooms.push(room);
        }

        let words_per_label = count / 32 + 1;
        let mut bitmaps = HugeTable::zeroed(classifiers.len() * words_per_label);
        // The weights of the short columns all land here, past the last word.
        let dump = 32 * words_per_label;
        let labels = bitmaps.par_chunks_mut(words_per_label).zip(rooms);
        labels.zip(classifiers).for_each_init(
            || vec![0.0; dump + 1],
            |by_place, ((bitmap, room), classifier)| {
                for (column, weight) in classifier.entries() {
                    by_place[dump.min(places[column as usize] as usize)] = weight;
                }
                pack(by_place, bitmap, &mut room[1..]);
            },
        );
        Self {
            bitmaps,
            words_per_label,
            weights,
            starts,
        }
    }

    #[inline]
    pub(super) fn of(&self, label: u32) -> LabelWeights<'_> {
        let label = label as usize;
        LabelWeights {
            bitmap: &self.bitmaps[label * self.words_per_label..][..self.words_per_label],
            weights: &self.weights[self.starts[label]..self.starts[label + 1]],
        }
    }
}

impl LabelWeights<'_> {
    /// Where the weight of the column at `place` lies.
    #[inline]
    pub(super) fn find(&self, place: u32) -> u32 {
        let word = self.bitmap[place as usize / 32];
        let bit = 1 << (place % 32);
        let at = 1 + word.before + (word.bits & (bit - 1)).count_ones();
        // A branch here could not be predicted, and would hold up the loads that follow.
        select_unpredictable(word.bits & bit != 0, at, 0)
    }

    #[inline]
    pub(super) fn at(&self, found: u32) -> f32 {
        self.weights[found as usize]
    }
}

/// Moves the weights that are not zero from `by_place` to `weights`, and marks them in `bitmap`.
fn pack(by_place: &mut [f32], bitmap: &mut [Word], weights: &mut [f32]) {
    let mut count = 0;
    for (word, some) in bitmap.iter_mut().zip(by_place.as_chunks_mut::<32>().0) {
        word.before = count as u32;
        for (at, &weight) in some.iter().enumerate() {
            word.bits |= u32::from(weight != 0.0) << at;
        }
        let mut left = word.bits;
        while left != 0 {
            weights[count] = std::mem::take(&mut some[left.trailing_zeros() as usize]);
            count += 1;
            left &= left - 1;
        }
    }
}
