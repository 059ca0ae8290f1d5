//! Memory for a table that is read in random order.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

/// The bytes of a huge page on Linux.
pub const HUGE_PAGE: usize = 2 << 20;

/// A slice that starts as zeros. On Linux, with the feature `huge-pages`, a large one lies in huge
/// pages, which spare most of the page walks.
#[derive(Debug)]
pub struct HugeTable<T>(Memory<T>);

#[derive(Debug)]
enum Memory<T> {
    Heap(Vec<T>),
    /// With the number of bytes that are used.
    #[cfg(all(target_os = "linux", feature = "huge-pages"))]
    Pages(memmap2::MmapMut, usize),
}

impl<T: Pod> HugeTable<T> {
    /// With `len` elements.
    pub fn zeroed(len: usize) -> Self {
        #[cfg(all(target_os = "linux", feature = "huge-pages"))]
        if let bytes = len * size_of::<T>()
            && bytes >= HUGE_PAGE / 2
            && let Ok(pages) = memmap2::MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE))
        {
            // Only a hint: ordinary pages give the same result.
            let _ = pages.advise(memmap2::Advice::HugePage);
            return Self(Memory::Pages(pages, bytes));
        }
        Self(Memory::Heap(vec![T::zeroed(); len]))
    }
}

impl<T: Pod> Deref for HugeTable<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Memory::Heap(elements) => elements,
            #[cfg(all(target_os = "linux", feature = "huge-pages"))]
            Memory::Pages(pages, bytes) => bytemuck::cast_slice(&pages[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for HugeTable<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Memory::Heap(elements) => elements,
            #[cfg(all(target_os = "linux", feature = "huge-pages"))]
            Memory::Pages(pages, bytes) => bytemuck::cast_slice_mut(&mut pages[..*bytes]),
        }
    }
}
