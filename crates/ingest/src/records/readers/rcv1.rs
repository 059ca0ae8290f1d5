//! RCV1's own files (LYRL2004). They hold document ids; the labels come from the topics file.

use std::collections::HashSet;

use super::libsvm;
use super::qrels::Qrels;
use super::reader::{FaultAt, Reader};
use crate::messages::{Fault, Oddity};
use crate::records::block::Block;
use crate::records::lines::{filled_lines, offset_in, split_word};

pub(crate) fn looks_like_tokens(head: &str) -> bool {
    filled_lines(head)
        .next()
        .and_then(|line| line.strip_prefix(".I"))
        .is_some_and(|id| id.trim().parse::<u64>().is_ok())
}

/// Vectors parse as LIBSVM, but two spaces follow the first field, and no two lines share it.
pub(crate) fn looks_like_vectors(head: &str) -> bool {
    const ENOUGH_LINES: usize = 20;
    let mut ids = HashSet::new();
    for line in filled_lines(head) {
        let Some((id, _)) = line.split_once("  ") else {
            return false;
        };
        let Ok(id) = id.parse::<u64>() else {
            return false;
        };
        if !ids.insert(id) {
            return false;
        }
    }
    ids.len() >= ENOUGH_LINES
}

/// Records of `.I <id>`, `.W`, and lines of stems.
pub(crate) struct Tokens<'a> {
    pub qrels: Option<&'a Qrels>,
}

impl Reader for Tokens<'_> {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        let mut in_document = false;
        for line in filled_lines(chunk) {
            match split_word(line) {
                (".I", id) => {
                    if in_document {
                        block.end_row(1.0);
                    }
                    in_document = true;
                    add_topics(chunk, id, self.qrels, block)?;
                }
                _ if !in_document => {
                    return Err(FaultAt::piece(chunk, line, Fault::NoDocumentStart));
                }
                (".W", "") => {}
                _ => {
                    for stem in line.split_whitespace() {
                        block.add_term(stem, 1.0);
                    }
                }
            }
        }
        if in_document {
            block.end_row(1.0);
        }
        Ok(())
    }

    /// The last document may go on in the next lines.
    fn whole_records(&self, lines: &str) -> usize {
        lines.rfind("\n.I").map_or(0, |at| at + 1)
    }
}

/// Lines of `<id>  term:weight ...`.
pub(crate) struct Vectors<'a> {
    pub qrels: Option<&'a Qrels>,
}

impl Reader for Vectors<'_> {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        for line in libsvm::rows(chunk) {
            let (id, entries) = split_word(line);
            add_topics(chunk, id, self.qrels, block)?;
            libsvm::parse_entries(chunk, entries, block)?;
        }
        Ok(())
    }
}

fn add_topics(
    chunk: &str,
    id: &str,
    qrels: Option<&Qrels>,
    block: &mut Block,
) -> Result<(), FaultAt> {
    let at = offset_in(chunk, id);
    let Ok(document) = id.parse() else {
        let fault = Fault::BadDocumentId(id.into());
        return Err(FaultAt { at, fault });
    };
    let Some(qrels) = qrels else { return Ok(()) };
    let mut topics = qrels.topics_of(document).peekable();
    if topics.peek().is_none() {
        block.oddities.push((Oddity::NoTopic, at));
    }
    for topic in topics {
        block
            .add_label(topic)
            .map_err(|fault| FaultAt { at, fault })?;
    }
    Ok(())
}
