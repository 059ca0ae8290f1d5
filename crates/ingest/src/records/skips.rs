//! Counts and names the records and files that could not be read.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Error;
use crate::messages::Note;
use crate::options::Options;

/// Those of one file.
#[derive(Default)]
pub(crate) struct SkippedRecords {
    count: u64,
    first: Option<Error>,
}

impl SkippedRecords {
    pub(crate) fn add(&mut self, cause: Error) {
        self.count += 1;
        self.first.get_or_insert(cause);
    }
}

/// Those of all inputs, which several threads may read.
#[derive(Default)]
pub(crate) struct Skips(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    records: u64,
    files: u64,
    cut_short: Vec<PathBuf>,
}

impl Skips {
    /// A file of nothing but bad records, such as an error page, counts as cut short.
    pub(crate) fn add_records(
        &self,
        name: &Path,
        skipped: SkippedRecords,
        has_rows: bool,
        options: &Options,
    ) {
        if let Some(first) = &skipped.first {
            let count = skipped.count;
            options.note(Note::SkippedRecords { count, first });
            self.counts().records += count;
            if !has_rows {
                self.counts().cut_short.push(name.into());
            }
        }
    }

    pub(crate) fn add_file(&self, cause: &Error, is_partly_read: bool, options: &Options) {
        options.note(Note::SkippedFile {
            cause,
            is_partly_read,
        });
        self.counts().files += 1;
    }

    pub(crate) fn add_rest_of(&self, name: &Path, cause: &Error, options: &Options) {
        self.add_file(cause, true, options);
        self.counts().cut_short.push(name.into());
    }

    pub(crate) fn is_cut_short(&self, name: &Path) -> bool {
        self.counts().cut_short.iter().any(|own| own == name)
    }

    pub(crate) fn note_total(&self, options: &Options) {
        let Counts { records, files, .. } = *self.counts();
        if records + files > 0 {
            options.note(Note::SkippedInAll { records, files });
        }
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
