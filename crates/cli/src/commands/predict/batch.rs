//! The text that one thread writes for some rows.

use super::decision::Decision;

#[derive(Default)]
pub(super) struct Batch {
    pub text: String,
    pub rows: u64,
    /// How many of the rows are in `text`.
    pub written: u64,
    /// Under `--least-sure`, the records are here and not in `text`.
    pub candidates: Vec<super::least_sure::Candidate>,
    /// Buffers for the next row.
    pub decision: Decision,
    pub cell: String,
}

/// Adds `items` to `text`, with commas between them.
pub(super) fn join_texts(text: &mut String, items: impl Iterator<Item = impl AsRef<str>>) {
    for (at, item) in items.enumerate() {
        if at > 0 {
            text.push(',');
        }
        text.push_str(item.as_ref());
    }
}
