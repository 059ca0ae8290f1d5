//! How the cells of one column hold their labels.

use std::collections::BTreeSet;

use irsmd_core::LabelShape;
use serde_json::{Map, Value};

use super::joined::joining_mark;
use super::literal;
use crate::messages::Fault;
use crate::options::Options;

/// Keys under which an object that describes labels has their names, the surest first.
const NAME_KEYS: [&str; 6] = ["choices", "labels", "label", "name", "class", "value"];
/// Keys that may stand beside a label's name.
const DETAIL_KEYS: [&str; 3] = ["id", "score", "confidence"];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LabelRule {
    pub shape: LabelShape,
    pub separator: Option<char>,
    /// Version 1 took a cell as it was written, and the values of an object for its labels.
    is_version_1: bool,
}

/// What a cell says of one label, if it is a way to write 0 or 1.
pub(crate) fn truth_of(cell: &str) -> Option<bool> {
    let is_any = |words: [&str; 3]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if is_any(["0", "false", "no"]) {
        return Some(false);
    }
    if is_any(["1", "true", "yes"]) {
        return Some(true);
    }
    let number: f64 = cell.parse().ok()?;
    (number == 0.0 || number == 1.0).then_some(number == 1.0)
}

fn truth_of_value(value: &Value) -> Option<bool> {
    match value {
        Value::Null => Some(false),
        Value::String(text) => truth_of(text),
        Value::Array(_) | Value::Object(_) => None,
        other => truth_of(&other.to_string()),
    }
}

/// The items of a list such as `[0, 1, 0]`.
fn truths(value: &Value) -> Option<Vec<bool>> {
    value.as_array()?.iter().map(truth_of_value).collect()
}

fn inside_brackets(cell: &str) -> Option<&str> {
    let inside = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
    inside('[', ']').or_else(|| inside('{', '}'))
}

fn shape_of(cells: &BTreeSet<&str>, options: &Options) -> LabelShape {
    let vectors: Option<Vec<Vec<bool>>> = cells
        .iter()
        .map(|cell| truths(&literal::parse(cell)?))
        .collect();
    if let Some(vectors) = vectors
        && let Some(first) = vectors.first()
        && first.len() > 1
        && vectors.iter().all(|it| it.len() == first.len())
    {
        return LabelShape::Positions;
    }
    let is_asked_for = options.label_separator == Some(',');
    let is_bare_list =
        |cell: &&str| (is_asked_for || cell.contains(',')) && literal::parse(cell).is_none();
    if cells.iter().all(|cell| inside_brackets(cell).is_some()) && cells.iter().any(is_bare_list) {
        return LabelShape::BareLists;
    }
    LabelShape::Names
}

impl LabelRule {
    /// The rule for a column with these `cells`: as the user says, then as in the earlier table,
    /// and last as the cells show.
    pub(crate) fn of(cells: &[String], promises_several: bool, options: &Options) -> Self {
        let earlier = options.earlier_choice();
        let mut rule = Self {
            shape: LabelShape::Names,
            separator: options.known_label_separator(),
            is_version_1: earlier.is_some() && options.has_version_1_labels(),
        };
        if rule.is_version_1 {
            return rule;
        }
        let mut distinct: BTreeSet<&str> = cells.iter().map(String::as_str).collect();
        rule.shape = shape_of(&distinct, options);
        // A short test file may not show what the training file showed.
        if let Some(earlier) = earlier
            && earlier.label_shape != LabelShape::Names
            && distinct.iter().all(|cell| inside_brackets(cell).is_some())
        {
            rule.shape = earlier.label_shape;
        }
        if rule.shape == LabelShape::Names && rule.separator.is_none() {
            let known = &options.known_labels;
            distinct.retain(|cell| literal::parse(cell).is_none());
            distinct.extend(known.iter().map(String::as_str));
            if let Some(mark) = joining_mark(&distinct, promises_several)
                && !known.iter().any(|label| label.contains(mark))
            {
                rule.separator = Some(mark);
            }
        }
        rule
    }

    /// Whether `cell` is read as a list or an object.
    pub(crate) fn unpacks(&self, cell: &str) -> bool {
        !self.is_version_1 && (self.shape != LabelShape::Names || literal::parse(cell).is_some())
    }

    /// Hands each label of `cell` to `add`.
    pub(crate) fn read_text(
        &self,
        cell: &str,
        add: &mut impl FnMut(&str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if self.is_version_1 {
            return self.read_names(cell, add);
        }
        if let Some(value) = literal::parse(cell.trim()) {
            return self.read_value(&value, add);
        }
        let Some(inside) = inside_brackets(cell) else {
            if ["['", "[\"", "{'", "{\""]
                .iter()
                .any(|it| cell.starts_with(it))
            {
                return Err(Fault::BrokenLabelList(cell.into()));
            }
            return self.read_names(cell, add);
        };
        if self.shape != LabelShape::BareLists {
            return self.read_names(cell, add);
        }
        for item in inside.split(',') {
            add(item.trim().trim_matches('"'))?;
        }
        Ok(())
    }

    /// The same for a cell that has a type, as in JSON.
    pub(crate) fn read_value(
        &self,
        value: &Value,
        add: &mut impl FnMut(&str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        match value {
            Value::Null => Ok(()),
            Value::String(cell) => self.read_text(cell, add),
            Value::Array(_) if self.shape == LabelShape::Positions => {
                let Some(truths) = truths(value) else {
                    return Err(Fault::NotZeroOrOne(value.to_string()));
                };
                for position in (0..truths.len()).filter(|&at| truths[at]) {
                    add(&position.to_string())?;
                }
                Ok(())
            }
            Value::Array(items) => items.iter().try_for_each(|item| self.read_value(item, add)),
            Value::Object(fields) if self.is_version_1 => fields
                .values()
                .try_for_each(|field| self.read_value(field, add)),
            Value::Object(fields) => self.read_object(fields, add),
            other => self.read_names(&other.to_string(), add),
        }
    }

    fn read_names(
        &self,
        cell: &str,
        add: &mut impl FnMut(&str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        match self.separator {
            Some(separator) => cell.split(separator).try_for_each(add),
            None => add(cell),
        }
    }

    /// An object either describes labels, as `{"name": "food", "id": 3}` does, or says of each
    /// label whether it applies, as `{"food": 1, "room": 0}` does.
    fn read_object(
        &self,
        fields: &Map<String, Value>,
        add: &mut impl FnMut(&str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let named = NAME_KEYS.iter().find_map(|key| fields.get(*key));
        let is_truth_table = fields.values().all(|it| truth_of_value(it).is_some());
        if is_truth_table && (named.is_none() || fields.len() > 1) {
            for (key, value) in fields {
                if truth_of_value(value) == Some(true) {
                    add(key)?;
                }
            }
            return Ok(());
        }
        if let Some(named) = named {
            return self.read_value(named, add);
        }
        let mut names = fields
            .iter()
            .filter(|(key, _)| !DETAIL_KEYS.contains(&key.as_str()));
        match (names.next(), names.next()) {
            (Some((_, only)), None) if !only.is_f64() => self.read_value(only, add),
            _ => Err(Fault::UnclearLabelObject(
                Value::Object(fields.clone()).to_string(),
            )),
        }
    }
}
