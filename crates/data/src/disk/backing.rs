//! Where the bytes of an open container lie.

use std::io;
use std::ops::Deref;
use std::path::Path;

/// The bytes are aligned for any number, and zeros may follow them.
#[derive(Debug)]
pub(crate) enum Backing {
    Heap(Vec<u64>),
    #[cfg(feature = "full")]
    Pages(memmap2::Mmap),
    #[cfg(feature = "full")]
    File(std::sync::Arc<memmap2::Mmap>),
}

impl Backing {
    pub(crate) fn copy_of(bytes: &[u8]) -> Self {
        let mut words = vec![0; bytes.len().div_ceil(size_of::<u64>())];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self::Heap(words)
    }

    /// Maps a file, and gives its length too.
    #[cfg(feature = "full")]
    pub(crate) fn of_file(path: &Path) -> io::Result<(Self, usize)> {
        let map = super::mapping::map(&std::fs::File::open(path)?)?;
        let len = map.len();
        Ok((Self::File(map.into()), len))
    }

    /// Reads a file, and gives its length too.
    #[cfg(not(feature = "full"))]
    pub(crate) fn of_file(path: &Path) -> io::Result<(Self, usize)> {
        let bytes = std::fs::read(path)?;
        Ok((Self::copy_of(&bytes), bytes.len()))
    }
}

impl Deref for Backing {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Heap(words) => bytemuck::cast_slice(words),
            #[cfg(feature = "full")]
            Self::Pages(pages) => pages,
            #[cfg(feature = "full")]
            Self::File(map) => map,
        }
    }
}
