//! RCV1's own files (LYRL2004). They hold document ids; the labels come from the topics file.

use std::collections::HashSet;

use super::{filled_lines, libsvm, split_word};
use crate::block::{Block, Fault, Oddity};
use crate::error::quoted;
use crate::qrels::Qrels;

pub(super) fn looks_like_tokens(head: &str) -> bool {
    filled_lines(head)
        .next()
        .and_then(|line| line.strip_prefix(".I"))
        .is_some_and(|id| id.trim().parse::<u64>().is_ok())
}

/// Vectors parse as LIBSVM, but two spaces follow the first field, and no two lines share it.
pub(super) fn looks_like_vectors(head: &str) -> bool {
    const ENOUGH_LINES: usize = 20;
    let mut ids = HashSet::new();
    let is_new_id = |line: &str| {
        line.split_once("  ")
            .and_then(|(id, _)| id.parse::<u64>().ok())
            .is_some_and(|id| ids.insert(id))
    };
    filled_lines(head).all(is_new_id) && ids.len() >= ENOUGH_LINES
}

/// The last document may go on in the next lines.
pub(super) fn whole_documents(lines: &str) -> usize {
    lines.rfind("\n.I").map_or(0, |at| at + 1)
}

/// Records of `.I <id>`, `.W`, and lines of stems.
pub(super) fn parse_tokens(
    chunk: &str,
    qrels: Option<&Qrels>,
    block: &mut Block,
) -> Result<(), Fault> {
    let mut in_document = false;
    for line in filled_lines(chunk) {
        match split_word(line) {
            (".I", id) => {
                if in_document {
                    block.end_row(1.0);
                }
                in_document = true;
                add_topics(chunk, id, qrels, block)?;
            }
            _ if !in_document => {
                return Err(Fault::in_piece(chunk, line)(
                    "expected `.I <document id>`; check --format".into(),
                ));
            }
            (".W", "") => {}
            _ => line
                .split_whitespace()
                .for_each(|stem| _ = block.add_term(stem, 1.0)),
        }
    }
    if in_document {
        block.end_row(1.0);
    }
    Ok(())
}

/// Lines of `<id>  term:weight ...`.
pub(super) fn parse_vectors(
    chunk: &str,
    qrels: Option<&Qrels>,
    block: &mut Block,
) -> Result<(), Fault> {
    libsvm::rows(chunk)
        .map(split_word)
        .try_for_each(|(id, entries)| {
            add_topics(chunk, id, qrels, block)?;
            libsvm::parse_entries(chunk, entries, block)
        })
}

fn add_topics(
    chunk: &str,
    id: &str,
    qrels: Option<&Qrels>,
    block: &mut Block,
) -> Result<(), Fault> {
    let fault = |problem| Fault::in_piece(chunk, id)(problem);
    let not_an_id = |_| {
        fault(format!(
            "{} is not a document id; check --format and --qrels",
            quoted(id)
        ))
    };
    let document = id.parse().map_err(not_an_id)?;
    let Some(qrels) = qrels else { return Ok(()) };
    let mut topics = qrels.topics_of(document).peekable();
    if topics.peek().is_none() {
        block
            .oddities
            .push((Oddity::NoTopic, super::offset_in(chunk, id)));
    }
    topics
        .try_for_each(|topic| block.add_label(topic))
        .map_err(fault)
}
