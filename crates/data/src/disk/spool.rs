//! Scratch bytes: in memory while they are few, in a nameless temporary file past that.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use memmap2::MmapMut;

use super::mapped::Mapped;
use super::paged::Paged;

/// How much of a scratch container stays in memory by default.
pub fn scratch_capacity() -> usize {
    (crate::memory::limit() / 16).min(96 << 20) as usize
}

/// What messages call a nameless file.
pub fn scratch_name() -> PathBuf {
    std::env::temp_dir().join("(temporary file; TMPDIR names its folder)")
}

pub(crate) enum Spool {
    Memory { pages: MmapMut, used: usize },
    File(Paged<File>),
}

impl Spool {
    /// Keeps up to `capacity` bytes in memory. Pages cost nothing until they are written.
    pub(crate) fn new(capacity: usize) -> io::Result<Self> {
        let pages = MmapMut::map_anon(capacity.max(1))?;
        // Rows are read in random order, and huge pages spare most of the page walks.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self::Memory { pages, used: 0 })
    }

    /// The bytes written.
    pub(crate) fn finish(self) -> io::Result<Mapped> {
        match self {
            Self::Memory { pages, used } => Ok(Mapped::Pages(pages.make_read_only()?, used)),
            Self::File(file) => Mapped::of_file(&file.finish()?),
        }
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Memory { pages, used } if bytes.len() <= pages.len() - *used => {
                pages[*used..][..bytes.len()].copy_from_slice(bytes);
                *used += bytes.len();
                Ok(bytes.len())
            }
            Self::Memory { pages, used } => {
                let mut file = Paged::new(tempfile::tempfile()?);
                file.write_all(&pages[..*used])?;
                *self = Self::File(file);
                self.write(bytes)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use irsmd_core::container::Storage;

    use super::*;

    #[test]
    fn overflowing_to_a_file_keeps_every_byte() {
        let mut spool = Spool::new(5).unwrap();
        spool.write_all(b"abcd").unwrap();
        assert!(matches!(spool, Spool::Memory { .. }));
        spool.write_all(b"efg").unwrap();
        assert!(matches!(spool, Spool::File(_)));
        assert_eq!(spool.finish().unwrap().bytes(), b"abcdefg");
    }
}
