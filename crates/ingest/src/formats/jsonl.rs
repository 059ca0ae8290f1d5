//! JSON Lines: an object a line. Its keys are the columns; an array holds several labels, or pieces
//! of text.

use std::borrow::Cow;

use irsmd_data::{ColumnChoice, Tokenizer};
use serde_json::{Map, Value};

use super::columns::{self, Column};
use super::{add_labels, filled_lines, parse_weight};
use crate::block::{Block, Fault, Oddity};
use crate::{MAX_FIELDS, Options};

const SAMPLED_ROWS: usize = 2000;

pub(super) struct Keys {
    pub choice: ColumnChoice,
    labels_are_optional: bool,
}

fn object(line: &str) -> Result<Map<String, Value>, String> {
    serde_json::from_str(line).map_err(|fault| {
        let reason = fault.to_string().replace("at line 1 column", "at column");
        format!("not a JSON object ({reason}); write one object on each line")
    })
}

pub(super) fn looks_like_row(line: &str) -> bool {
    line.strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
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

impl Keys {
    /// Also returns what was chosen, in words. None if no line of `head` is an object, which
    /// parsing will report.
    pub(super) fn new(head: &str, options: &Options) -> Result<(Self, Option<String>), String> {
        let mut columns: Vec<Column> = Vec::new();
        for (key, value) in filled_lines(head)
            .take(SAMPLED_ROWS)
            .flat_map(object)
            .flatten()
        {
            let known = columns.iter().position(|column| column.name == key);
            if known.is_none() && columns.len() == MAX_FIELDS {
                return Err(format!(
                    "more than the limit of {MAX_FIELDS} keys; give numeric features as LIBSVM"
                ));
            }
            let at = known.unwrap_or_else(|| {
                columns.push(Column {
                    name: key,
                    cells: Vec::new(),
                });
                columns.len() - 1
            });
            if !value.is_object() {
                columns[at].cells.extend(
                    pieces(&value)
                        .into_iter()
                        .filter(|piece| !piece.trim().is_empty())
                        .map(String::from),
                );
            }
        }
        let mut keys = Self {
            choice: ColumnChoice::default(),
            labels_are_optional: options.labels_are_optional,
        };
        if columns.is_empty() {
            return Ok((keys, None));
        }
        let chosen = columns::choose(&columns, options)?;
        let separator = options.label_separator.or(options
            .earlier_choice()
            .and_then(|earlier| earlier.label_separator));
        keys.choice = chosen.to_choice(&columns, true, separator);
        Ok((
            keys,
            Some(format!("JSON Lines; {}", chosen.describe(&columns))),
        ))
    }

    pub(super) fn parse(
        &self,
        chunk: &str,
        tokenizer: Tokenizer,
        block: &mut Block,
    ) -> Result<(), Fault> {
        for line in filled_lines(chunk) {
            if !self
                .parse_row(line, tokenizer, block)
                .map_err(Fault::in_piece(chunk, line))?
            {
                block
                    .oddities
                    .push((Oddity::NoText, super::offset_in(chunk, line)));
            }
        }
        Ok(())
    }

    /// Returns whether the row has a text key.
    fn parse_row(
        &self,
        line: &str,
        tokenizer: Tokenizer,
        block: &mut Block,
    ) -> Result<bool, String> {
        let (
            row,
            ColumnChoice {
                label,
                texts,
                weight,
                label_separator,
                ..
            },
        ) = (object(line)?, &self.choice);
        let under = |key: &String| row.get(key).map(pieces).unwrap_or_default();
        for label in label.iter().flat_map(under) {
            add_labels(&label, *label_separator, self.labels_are_optional, block)?;
        }
        texts
            .iter()
            .flat_map(under)
            .for_each(|text| block.add_text(tokenizer, &text));
        let weight = weight
            .iter()
            .flat_map(under)
            .next()
            .filter(|_| !self.labels_are_optional);
        block.end_row(weight.map_or(Ok(1.0), |weight| parse_weight(&weight))?);
        Ok(texts.iter().any(|key| row.contains_key(key)))
    }
}
