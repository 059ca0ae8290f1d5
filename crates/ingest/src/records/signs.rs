//! Recognises text files that people bring, but that hold no rows which can be read.

use super::lines::{filled_lines, is_padding, offset_in, split_word};
use crate::format::ending_of;
use crate::messages::Foreign;
use std::path::Path;

const SAMPLED_LINES: usize = 200;

/// The kind of the file that starts with `head`, if it is such a file whatever format the user names.
pub(super) fn foreign_text(head: &str) -> Option<Foreign> {
    if is_lfs_pointer(head) {
        Some(Foreign::LfsPointer)
    } else if is_arff(head) {
        Some(Foreign::Arff)
    } else {
        None
    }
}

/// The same, for kinds whose lines could also be meant as plain texts.
pub(super) fn markup(head: &str, name: &Path) -> Option<Foreign> {
    let ending = ending_of(name).unwrap_or_default();
    if is_xml(head, ["xml", "html", "htm"].contains(&&*ending)) {
        Some(Foreign::Xml)
    } else if is_mbox(head) {
        Some(Foreign::Mbox)
    } else if is_yaml(head, ["yml", "yaml"].contains(&&*ending)) {
        Some(Foreign::Yaml)
    } else {
        None
    }
}

/// A text may start with a tag too, so a declaration, an ending or a run of tags must speak for it.
fn is_xml(head: &str, has_ending: bool) -> bool {
    let lines: Vec<&str> = filled_lines(head).take(SAMPLED_LINES).collect();
    let Some(first) = lines.first() else {
        return false;
    };
    let starts_with = |start: &str| {
        first
            .get(..start.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    let is_element =
        |line: &&str| line.starts_with('<') && line.ends_with('>') && !line.contains('\t');
    let is_lone_tag = is_element(first) && first.matches('<').count() == 1;
    let is_tree = is_lone_tag
        && head.contains("</")
        && 2 * lines.iter().copied().filter(is_element).count() > lines.len();
    ["<?xml", "<!doctype", "<html"].into_iter().any(starts_with)
        || (has_ending && starts_with("<"))
        || is_tree
}

/// A line such as `From ann@example.org Mon Jan  1 09:00:00 2024`, before a message's headers.
fn starts_message(line: &str, next: &str) -> bool {
    let is_header = next
        .split_once(':')
        .is_some_and(|(name, _)| !name.is_empty() && !name.contains(' '));
    line.starts_with("From ") && line.matches(':').count() >= 2 && is_header
}

fn is_mbox(head: &str) -> bool {
    let mut lines = head.lines();
    lines
        .next()
        .zip(lines.next())
        .is_some_and(|(line, next)| starts_message(line, next))
}

/// Whether `text` is a mailbox of several messages. One alone is a document, as in the spam corpora.
pub(super) fn has_several_messages(text: &str) -> bool {
    let pairs = text.lines().zip(text.lines().skip(1));
    is_mbox(text)
        && pairs
            .filter(|(line, next)| starts_message(line, next))
            .count()
            > 1
}

/// Without an ending, it takes nested lines that are nearly all keys or items.
fn is_yaml(head: &str, has_ending: bool) -> bool {
    let lines: Vec<&str> = head
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .take(SAMPLED_LINES)
        .collect();
    let is_key = |line: &str| split_word(line).0.ends_with(':') && !line.contains('\t');
    let is_entry = |line: &str| is_key(line.trim_start()) || line.trim_start().starts_with("- ");
    let entries = lines.iter().filter(|line| is_entry(line)).count();
    let nested = lines
        .iter()
        .filter(|line| line.starts_with("  ") && is_entry(line))
        .count();
    (has_ending && entries > 0) || (10 * entries > 9 * lines.len() && 4 * nested > lines.len())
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
