//! fastText: a line of words, of which those that start with `__label__` are labels.

use super::reader::{FaultAt, Reader};
use crate::messages::Fault;
use crate::options::Options;
use crate::records::block::Block;
use crate::records::lines::{filled_lines, split_word};

const PREFIX: &str = "__label__";

pub(crate) fn has_label(line: &str) -> bool {
    line.split_whitespace().any(|word| word.starts_with(PREFIX))
}

pub(crate) struct FastText;

impl FastText {
    /// Fails if labels are needed, and the lines of `head` have none.
    pub(crate) fn new(head: &str, options: &Options) -> Result<Self, Fault> {
        let has_rows = filled_lines(head).next().is_some();
        if has_rows && !options.labels_are_optional && !has_label(head) {
            return Err(Fault::NoLabelPrefix);
        }
        Ok(Self)
    }
}

impl Reader for FastText {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        let mut text = String::new();
        for line in filled_lines(chunk) {
            text.clear();
            let mut rest = line;
            while !rest.is_empty() {
                let (word, after) = split_word(rest);
                if let Some(label) = word.strip_prefix(PREFIX) {
                    block
                        .add_label(label)
                        .map_err(|fault| FaultAt::piece(chunk, word, fault))?;
                } else {
                    text.push_str(word);
                    text.push(' ');
                }
                rest = after;
            }
            block.add_text(&text);
            block.end_row(1.0);
        }
        Ok(())
    }
}
