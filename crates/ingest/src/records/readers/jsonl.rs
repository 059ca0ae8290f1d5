//! JSON Lines: an object a line, whose keys are the columns.

use std::path::Path;

use super::json_value::parse_object;
use super::{FaultAt, Reader, Shape};
use crate::containers::typed::{SAMPLED_ROWS, TypedSample};
use crate::messages::{Fault, Note, Oddity};
use crate::options::Options;
use crate::records::block::Block;
use crate::records::keys::choose_roles;
use crate::records::lines::{filled_lines, offset_in};
use crate::records::roles::Roles;

/// Its roles serve the records of typed files too.
#[derive(Default)]
pub(crate) struct JsonLines(Roles);

pub(crate) fn looks_like_row(line: &str) -> bool {
    line.strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

impl JsonLines {
    /// Chooses the keys from the `head` of `input`, and tells the user.
    pub(crate) fn new(input: &Path, head: &str, options: &Options) -> Result<Self, Fault> {
        let lines = filled_lines(head).take(SAMPLED_ROWS);
        let records: Vec<_> = lines.filter_map(|line| parse_object(line).ok()).collect();
        // If no line is an object, parsing will report that with the line's number.
        if records.iter().all(Vec::is_empty) {
            return Ok(Self::default());
        }
        let (roles, choice) = choose_roles(&records, true, options)?;
        options.note(Note::Records {
            input,
            header: None,
            choice,
        });
        Ok(Self(roles))
    }

    /// The same, from the `sample` of a typed file.
    pub(crate) fn of_sample(
        input: &Path,
        sample: &TypedSample,
        options: &Options,
    ) -> Result<Self, Fault> {
        if sample.records.is_empty() {
            return Ok(Self::default());
        }
        let (roles, choice) = choose_roles(&sample.records, !sample.is_numbered, options)?;
        options.note(Note::Records {
            input,
            header: sample.header,
            choice,
        });
        Ok(Self(roles))
    }
}

impl Reader for JsonLines {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        for line in filled_lines(chunk) {
            let at = offset_in(chunk, line);
            let placed = |fault| FaultAt { at, fault };
            let record = parse_object(line)
                .map_err(Fault::NotAnObject)
                .map_err(placed)?;
            let mut oddity = self.0.add_named(&record, block).map_err(placed)?;
            if oddity != Some(Oddity::Rejected) {
                block.add_span(at..at + line.len(), 1);
                oddity = oddity.or((!self.0.finds_text(&record)).then_some(Oddity::NoText));
            }
            block.oddities.extend(oddity.map(|oddity| (oddity, at)));
        }
        Ok(())
    }

    fn suits(&self, head: &str) -> bool {
        let mut records = filled_lines(head)
            .filter_map(|line| parse_object(line).ok())
            .peekable();
        records.peek().is_none() || records.any(|record| self.0.finds_text(&record))
    }

    fn shape(&self) -> Option<Shape> {
        Some(Shape::JsonLines)
    }

    fn roles(&self) -> Option<&Roles> {
        Some(&self.0)
    }
}
