//! Reads the coming windows of a file that is larger than memory, on a thread of its own.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::mpsc::{Sender, channel};

use memmap2::Mmap;

use crate::Dataset;
use crate::mapping::{Hint, hint};
use crate::paged::HUGE_PAGE;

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
        let (map, (windows, requests)) = (data.file_map()?, channel());
        hint(&map, Hint::OnDemand, 0..map.len());
        std::thread::Builder::new()
            .spawn(move || serve(&map, requests))
            .ok()?;
        Some(Self { data, windows })
    }

    /// Starts to read a window of row ranges, and lets go of the window before the last.
    pub fn request(&self, blocks: Vec<Range<usize>>) {
        let parts = blocks.into_iter().flat_map(|rows| self.data.bytes_of(rows));
        let _ = self.windows.send(
            parts
                .flat_map(|part| part.start / HUGE_PAGE..part.end.div_ceil(HUGE_PAGE))
                .collect(),
        );
    }
}

fn serve(map: &Mmap, windows: impl IntoIterator<Item = Pages>) {
    let tell = |what, page: &usize| {
        hint(
            map,
            what,
            page * HUGE_PAGE..map.len().min((page + 1) * HUGE_PAGE),
        )
    };
    let (mut used, mut in_use) = (Pages::new(), Pages::new());
    for next in windows {
        used.difference(&in_use)
            .filter(|page| !next.contains(page))
            .for_each(|page| tell(Hint::Release, page));
        for what in [Hint::Fetch, Hint::Attach] {
            next.difference(&in_use).for_each(|page| tell(what, page));
        }
        (used, in_use) = (in_use, next);
    }
}
