//! The memory of the columns: for each, the `u` of every lane and then the `c` of every lane.

use std::io;

use memmap2::MmapMut;

/// The `c` of a weight that is held at zero.
pub(super) const FROZEN: f32 = f32::MAX / 4.0;
const HUGE_PAGE: usize = 2 << 20;

pub(super) struct Slots {
    /// Room for a power of two of columns, so that a mask makes any column number safe. Unused
    /// pages cost nothing.
    pages: MmapMut,
    columns: usize,
    width: usize,
}

/// The slots, as the kernels index them.
pub(super) struct Table<'a, const W: usize> {
    /// Its length is a power of two.
    slots: &'a mut [[[f32; W]; 2]],
}

impl Slots {
    pub(super) fn new(columns: usize, width: usize) -> io::Result<Self> {
        let bytes = columns.next_power_of_two() * width * 2 * size_of::<f32>();
        // Weights are read in random order, and huge pages spare the page walks.
        let huge = bytes >= HUGE_PAGE / 2;
        let mapped_bytes = if huge {
            bytes.next_multiple_of(HUGE_PAGE)
        } else {
            bytes
        };
        let pages = MmapMut::map_anon(mapped_bytes)?;
        #[cfg(target_os = "linux")]
        if huge {
            // Only a hint: ordinary pages give the same result.
            let _ = pages.advise(memmap2::Advice::HugePage);
        }
        Ok(Self {
            pages,
            columns,
            width,
        })
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(super) fn numbers(&self) -> &[f32] {
        &bytemuck::cast_slice(&self.pages)[..self.columns * self.width * 2]
    }

    #[inline]
    pub(super) fn numbers_mut(&mut self) -> &mut [f32] {
        &mut bytemuck::cast_slice_mut(&mut self.pages)[..self.columns * self.width * 2]
    }

    /// The `u` and the `c` of each column.
    pub(super) fn columns_mut(&mut self) -> impl Iterator<Item = (&mut [f32], &mut [f32])> {
        let width = self.width;
        self.numbers_mut()
            .chunks_exact_mut(2 * width)
            .map(move |slot| slot.split_at_mut(width))
    }

    /// The `u` and the `c` of one column.
    pub(super) fn column_mut(&mut self, column: u32) -> (&mut [f32], &mut [f32]) {
        let width = self.width;
        let start = 2 * width * column as usize;
        self.numbers_mut()[start..start + 2 * width].split_at_mut(width)
    }

    #[inline(always)]
    pub(super) fn table<const W: usize>(&mut self) -> Table<'_, W> {
        assert_eq!(W, self.width);
        let room = self.columns.next_power_of_two();
        let slots = &mut bytemuck::cast_slice_mut(&mut self.pages)[..room];
        Table { slots }
    }
}

#[allow(unsafe_code)]
impl<const W: usize> Table<'_, W> {
    #[inline(always)]
    pub(super) fn get(&self, column: u32) -> &[[f32; W]; 2] {
        let at = column as usize & (self.slots.len() - 1);
        // SAFETY: the length is at least 1, and masking with one less than it gives a number below
        // it.
        unsafe { self.slots.get_unchecked(at) }
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, column: u32) -> &mut [[f32; W]; 2] {
        let at = column as usize & (self.slots.len() - 1);
        // SAFETY: as in `get`.
        unsafe { self.slots.get_unchecked_mut(at) }
    }
}
