//! Finds rows that share most of their features, by Broder's MinHash.

use foldhash::HashMap;
use irsmd_constants::TABLE;
use irsmd_core::{Features, Row, entry_fingerprint};

const HASHES: usize = 48;
/// Two rows are compared if they agree in a whole band of so many hashes.
const BAND: usize = 4;

/// The least hashes of a row's features. Two rows agree in each as often as they share a feature.
#[derive(Clone)]
pub struct Sketch([u32; HASHES]);

impl Sketch {
    /// A term's value follows the length of its text, so only other values count.
    pub fn of(row: Row<'_>, features: &Features) -> Self {
        let values_count = !features.has_text() || !features.columns.is_empty();
        let mut least = [u32::MAX; HASHES];
        for (column, value) in row.entries() {
            let first = entry_fingerprint(column.into(), if values_count { value } else { 1.0 });
            let stride = entry_fingerprint(first.into(), 0.0);
            for (least, number) in least.iter_mut().zip(0u32..) {
                *least = first.wrapping_add(number.wrapping_mul(stride)).min(*least);
            }
        }
        Self(least)
    }

    fn is_near(&self, other: &Self) -> bool {
        let agreeing = self
            .0
            .iter()
            .zip(&other.0)
            .filter(|(own, theirs)| own == theirs);
        agreeing.count() as f64 >= TABLE.near_copy_share * HASHES as f64
    }

    fn bands(&self) -> impl Iterator<Item = u64> {
        let hash = |(band, number): (&[u32], u64)| {
            band.iter().fold(number, |hash, &own| {
                (hash ^ u64::from(own))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    .rotate_left(29)
            })
        };
        self.0.chunks(BAND).zip(0..).map(hash)
    }
}

/// Some rows, of which none is a near copy of another.
#[derive(Default)]
pub struct NearCopies {
    originals: Vec<(usize, Sketch)>,
    /// The first original that has each band.
    by_band: HashMap<u64, u32>,
}

impl NearCopies {
    /// The number of an earlier row that this one nearly copies. If there is none, it is kept.
    pub fn original_of(&mut self, number: usize, sketch: &Sketch) -> Option<usize> {
        let mut candidates = sketch
            .bands()
            .filter_map(|band| self.by_band.get(&band))
            .map(|&place| &self.originals[place as usize]);
        if let Some(&(original, _)) = candidates.find(|(_, other)| sketch.is_near(other)) {
            return Some(original);
        }
        for band in sketch.bands() {
            self.by_band
                .entry(band)
                .or_insert(self.originals.len() as u32);
        }
        self.originals.push((number, sketch.clone()));
        None
    }
}
