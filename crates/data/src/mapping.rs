//! Memory mapping: the only `unsafe` of this crate.

use std::fs::File;
use std::io;

use memmap2::Mmap;

#[allow(unsafe_code)]
pub(crate) fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the mapping is sound while nobody changes the file in place. Our writers never do: they rename a new
    // file over the name, which leaves this one as it is.
    let map = unsafe { Mmap::map(file) }?;
    // A file that is not cached yet is then read into huge pages. One that will not stay in memory gains nothing.
    #[cfg(target_os = "linux")]
    if (16 << 20..crate::memory::limit() / 2).contains(&(map.len() as u64)) {
        let _ = map.advise(memmap2::Advice::HugePage);
    }
    Ok(map)
}

/// Asks the system to start reading `part`, which lies inside `map`. Only a hint, so a failure is ignored.
pub(crate) fn read_ahead(map: &Mmap, part: &[u8]) {
    #[cfg(unix)]
    if !part.is_empty() {
        // Linux reads no more than the device's read-ahead window for one request, which can be this small.
        const REQUEST: usize = 128 << 10;
        let start = part.as_ptr().addr() - map.as_ptr().addr();
        for done in (0..part.len()).step_by(REQUEST) {
            let _ = map.advise_range(memmap2::Advice::WillNeed, start + done, REQUEST.min(part.len() - done));
        }
    }
    #[cfg(not(unix))]
    let _ = (map, part);
}

/// Stops the system from reading the neighbours of each page that is touched. Only a hint.
pub(crate) fn expect_random_access(map: &Mmap) {
    #[cfg(unix)]
    let _ = map.advise(memmap2::Advice::Random);
    #[cfg(not(unix))]
    let _ = map;
}
