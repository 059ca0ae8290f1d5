//! Gives records back as the text that they were, perhaps with two more fields.

use std::collections::HashMap;
use std::path::PathBuf;

use irsmd_data::Row;
use irsmd_data::labels::spreadsheet_cell;
use irsmd_ingest::{Consumer, Opened, Record, Shape};
use serde::de::IgnoredAny;
use serde_json::Value;

use super::batch::{Batch, join_texts};
use super::decision::{Decider, Decision};
use crate::failure::{Failure, Result};

/// The fields that annotating adds.
pub(super) const ADDED: [&str; 2] = ["predicted", "probability"];

pub(super) struct Records<'a> {
    decider: Decider<'a>,
    annotates: bool,
    /// Standard output was promised to be JSON.
    must_be_json: bool,
    /// The model's labels as JSON strings.
    json_labels: Vec<String>,
    first: Option<FirstInput>,
    /// Only the first input's header is written.
    writes_header: bool,
}

/// The input that later ones must be like.
struct FirstInput {
    name: PathBuf,
    shape: Shape,
    has_byte_order_mark: bool,
}

impl Consumer for Records<'_> {
    type Batch = Batch;
    type Error = Failure;

    fn wants_records(&self) -> bool {
        true
    }

    fn open(&mut self, input: Opened<'_>) -> Result {
        let name = input.name.display();
        if input.parquet.is_some() {
            return Err(Failure::WrongCall(format!(
                "{name}: records keep their format, so they need a Parquet file; give -o with a \
                 name that ends in .parquet"
            )));
        }
        let Some(shape) = input.shape else {
            return Err(Failure::Other(format!(
                "{name}: --annotate and --keep cannot write {} input back; give CSV, TSV, JSON \
                 Lines, Parquet or plain lines, or leave them out to get an answer for each row",
                input.kind
            )));
        };
        if self.must_be_json && shape != Shape::JsonLines {
            return Err(Failure::WrongCall(format!(
                "{name}: records keep their format, which is not JSON; leave out --json"
            )));
        }
        if let Some(first) = &self.first {
            if first.shape != shape {
                return Err(Failure::Other(format!(
                    "{name}: its format or its columns differ from those of {}, so their records \
                     cannot share an output; run predict on each",
                    first.name.display()
                )));
            }
            self.writes_header = false;
            return Ok(());
        }
        if self.annotates
            && let Shape::Table {
                header: Some(header),
                ..
            } = &shape
            && let Some(taken) = header.iter().find(|name| ADDED.contains(&name.as_str()))
        {
            return Err(Failure::Other(format!("{name}: {}", name_is_taken(taken))));
        }
        self.first = Some(FirstInput {
            name: input.name.into(),
            shape,
            has_byte_order_mark: input.has_byte_order_mark,
        });
        Ok(())
    }

    fn header(&self, header: Record<'_>, batch: &mut Batch) {
        let Some(first) = &self.first else {
            return;
        };
        if !self.writes_header {
            return;
        }
        // Excel reads a table as UTF-8 only if it has the mark.
        if first.has_byte_order_mark {
            batch.text.push('\u{feff}');
        }
        batch.text.push_str(header.text);
        if self.annotates
            && let Shape::Table { separator, .. } = first.shape
        {
            for name in ADDED {
                add_field(&mut batch.text, separator, name);
            }
        }
        batch.text.push_str(header.line_end);
        // A header that was the file's last line is written before its rows.
        if header.line_end.is_empty() {
            batch.text.push('\n');
        }
    }

    fn row(
        &self,
        row: Row<'_>,
        record: Option<Record<'_>>,
        batch: &mut Batch,
    ) -> Result<(), String> {
        let (Some(record), Some(first)) = (record, &self.first) else {
            return Err("a row has no record to write back".into());
        };
        batch.rows += 1;
        if !self.decider.decide(row, &mut batch.decision) {
            return Ok(());
        }
        batch.written += 1;
        match first.shape {
            _ if !self.annotates => batch.text.push_str(record.text),
            Shape::Lines => {
                batch.text.push_str(record.text);
                self.add_fields(b'\t', batch);
            }
            Shape::Table {
                separator, width, ..
            } => self.annotate_table_row(record, separator, width, batch)?,
            Shape::JsonLines => {
                self.annotate_object(record.text, &batch.decision, &mut batch.text)?;
            }
        }
        batch.text.push_str(record.line_end);
        Ok(())
    }
}

impl<'a> Records<'a> {
    pub(super) fn new(decider: Decider<'a>, annotates: bool, must_be_json: bool) -> Self {
        let labels = decider.model.labels().iter();
        let json_labels = labels
            .map(|label| Value::from(label.as_str()).to_string())
            .collect();
        Self {
            decider,
            annotates,
            must_be_json,
            json_labels,
            first: None,
            writes_header: true,
        }
    }

    /// The new fields must fall under their names, however many fields the row has.
    fn annotate_table_row(
        &self,
        record: Record<'_>,
        separator: u8,
        width: usize,
        batch: &mut Batch,
    ) -> Result<(), String> {
        let mut text = record.text;
        for _ in width..record.fields {
            text = text.strip_suffix(char::from(separator)).ok_or_else(|| {
                format!(
                    "this row has {} fields and the table {width}, so its answer would fall in \
                     the wrong column; put quotation marks around text that holds the separator",
                    record.fields
                )
            })?;
        }
        batch.text.push_str(text);
        for _ in record.fields..width {
            batch.text.push(char::from(separator));
        }
        self.add_fields(separator, batch);
        batch.text.push_str(&record.text[text.len()..]);
        Ok(())
    }

    fn add_fields(&self, separator: u8, batch: &mut Batch) {
        let Batch {
            text,
            decision,
            cell,
            ..
        } = batch;
        cell.clear();
        join_texts(cell, self.decider.names(decision));
        add_field(text, separator, &spreadsheet_cell(cell));
        cell.clear();
        join_probabilities(cell, &decision.probabilities);
        add_field(text, separator, cell);
    }

    fn annotate_object(
        &self,
        line: &str,
        decision: &Decision,
        text: &mut String,
    ) -> Result<(), String> {
        let (Some(opening), Some(closing)) = (line.find('{'), line.rfind('}')) else {
            return Err("only a JSON object can be given more fields".into());
        };
        if let Some(taken) = taken_key(&line[opening..=closing]) {
            return Err(name_is_taken(taken));
        }
        let (members, end) = line.split_at(closing);
        text.push_str(members);
        if !members[opening + 1..].trim_start().is_empty() {
            text.push(',');
        }
        let [predicted, probability] = ADDED;
        let labels = decision.labels.iter();
        let labels = labels.map(|&label| self.json_labels[label as usize].as_str());
        add_member(text, predicted, self.decider.lists_labels(), |text| {
            join_texts(text, labels);
        });
        text.push(',');
        add_member(
            text,
            probability,
            self.decider.lists_probabilities(),
            |text| {
                join_probabilities(text, &decision.probabilities);
            },
        );
        text.push_str(end);
        Ok(())
    }
}

/// Adds `probabilities` with commas between them, in the single precision of a model's weights.
fn join_probabilities(text: &mut String, probabilities: &[f64]) {
    // The standard library's formatting is slow enough to show on short rows.
    let mut digits = zmij::Buffer::new();
    for (at, &probability) in probabilities.iter().enumerate() {
        if at > 0 {
            text.push(',');
        }
        text.push_str(digits.format(probability as f32));
    }
}

/// Adds a field to a table's row, quoted as RFC 4180 asks.
fn add_field(text: &mut String, separator: u8, value: &str) {
    text.push(char::from(separator));
    if value.bytes().any(|byte| byte == separator || byte == b'"') {
        text.push('"');
        text.push_str(&value.replace('"', "\"\""));
        text.push('"');
    } else {
        text.push_str(value);
    }
}

/// Adds a member to a JSON object. `add_values` writes JSON.
fn add_member(text: &mut String, key: &str, is_list: bool, add_values: impl FnOnce(&mut String)) {
    text.push('"');
    text.push_str(key);
    text.push_str("\":");
    if is_list {
        text.push('[');
    }
    add_values(text);
    if is_list {
        text.push(']');
    }
}

/// The added name that `object` has as a key already, if any.
fn taken_key(object: &str) -> Option<&'static str> {
    // Few lines need parsing again: such a key is spelled out, or has a small letter escaped.
    let signs = ["\"predicted\"", "\"probability\"", "\\u006", "\\u007"];
    if !signs.iter().any(|sign| object.contains(sign)) {
        return None;
    }
    let members: HashMap<String, IgnoredAny> = serde_json::from_str(object).ok()?;
    ADDED.into_iter().find(|&name| members.contains_key(name))
}

pub(super) fn name_is_taken(name: &str) -> String {
    format!("there is a field `{name}` already, which --annotate would add; rename or remove it")
}
