//! fastText: a line of words, of which those that start with `__label__` are labels.

use irsmd_data::Tokenizer;

use super::split_word;
use crate::block::{Block, Fault};

const PREFIX: &str = "__label__";

pub(super) fn has_label(line: &str) -> bool {
    line.split_whitespace().any(|word| word.starts_with(PREFIX))
}

pub(super) fn parse(chunk: &str, tokenizer: Tokenizer, block: &mut Block) -> Result<(), Fault> {
    let mut text = String::new();
    for line in super::filled_lines(chunk) {
        text.clear();
        let mut rest = line;
        while !rest.is_empty() {
            let word;
            (word, rest) = split_word(rest);
            match word.strip_prefix(PREFIX) {
                Some(label) => block
                    .add_label(label)
                    .map_err(Fault::in_piece(chunk, word))?,
                None => text.extend([word, " "]),
            }
        }
        block.add_text(tokenizer, &text);
        block.end_row(1.0);
    }
    Ok(())
}
