//! Shows how many of the inputs' bytes are read, while several threads read them.

use std::sync::atomic::{AtomicU64, Ordering};

use irsmd_ingest::InputFile;

use crate::output::{Output, Unit};

pub(super) struct Meter<'a> {
    stage: &'static str,
    /// None if nothing is shown.
    total: Option<u64>,
    done: AtomicU64,
    output: &'a Output,
}

/// The meter's account of one file. All of it counts as read once this is dropped.
pub(super) struct FileMeter<'a> {
    meter: &'a Meter<'a>,
    size: u64,
    counted: u64,
}

fn size_of(file: &InputFile) -> Option<u64> {
    let facts = file.path.metadata().ok()?;
    facts.is_file().then_some(facts.len())
}

impl<'a> Meter<'a> {
    /// It shows nothing if a file has no size, as a pipe has none.
    pub(super) fn new<'f>(
        stage: &'static str,
        files: impl IntoIterator<Item = &'f InputFile>,
        output: &'a Output,
    ) -> Self {
        Self {
            stage,
            total: files.into_iter().map(size_of).sum(),
            done: AtomicU64::new(0),
            output,
        }
    }

    /// Shows nothing.
    pub(super) fn hidden(mut self) -> Self {
        self.total = None;
        self
    }

    pub(super) fn of(&self, file: &InputFile) -> FileMeter<'_> {
        FileMeter {
            meter: self,
            size: size_of(file).unwrap_or(0),
            counted: 0,
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.output.end_progress();
    }
}

impl FileMeter<'_> {
    pub(super) fn reach(&mut self, bytes_read: u64) {
        let meter = self.meter;
        let further = bytes_read.min(self.size).saturating_sub(self.counted);
        self.counted += further;
        let done = meter.done.fetch_add(further, Ordering::Relaxed) + further;
        if let Some(total) = meter.total {
            meter
                .output
                .progress(meter.stage, Unit::Bytes, done.min(total), total);
        }
    }
}

impl Drop for FileMeter<'_> {
    fn drop(&mut self) {
        self.reach(self.size);
    }
}
