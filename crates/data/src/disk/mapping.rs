//! Memory mapping: the only `unsafe` of this crate.

use std::fs::File;
use std::io;
use std::ops::Range;

use memmap2::Mmap;

#[allow(unsafe_code)]
pub(crate) fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the mapping is sound while nobody changes the file in place. Our writers never do:
    // they rename a new file over the name, which leaves this one as it is.
    let map = unsafe { Mmap::map(file) }?;
    // A file that is not cached yet is then read into huge pages. That also spares a stray read in
    // a large file the system's wide read-ahead in small pages.
    #[cfg(target_os = "linux")]
    if map.len() >= 16 << 20 {
        let _ = map.advise(memmap2::Advice::HugePage);
    }
    Ok(map)
}

/// What the system is told about a part of a mapped file.
#[derive(Clone, Copy)]
pub(crate) enum Hint {
    /// Read it in huge pages, and only those that are touched. Small pages cost more to manage than
    /// to read.
    OnDemand,
    /// Start reading it.
    Fetch,
    /// Wait for it, and map its pages.
    Attach,
    /// Unmap it, and let it be the first to go when memory runs short.
    Release,
}

/// Only a hint, so a failure is ignored. `map` must be of a file, and `part` not empty.
#[cfg(target_os = "linux")]
pub(crate) fn hint(map: &Mmap, hint: Hint, part: Range<usize>) {
    let _ = advise(map, hint, part);
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise(map: &Mmap, hint: Hint, part: Range<usize>) -> io::Result<()> {
    use memmap2::Advice;
    // Linux reads no more than the device's read-ahead window for one request, which can be this
    // small.
    const REQUEST: usize = 128 << 10;
    match hint {
        Hint::OnDemand => {
            map.advise_range(Advice::Random, part.start, part.len())?;
            map.advise_range(Advice::HugePage, part.start, part.len())?;
        }
        Hint::Fetch => {
            // A touch brings a huge page where the system can; the requests are for where it
            // cannot.
            std::hint::black_box(map[part.start]);
            for at in part.clone().step_by(REQUEST) {
                map.advise_range(Advice::WillNeed, at, REQUEST.min(part.end - at))?;
            }
        }
        Hint::Attach => map.advise_range(Advice::PopulateRead, part.start, part.len())?,
        Hint::Release => {
            let pages = &map[part];
            for advice in [libc::MADV_COLD, libc::MADV_DONTNEED] {
                // SAFETY: the pages of a read-only file come back unchanged when they are touched
                // again.
                unsafe { libc::madvise(pages.as_ptr().cast_mut().cast(), pages.len(), advice) };
            }
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn hint(map: &Mmap, hint: Hint, part: Range<usize>) {
    if matches!(hint, Hint::Attach) {
        for &byte in map[part].iter().step_by(4096) {
            std::hint::black_box(byte);
        }
    }
}
