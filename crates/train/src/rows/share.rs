//! Deals rows to shares by their places in the file.

/// One of `of` shares of the rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share {
    pub number: u32,
    pub of: u32,
}

impl Share {
    pub(crate) const WHOLE: Self = Self { number: 0, of: 1 };

    /// Its row in a stretch of `of` rows. Every stretch gives one, so a sorted file is stratified;
    /// the place is a hash, so a file whose classes take turns is too. Stored runs depend on this
    /// hash, so it is written out.
    #[inline]
    pub(crate) fn row_in(self, stretch: u32) -> u64 {
        if self.of == 1 {
            return stretch.into();
        }
        let mixed = u64::from(stretch).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let turn = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33;
        let place = (turn as u32).wrapping_add(self.number) % self.of;
        u64::from(stretch) * u64::from(self.of) + u64::from(place)
    }

    /// The numbers of its rows, of `count`.
    pub(crate) fn numbers(self, count: usize) -> impl Iterator<Item = usize> {
        let stretches = count.div_ceil(self.of as usize) as u32;
        (0..stretches)
            .map(move |stretch| self.row_in(stretch) as usize)
            .filter(move |&row| row < count)
    }
}
