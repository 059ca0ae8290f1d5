//! Reads the coming windows of a file that is larger than memory, on a thread of its own.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::mpsc::{Sender, channel};

use memmap2::Mmap;

use super::open::Dataset;
use crate::disk::mapping::{Hint, hint};
use irsmd_core::HUGE_PAGE;

/// Numbers of huge pages of the file.
type Pages = BTreeSet<usize>;

/// Keeps two windows of rows in memory: the one in use, and the next. Its thread ends when it is
/// dropped.
#[derive(Debug)]
pub struct ReadAhead<'a> {
    data: &'a Dataset,
    windows: Sender<Pages>,
}

impl<'a> ReadAhead<'a> {
    /// None if the data is not a file's, and so is in memory already.
    pub fn start(data: &'a Dataset) -> Option<Self> {
        let map = data.file_map()?;
        let (windows, requests) = channel();
        hint(&map, Hint::OnDemand, 0..map.len());
        std::thread::Builder::new()
            .spawn(move || serve(&map, requests))
            .ok()?;
        Some(Self { data, windows })
    }

    /// Starts to read a window of row ranges, and lets go of the window before the last.
    pub fn request(&self, blocks: Vec<Range<usize>>) {
        let mut pages = Pages::new();
        for rows in blocks {
            for part in self.data.bytes_of(rows) {
                pages.extend(part.start / HUGE_PAGE..part.end.div_ceil(HUGE_PAGE));
            }
        }
        // Without the thread, the rows are still read when they are touched.
        let _ = self.windows.send(pages);
    }
}

fn serve(map: &Mmap, windows: impl IntoIterator<Item = Pages>) {
    let bytes_of = |page: usize| page * HUGE_PAGE..map.len().min((page + 1) * HUGE_PAGE);
    let mut finished = Pages::new();
    let mut in_use = Pages::new();
    for next in windows {
        for &page in finished.difference(&in_use) {
            if !next.contains(&page) {
                hint(map, Hint::Release, bytes_of(page));
            }
        }
        for what in [Hint::Fetch, Hint::Attach] {
            for &page in next.difference(&in_use) {
                hint(map, what, bytes_of(page));
            }
        }
        finished = in_use;
        in_use = next;
    }
}
