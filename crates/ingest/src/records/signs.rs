//! Recognises text files that people bring, but that hold no rows which can be read.

use super::lines::{filled_lines, split_word};
use crate::messages::Foreign;

/// The kind of the file that starts with `head`, if it is such a file.
pub(super) fn foreign_text(head: &str) -> Option<Foreign> {
    if is_lfs_pointer(head) {
        Some(Foreign::LfsPointer)
    } else if is_arff(head) {
        Some(Foreign::Arff)
    } else {
        None
    }
}

fn is_lfs_pointer(head: &str) -> bool {
    head.starts_with("version https://")
        && filled_lines(head).any(|line| line.starts_with("oid sha256:"))
}

fn is_arff(head: &str) -> bool {
    let mut lines = filled_lines(head).filter(|line| !line.starts_with('%'));
    ["@relation", "@attribute"].iter().all(|keyword| {
        lines
            .next()
            .is_some_and(|line| split_word(line).0.eq_ignore_ascii_case(keyword))
    })
}
