//! Gives records back as the text that they were, perhaps with more fields.

use super::least_sure::Candidate;
use irsmd_review::Sketch;
use irsmd_review::gap_of;
use std::collections::HashMap;
use std::path::PathBuf;

use irsmd_core::Row;
use irsmd_core::labels::spreadsheet_cell;
use irsmd_ingest::{Consumer, Opened, Record, Shape};
use memchr::memmem;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::batch::{Batch, join_texts};
use super::decision::{Decider, Decision};
use super::fields::Fields;
use crate::failure::{Failure, Result};

pub(super) struct Records<'a> {
    decider: &'a Decider<'a>,
    fields: &'a Fields,
    /// The columns that the current input's path gives, with their values.
    partitions: Vec<(String, Option<String>)>,
    /// The names of the answer's fields, as JSON strings.
    json_names: Vec<String>,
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
        let own: Vec<&str> = match &shape {
            Shape::Table { header, .. } => header.iter().flatten().map(String::as_str).collect(),
            _ => Vec::new(),
        };
        let are_new = self.fields.check_are_new(|name| own.contains(&name));
        are_new.map_err(|problem| Failure::Other(format!("{name}: {problem}")))?;
        self.partitions = self.fields.added_partitions(&own, input.partitions);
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
        if let Shape::Table { separator, .. } = first.shape {
            let keys = self.partitions.iter().map(|(key, _)| key);
            for name in keys.chain(self.fields.answer.iter()) {
                add_field(&mut batch.text, separator, &spreadsheet_cell(name));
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
        let start = batch.text.len();
        match first.shape {
            _ if self.fields.answer.is_empty() && self.partitions.is_empty() => {
                batch.text.push_str(record.text)
            }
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
        if self.decider.least_sure.is_some() {
            let model = self.decider.model;
            batch.candidates.push(Candidate {
                gap: gap_of(model.task, &batch.decision.answer.probabilities),
                sketch: Sketch::of(row, model.features()),
                text: batch.text.split_off(start),
            });
        }
        batch.written += 1;
        Ok(())
    }

    fn skipped(&self, _: &mut Batch) {}
}

impl<'a> Records<'a> {
    pub(super) fn new(decider: &'a Decider<'a>, fields: &'a Fields, must_be_json: bool) -> Self {
        let json_labels = decider
            .model
            .labels()
            .iter()
            .map(|label| as_json(label))
            .collect();
        Self {
            decider,
            fields,
            partitions: Vec::new(),
            json_names: fields.answer.iter().map(|name| as_json(name)).collect(),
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
        for (_, value) in &self.partitions {
            add_field(text, separator, value.as_deref().unwrap_or_default());
        }
        if self.fields.answer.is_empty() {
            return;
        }
        if self.decider.numbers.is_some() {
            return add_field(text, separator, &decision.numbers[0].to_string());
        }
        cell.clear();
        join_texts(cell, self.decider.names(decision));
        add_field(text, separator, &spreadsheet_cell(cell));
        cell.clear();
        join_probabilities(cell, &decision.numbers);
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
        let has_key = |key: &str| has_key(&line[opening..=closing], key);
        self.fields.check_are_new(has_key)?;
        let (members, end) = line.split_at(closing);
        text.push_str(members);
        let mut needs_comma = !members[opening + 1..].trim_start().is_empty();
        let mut add_key = |text: &mut String, key: &str| {
            text.extend([if needs_comma { "," } else { "" }, key, ":"]);
            needs_comma = true;
        };
        for (key, value) in self.partitions.iter().filter(|(key, _)| !has_key(key)) {
            add_key(text, &as_json(key));
            text.push_str(&Value::from(value.as_deref()).to_string());
        }
        if let [number] = &self.json_names[..] {
            add_key(text, number);
            text.push_str(&Value::from(decision.numbers[0]).to_string());
        }
        if let [predicted, probability] = &self.json_names[..] {
            let labels = decision.answer.labels.iter();
            let labels = labels.map(|&label| self.json_labels[label as usize].as_str());
            add_key(text, predicted);
            add_value(text, self.decider.lists_labels(), |text| {
                join_texts(text, labels)
            });
            add_key(text, probability);
            add_value(text, self.decider.lists_probabilities(), |text| {
                join_probabilities(text, &decision.numbers);
            });
        }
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
    if value
        .bytes()
        .any(|byte| byte == separator || b"\"\r\n".contains(&byte))
    {
        text.push('"');
        text.push_str(&value.replace('"', "\"\""));
        text.push('"');
    } else {
        text.push_str(value);
    }
}

fn as_json(text: &str) -> String {
    Value::from(text).to_string()
}

/// Adds the JSON that `add_items` writes, as a list or as one value. No value is null.
fn add_value(text: &mut String, is_list: bool, add_items: impl FnOnce(&mut String)) {
    let start = text.len();
    add_items(text);
    if is_list {
        text.insert(start, '[');
        text.push(']');
    } else if text.len() == start {
        text.push_str("null");
    }
}

fn has_key(object: &str, key: &str) -> bool {
    // Few lines need parsing again: such a key is spelled out, or has a letter escaped.
    let escapes: &[&str] = if key
        .bytes()
        .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
    {
        &["\\u005", "\\u006", "\\u007"]
    } else {
        &["\\"]
    };
    let holds = |sign: &str| memmem::find(object.as_bytes(), sign.as_bytes()).is_some();
    let may_have_it = holds(key) || (holds("\\") && escapes.iter().any(|escape| holds(escape)));
    let members = || serde_json::from_str::<HashMap<String, IgnoredAny>>(object);
    may_have_it && members().is_ok_and(|members| members.contains_key(key))
}
