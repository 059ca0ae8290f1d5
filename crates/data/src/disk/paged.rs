//! Writes a file in whole huge pages.
//!
//! Linux caches a file in pieces no larger than the writes that made it. Huge pieces are mapped as
//! huge pages, which makes a training step a fifth faster.

use std::io::{self, Write};

use irsmd_core::HUGE_PAGE;

pub(crate) struct Paged<W> {
    file: W,
    page: Vec<u8>,
}

impl<W: Write> Paged<W> {
    pub(crate) fn new(file: W) -> Self {
        Self {
            file,
            page: Vec::with_capacity(HUGE_PAGE),
        }
    }

    /// Writes the rest.
    pub(crate) fn finish(mut self) -> io::Result<W> {
        self.flush()?;
        Ok(self.file)
    }
}

impl<W: Write> Write for Paged<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.page.len() == HUGE_PAGE {
            self.flush()?;
        }
        let count = bytes.len().min(HUGE_PAGE - self.page.len());
        self.page.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&self.page)?;
        self.page.clear();
        Ok(())
    }
}
