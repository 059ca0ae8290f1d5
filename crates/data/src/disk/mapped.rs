//! The bytes of an open container, in mapped memory.

use std::fs::File;
use std::io;
use std::sync::Arc;

use irsmd_core::container::Storage;
use memmap2::Mmap;

#[derive(Debug)]
pub(crate) enum Mapped {
    /// Anonymous pages, of which so many bytes are used.
    Pages(Mmap, usize),
    File(Arc<Mmap>),
}

impl Mapped {
    pub(crate) fn of_file(file: &File) -> io::Result<Self> {
        Ok(Self::File(super::mapping::map(file)?.into()))
    }
}

impl Storage for Mapped {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Pages(pages, used) => &pages[..*used],
            Self::File(map) => map,
        }
    }
}
