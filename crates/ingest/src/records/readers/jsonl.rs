//! JSON Lines: an object a line. Its keys are the columns; an array holds several labels, or pieces
//! of text.

use std::borrow::Cow;
use std::path::Path;

use irsmd_data::ColumnChoice;
use serde_json::{Map, Value};

use super::reader::{FaultAt, Reader, Shape};
use crate::columns::{self, Column};
use crate::limits::MAX_FIELDS;
use crate::messages::{Fault, Note, Oddity};
use crate::options::Options;
use crate::records::block::Block;
use crate::records::cells::{add_labels, parse_weight};
use crate::records::lines::{filled_lines, offset_in};

const SAMPLED_ROWS: usize = 2000;

type Object = Map<String, Value>;

pub(crate) struct JsonLines {
    choice: ColumnChoice,
    labels_are_optional: bool,
}

pub(crate) fn looks_like_row(line: &str) -> bool {
    line.strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

impl JsonLines {
    /// Chooses the keys from the `head` of `input`, and tells the user.
    pub(crate) fn new(input: &Path, head: &str, options: &Options) -> Result<Self, Fault> {
        let columns = sample_columns(head)?;
        let mut choice = ColumnChoice::default();
        // Without columns, no line is an object, which parsing will report with the line's number.
        if !columns.is_empty() {
            let chosen = columns::choose(&columns, options)?;
            choice = chosen.to_choice(&columns, true, options.known_label_separator());
            options.note(Note::JsonLines {
                input,
                choice: chosen.shown(&columns),
            });
        }
        Ok(Self {
            choice,
            labels_are_optional: options.labels_are_optional,
        })
    }

    fn parse_row(&self, line: &str, block: &mut Block) -> Result<Option<Oddity>, Fault> {
        let row: Object = serde_json::from_str(line).map_err(Fault::NotAnObject)?;
        let under = |key: &String| row.get(key).map(pieces).unwrap_or_default();
        if !self.labels_are_optional
            && let Some(key) = &self.choice.label
        {
            for cell in under(key) {
                add_labels(&cell, self.choice.label_separator, block)?;
            }
        }
        for key in &self.choice.texts {
            for text in under(key) {
                block.add_text(&text);
            }
        }
        let mut weight = 1.0;
        if !self.labels_are_optional
            && let Some(key) = &self.choice.weight
            && let Some(cell) = under(key).first()
        {
            weight = parse_weight(cell)?;
        }
        block.end_row(weight);
        let has_text = self.choice.texts.iter().any(|key| row.contains_key(key));
        Ok((!has_text).then_some(Oddity::NoText))
    }
}

impl Reader for JsonLines {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        for line in filled_lines(chunk) {
            let at = offset_in(chunk, line);
            let oddity = self
                .parse_row(line, block)
                .map_err(|fault| FaultAt { at, fault })?;
            block.add_span(at..at + line.len(), 1);
            if let Some(oddity) = oddity {
                block.oddities.push((oddity, at));
            }
        }
        Ok(())
    }

    fn shape(&self) -> Option<Shape> {
        Some(Shape::JsonLines)
    }

    fn column_choice(&self) -> Option<&ColumnChoice> {
        Some(&self.choice)
    }
}

/// A column for each key of the first objects.
fn sample_columns(head: &str) -> Result<Vec<Column>, Fault> {
    let mut columns = Vec::new();
    for line in filled_lines(head).take(SAMPLED_ROWS) {
        let Ok(row) = serde_json::from_str::<Object>(line) else {
            continue;
        };
        for (key, value) in row {
            let column = find_or_add(&mut columns, key)?;
            if value.is_object() {
                continue;
            }
            for piece in pieces(&value) {
                if !piece.trim().is_empty() {
                    column.cells.push(piece.into());
                }
            }
        }
    }
    Ok(columns)
}

fn find_or_add(columns: &mut Vec<Column>, name: String) -> Result<&mut Column, Fault> {
    if let Some(at) = columns.iter().position(|column| column.name == name) {
        return Ok(&mut columns[at]);
    }
    let at = columns.len();
    if at == MAX_FIELDS {
        return Err(Fault::TooManyKeys);
    }
    columns.push(Column {
        name,
        cells: Vec::new(),
    });
    Ok(&mut columns[at])
}

/// The strings, numbers and truth values in `value`, as text.
fn pieces(value: &Value) -> Vec<Cow<'_, str>> {
    match value {
        Value::Null => Vec::new(),
        Value::String(text) => vec![text.into()],
        Value::Array(items) => items.iter().flat_map(pieces).collect(),
        Value::Object(fields) => fields.values().flat_map(pieces).collect(),
        other => vec![other.to_string().into()],
    }
}
