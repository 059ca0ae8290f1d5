//! Lines without any structure.

use super::reader::{FaultAt, Reader, Shape};
use crate::messages::Fault;
use crate::records::block::Block;
use crate::records::lines::{filled_lines, offset_in};

/// A text on each line, without a label.
pub(crate) struct PlainLines;

impl Reader for PlainLines {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        for line in chunk.lines() {
            block.add_text(line);
            block.end_row(1.0);
            let at = offset_in(chunk, line);
            block.add_span(at..at + line.len(), 1);
        }
        Ok(())
    }

    fn shape(&self) -> Option<Shape> {
        Some(Shape::Lines)
    }
}

/// Stands in for a format with columns when the first lines are all blank. No columns could be
/// chosen from them, so the rest must be blank too.
pub(crate) struct BlankLines;

impl Reader for BlankLines {
    fn parse(&self, chunk: &str, _starts_input: bool, _block: &mut Block) -> Result<(), FaultAt> {
        match filled_lines(chunk).next() {
            Some(line) => Err(FaultAt::piece(chunk, line, Fault::TooManyBlankLines)),
            None => Ok(()),
        }
    }
}
