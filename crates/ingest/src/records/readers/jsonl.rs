//! JSON Lines: an object a line. Its keys are the columns, and a nested key goes by a path such as
//! `data.text`. An array holds several labels, or pieces of text.

use std::path::Path;

use irsmd_core::ColumnChoice;
use serde_json::Value;

use super::json_value::{Object, objects_in, parse_object, pieces, values_at};
use super::reader::{FaultAt, Reader, Shape};
use crate::columns::{self, Chosen, Column, is_rejection, last_key, names_label, names_text};
use crate::labels::{LabelRule, truth_of};
use crate::limits::MAX_FIELDS;
use crate::messages::{Fault, Note, Oddity};
use crate::options::Options;
use crate::records::block::Block;
use crate::records::cells::{add_indicated, parse_weight};
use crate::records::lines::{filled_lines, offset_in};

const SAMPLED_ROWS: usize = 2000;

pub(crate) struct JsonLines {
    choice: ColumnChoice,
    rule: LabelRule,
    /// The key of an annotator's verdict on each row.
    verdict: Option<String>,
    labels_are_optional: bool,
}

pub(crate) fn looks_like_row(line: &str) -> bool {
    line.strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

impl JsonLines {
    /// Chooses the keys from the `head` of `input`, and tells the user.
    pub(crate) fn new(input: &Path, head: &str, options: &Options) -> Result<Self, Fault> {
        let mut reader = Self {
            choice: ColumnChoice::default(),
            rule: LabelRule::default(),
            verdict: None,
            labels_are_optional: options.labels_are_optional,
        };
        let lines = filled_lines(head).take(SAMPLED_ROWS);
        let rows: Vec<Object> = lines.filter_map(|line| parse_object(line).ok()).collect();
        // If no line is an object, parsing will report that with the line's number.
        if rows.iter().all(Object::is_empty) {
            return Ok(reader);
        }
        let (columns, mut chosen) = choose_keys(&rows, options)?;
        if let Some(label) = chosen.label {
            let key = &columns[label].name;
            let values = rows.iter().flat_map(|row| values_at(row, key));
            let cells: Vec<String> = values.filter_map(as_cell).collect();
            chosen.learn_rule(key, &cells, options);
        }
        options.note(Note::JsonLines {
            input,
            choice: chosen.shown(&columns),
        });
        reader.choice = chosen.to_choice(&columns, true, options);
        reader.rule = chosen.rule;
        reader.verdict = chosen.verdict.map(|at| columns[at].name.clone());
        Ok(reader)
    }

    fn is_rejected(&self, row: &Object) -> bool {
        let verdict = self.verdict.as_ref().and_then(|key| row.get(key)?.as_str());
        !self.labels_are_optional && verdict.is_some_and(is_rejection)
    }

    fn add_labels(&self, row: &Object, block: &mut Block) -> Result<(), Fault> {
        if let Some(key) = &self.choice.label {
            for value in values_at(row, key) {
                self.rule
                    .read_value(value, &mut |name| block.add_label(name))?;
            }
        }
        for key in &self.choice.indicators {
            for cell in values_at(row, key).into_iter().filter_map(as_cell) {
                add_indicated(key, &cell, block)?;
            }
        }
        Ok(())
    }

    fn parse_row(&self, row: &Object, block: &mut Block) -> Result<Option<Oddity>, Fault> {
        if !self.labels_are_optional {
            self.add_labels(row, block)?;
        }
        let mut has_text = false;
        for key in &self.choice.texts {
            for value in values_at(row, key) {
                has_text = true;
                for text in pieces(value) {
                    block.add_text(&text);
                }
            }
        }
        let mut weight = 1.0;
        if !self.labels_are_optional
            && let Some(key) = &self.choice.weight
            && let Some(cell) = values_at(row, key).into_iter().flat_map(pieces).next()
        {
            weight = parse_weight(&cell)?;
        }
        block.end_row(weight);
        Ok((!has_text).then_some(Oddity::NoText))
    }
}

impl Reader for JsonLines {
    fn parse(&self, chunk: &str, _starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        for line in filled_lines(chunk) {
            let at = offset_in(chunk, line);
            let row = parse_object(line).map_err(|cause| FaultAt {
                at,
                fault: Fault::NotAnObject(cause),
            })?;
            if self.is_rejected(&row) {
                block.oddities.push((Oddity::Rejected, at));
                continue;
            }
            let oddity = self
                .parse_row(&row, block)
                .map_err(|fault| FaultAt { at, fault })?;
            block.add_span(at..at + line.len(), 1);
            if let Some(oddity) = oddity {
                block.oddities.push((oddity, at));
            }
        }
        Ok(())
    }

    fn suits(&self, head: &str) -> bool {
        let has_text = |row: Object| {
            self.choice
                .texts
                .iter()
                .any(|key| !values_at(&row, key).is_empty())
        };
        let mut rows = filled_lines(head)
            .filter_map(|line| parse_object(line).ok())
            .peekable();
        rows.peek().is_none() || rows.any(has_text)
    }

    fn shape(&self) -> Option<Shape> {
        Some(Shape::JsonLines)
    }

    fn column_choice(&self) -> Option<&ColumnChoice> {
        Some(&self.choice)
    }
}

/// A value as a table's cell would hold it, unless that is blank.
fn as_cell(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) if text.trim().is_empty() => None,
        Value::String(text) => Some(text.trim().into()),
        other => Some(other.to_string()),
    }
}

/// Nested keys are mostly about the record and not of it. They count where their names fill a role
/// that the outer keys leave open, and else only if the outer keys will not do.
fn choose_keys(rows: &[Object], options: &Options) -> Result<(Vec<Column>, Chosen), Fault> {
    let mut columns = Vec::new();
    let mut nested = Vec::new();
    for (key, value) in rows.iter().flatten() {
        add_cells(find_or_add(&mut columns, key)?, value);
        sample_nested(key, value, &mut nested);
    }
    for names_role in [names_text, names_label] {
        let is_open = !columns
            .iter()
            .any(|column| names_role(&column.name, options));
        let fills_role = |column: &mut Column| {
            names_role(&column.name, options)
                || (is_open && names_role(last_key(&column.name), options))
        };
        columns.extend(nested.extract_if(.., fills_role));
    }
    if let Ok(chosen) = columns::choose(&columns, options) {
        return Ok((columns, chosen));
    }
    columns.append(&mut nested);
    let chosen = columns::choose(&columns, options)?;
    Ok((columns, chosen))
}

/// Whether `value` is an object that says of each of several labels whether it applies.
fn is_truth_table(value: &Value) -> bool {
    let is_truth = |value| as_cell(value).is_some_and(|cell| truth_of(&cell).is_some());
    value
        .as_object()
        .is_some_and(|fields| fields.len() > 1 && fields.values().all(is_truth))
}

fn add_cells(column: &mut Column, value: &Value) {
    if is_truth_table(value) {
        column.cells.push(value.to_string());
    } else if !value.is_object() {
        let filled = pieces(value)
            .into_iter()
            .filter(|piece| !piece.trim().is_empty());
        column.cells.extend(filled.map(String::from));
    }
}

/// Gives each key within `value` a column, while there is room.
fn sample_nested(path: &str, value: &Value, columns: &mut Vec<Column>) {
    if is_truth_table(value) {
        return;
    }
    for (key, inner) in objects_in(value).into_iter().flatten() {
        let path = format!("{path}.{key}");
        let Ok(column) = find_or_add(columns, &path) else {
            return;
        };
        if objects_in(inner).is_empty() || is_truth_table(inner) {
            add_cells(column, inner);
        }
        sample_nested(&path, inner, columns);
    }
}

fn find_or_add<'a>(columns: &'a mut Vec<Column>, name: &str) -> Result<&'a mut Column, Fault> {
    if let Some(at) = columns.iter().position(|column| column.name == name) {
        return Ok(&mut columns[at]);
    }
    let at = columns.len();
    if at == MAX_FIELDS {
        return Err(Fault::TooManyKeys);
    }
    columns.push(Column {
        name: name.into(),
        cells: Vec::new(),
    });
    Ok(&mut columns[at])
}
