//! Recognises text files that people bring, but that hold no rows which can be read.

use super::lines::{filled_lines, is_padding, offset_in, split_word};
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

/// Whether JSON records follow a Markdown fence or comments. Read as plain lines, they would get an
/// answer for each line and not for each record.
pub(super) fn is_wrapped_json(head: &str) -> bool {
    /// A sentence or two may introduce a fence.
    const LINES_TO_FENCE: usize = 5;

    let head = head.trim_start_matches(is_padding);
    let mut first_lines = filled_lines(head).take(LINES_TO_FENCE);
    let fence = first_lines.find(|line| line.starts_with("```") || line.starts_with("~~~"));
    let mut rest = match fence {
        Some(fence) => &head[offset_in(head, fence) + fence.len()..],
        None => head,
    };
    while let Some(after) = after_comment(rest.trim_start()) {
        rest = after;
    }
    let marks: String = rest.chars().filter(|&c| !is_padding(c)).take(3).collect();
    rest.len() < head.len() && (marks == "[{\"" || marks.starts_with("{\""))
}

/// What follows the comment that starts `text`, if one does.
fn after_comment(text: &str) -> Option<&str> {
    for (opening, closing) in [("//", "\n"), ("#", "\n"), ("/*", "*/"), ("<!--", "-->")] {
        if let Some(comment) = text.strip_prefix(opening) {
            return Some(comment.split_once(closing)?.1);
        }
    }
    None
}
