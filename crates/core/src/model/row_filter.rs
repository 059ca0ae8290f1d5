//! Which rows a model has learned from, without the rows: a Bloom filter with one hash.

/// A row that it has learned from is always in it. Another is in it by chance, as often as its
/// [`fill`](Self::fill) says.
#[derive(Clone, Debug, PartialEq)]
pub struct RowFilter(pub(crate) Vec<u8>);

impl RowFilter {
    /// Empty, with so many `bits`: a power of two from 8.
    pub fn new(bits: usize) -> Self {
        assert!(bits >= 8 && bits.is_power_of_two());
        Self(vec![0; bits / 8])
    }

    /// With the same rows in so many `bits`. A row's bit is its fingerprint modulo their number, so
    /// a filter can be repeated or folded.
    #[must_use]
    pub fn resized(&self, bits: usize) -> Self {
        let mut resized = Self::new(bits);
        let (old, new) = (self.0.len(), resized.0.len());
        for at in 0..old.max(new) {
            resized.0[at % new] |= self.0[at % old];
        }
        resized
    }

    /// Adds the row with this `fingerprint`.
    pub fn insert(&mut self, fingerprint: u32) {
        let (byte, bit) = self.place_of(fingerprint);
        self.0[byte] |= bit;
    }

    /// False only if the row with this `fingerprint` was never added.
    pub fn may_contain(&self, fingerprint: u32) -> bool {
        let (byte, bit) = self.place_of(fingerprint);
        self.0[byte] & bit != 0
    }

    /// The share of its bits that are set.
    pub fn fill(&self) -> f64 {
        let ones: u64 = self.0.iter().map(|byte| u64::from(byte.count_ones())).sum();
        ones as f64 / (8 * self.0.len()) as f64
    }

    fn place_of(&self, fingerprint: u32) -> (usize, u8) {
        (
            (fingerprint / 8) as usize & (self.0.len() - 1),
            1 << (fingerprint % 8),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_row_is_lost_when_the_filter_grows_or_shrinks() {
        let rows = || (0..100u32).map(|row| row.wrapping_mul(0x9e37_79b1) >> 3);
        let mut filter = RowFilter::new(1024);
        rows().for_each(|row| filter.insert(row));
        assert!((0.08..0.1).contains(&filter.fill()));
        for bits in [8, 256, 1024, 1 << 16] {
            let resized = filter.resized(bits);
            assert!(rows().all(|row| resized.may_contain(row)), "{bits}");
        }
        assert_eq!(filter.resized(4096).fill(), filter.fill());
    }
}
