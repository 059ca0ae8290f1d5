//! Memory for a table that is read in random order.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
#[cfg(feature = "full")]
use memmap2::MmapMut;

use super::paged::HUGE_PAGE;

/// A slice that starts as zeros. A large one lies in huge pages, which spare most of the page walks.
#[derive(Debug)]
pub struct HugeTable<T> {
    memory: Memory<T>,
    len: usize,
}

#[derive(Debug)]
enum Memory<T> {
    Heap(Vec<T>),
    #[cfg(feature = "full")]
    Pages(MmapMut),
}

impl<T: Pod> HugeTable<T> {
    /// With `len` elements.
    pub fn zeroed(len: usize) -> Self {
        #[cfg(feature = "full")]
        let bytes = len * size_of::<T>();
        #[cfg(feature = "full")]
        if bytes >= HUGE_PAGE / 2
            && let Ok(pages) = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE))
        {
            // Only a hint: ordinary pages give the same result.
            #[cfg(target_os = "linux")]
            let _ = pages.advise(memmap2::Advice::HugePage);
            return Self {
                memory: Memory::Pages(pages),
                len,
            };
        }
        Self {
            memory: Memory::Heap(vec![T::zeroed(); len]),
            len,
        }
    }
}

impl<T: Pod> Deref for HugeTable<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.memory {
            Memory::Heap(elements) => elements,
            #[cfg(feature = "full")]
            Memory::Pages(pages) => bytemuck::cast_slice(&pages[..self.len * size_of::<T>()]),
        }
    }
}

impl<T: Pod> DerefMut for HugeTable<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.memory {
            Memory::Heap(elements) => elements,
            #[cfg(feature = "full")]
            Memory::Pages(pages) => {
                bytemuck::cast_slice_mut(&mut pages[..self.len * size_of::<T>()])
            }
        }
    }
}
