//! The strongest weights of each long column, in 32 bits with their labels.

use irsmd_core::{HugeTable, MAX_LABELS};

use irsmd_core::Classifier;

/// The weights that are kept of each column.
pub(super) const STRONGEST: usize = 192;
/// A rough weight is a float whose low bits give way to its label. It is right to within 2%.
const LABEL_BITS: u32 = (MAX_LABELS as u32).next_power_of_two() - 1;
const IN_A_CACHE_LINE: usize = 16;

/// For each long column, the rough weights that add most for values of one sign.
#[derive(Debug)]
pub(super) struct Strongest(HugeTable<[u32; STRONGEST]>);

impl Strongest {
    /// `places` numbers the `count` long columns, which have at least [`STRONGEST`] weights each.
    pub(super) fn new(classifiers: &[Classifier], places: &[u32], count: usize, sign: f32) -> Self {
        let mut pools = HugeTable::<[u32; 2 * STRONGEST]>::zeroed(count);
        let pools = &mut pools[..];
        // For each pool: its length, and the strength that a weight needs to enter it.
        let mut states = vec![(0u32, f32::NEG_INFINITY); count];
        let mut entering = Vec::new();
        for (classifier, label) in classifiers.iter().zip(0..) {
            // No branch on the weight, since it cannot be predicted.
            entering.resize(classifier.weights.len().max(entering.len()), (0, 0));
            let mut entered = 0;
            for (column, weight) in classifier.entries() {
                let place = places[column as usize] as usize;
                let floor = states.get(place).map_or(f32::INFINITY, |state| state.1);
                entering[entered] = (place, weight.to_bits() & !LABEL_BITS | label);
                entered += usize::from(sign * weight > floor);
            }
            for &(place, rough) in &entering[..entered] {
                let (length, floor) = &mut states[place];
                pools[place][*length as usize] = rough;
                *length += 1;
                if *length as usize == 2 * STRONGEST {
                    *floor = move_strongest_first(&mut pools[place], sign);
                    *length = STRONGEST as u32;
                }
            }
        }

        let mut table = HugeTable::<[u32; STRONGEST]>::zeroed(count);
        for ((list, pool), (length, _)) in table.iter_mut().zip(pools).zip(states) {
            move_strongest_first(&mut pool[..length as usize], sign);
            list.copy_from_slice(&pool[..STRONGEST]);
        }
        Self(table)
    }

    /// Reads a number in each cache line of the column at `place`.
    #[inline]
    pub(super) fn touch(&self, place: u32) -> u32 {
        let lines = self.0[place as usize].as_chunks::<IN_A_CACHE_LINE>().0;
        lines.iter().fold(0, |touched, line| touched ^ line[0])
    }

    /// Adds the weights of the column at `place`, times `value`, to their labels' scores.
    #[inline]
    pub(super) fn add(&self, place: u32, value: f32, scores: &mut [f32]) {
        for &rough in &self.0[place as usize] {
            scores[(rough & LABEL_BITS) as usize] += f32::from_bits(rough) * value;
        }
    }
}

/// Returns the strength of the weakest among the [`STRONGEST`].
fn move_strongest_first(pool: &mut [u32], sign: f32) -> f32 {
    let strength = |rough: u32| sign * f32::from_bits(rough);
    let falling = |&left: &u32, &right: &u32| strength(right).total_cmp(&strength(left));
    strength(*pool.select_nth_unstable_by(STRONGEST - 1, falling).1)
}
