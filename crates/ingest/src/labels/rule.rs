//! How the cells of one column hold their labels.

use std::collections::BTreeSet;

use irsmd_core::LabelShape;
use irsmd_core::{Field, Member};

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

fn truth_of_field(field: &Field<'_>) -> Option<bool> {
    match field {
        Field::Missing => Some(false),
        other => truth_of(&other.as_text()?),
    }
}

/// Whether `field` is an object that says of each label whether it applies, as `{"food": 1}` does.
pub(crate) fn is_truth_table(field: &Field<'_>) -> bool {
    let Field::Object(members) = field else {
        return false;
    };
    let names_a_label = matches!(&members[..], [(key, _)] if NAME_KEYS.contains(&&**key));
    !names_a_label
        && members
            .iter()
            .all(|(_, mark)| truth_of_field(mark).is_some())
}

/// The labels with their probabilities, if `field` is such an object, as `{"dry": 0.8, "wet": 0.2}`.
pub(crate) fn soft_labels(field: &Field<'_>) -> Option<Vec<(String, f32)>> {
    /// Rounded probabilities add up to 1 within this.
    const SLACK: f32 = 0.05;
    let members = match field {
        Field::Object(members) => members,
        Field::Text(cell) if cell.starts_with('{') => return soft_labels(&literal::parse(cell)?),
        _ => return None,
    };
    let mut shares = Vec::new();
    for (label, share) in members.iter().filter(|(_, share)| *share != Field::Missing) {
        let share: f32 = share
            .as_text()?
            .parse()
            .ok()
            .filter(|share| (0.0..=1.0).contains(share))?;
        shares.push((label.to_string(), share));
    }
    shares.retain(|&(_, share)| share > 0.0);
    let total: f32 = shares.iter().map(|(_, share)| share).sum();
    let describes_one = members.iter().any(|(key, _)| DETAIL_KEYS.contains(&&**key));
    ((total - 1.0).abs() <= SLACK && !describes_one && !is_truth_table(field)).then_some(shares)
}

/// As a table's cell would hold it.
pub(crate) fn printed(field: &Field<'_>) -> String {
    match field.as_text() {
        Some(text) => text.into(),
        None => serde_json::to_string(field).unwrap_or_default(),
    }
}

/// The items of a list such as `[0, 1, 0]`.
fn truths(field: &Field<'_>) -> Option<Vec<bool>> {
    match field {
        Field::List(items) => items.iter().map(truth_of_field).collect(),
        _ => None,
    }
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
        if rule.is_version_1 || options.regression || options.has_plain_labels {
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

    /// Whether `cell` marks labels, and each with 0.
    pub(crate) fn denies_all(&self, cell: &str) -> bool {
        let is_zero =
            |mark: &Field<'_>| *mark != Field::Missing && truth_of_field(mark) == Some(false);
        match literal::parse(cell).filter(|_| !self.is_version_1) {
            Some(Field::List(marks)) => {
                self.shape == LabelShape::Positions && marks.iter().all(is_zero)
            }
            Some(ref table @ Field::Object(ref marks)) => {
                is_truth_table(table)
                    && !marks.is_empty()
                    && marks.iter().all(|(_, mark)| is_zero(mark))
            }
            _ => false,
        }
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
            return self.read_field(&value, add);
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

    /// The same for a field of any type.
    pub(crate) fn read_field(
        &self,
        field: &Field<'_>,
        add: &mut impl FnMut(&str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        match field {
            Field::Missing => Ok(()),
            Field::Text(cell) => self.read_text(cell, add),
            Field::List(_) if self.shape == LabelShape::Positions => {
                let truths = truths(field).ok_or_else(|| Fault::NotZeroOrOne(printed(field)))?;
                for position in (0..truths.len()).filter(|&at| truths[at]) {
                    add(&position.to_string())?;
                }
                Ok(())
            }
            Field::List(items) => items.iter().try_for_each(|item| self.read_field(item, add)),
            Field::Object(members) if self.is_version_1 => members
                .iter()
                .try_for_each(|(_, inner)| self.read_field(inner, add)),
            Field::Object(members) if is_truth_table(field) => {
                let mut marked = members
                    .iter()
                    .filter(|(_, mark)| truth_of_field(mark) == Some(true));
                marked.try_for_each(|(label, _)| add(label))
            }
            Field::Object(members) => match name_in(members) {
                Some(name) => self.read_field(name, add),
                None => Err(Fault::UnclearLabelObject(printed(field))),
            },
            other => self.read_names(&printed(other), add),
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
}

/// The name in an object that describes a label, as `{"name": "food", "id": 3}` does.
fn name_in<'r, 'a>(members: &'r [Member<'a>]) -> Option<&'r Field<'a>> {
    let under = |wanted: &&str| members.iter().find(|(key, _)| key == wanted);
    if let Some((_, name)) = NAME_KEYS.iter().find_map(under) {
        return Some(name);
    }
    let mut others = members
        .iter()
        .filter(|(key, _)| !DETAIL_KEYS.contains(&&**key));
    match (others.next(), others.next()) {
        (Some((_, only)), None) if !matches!(only, Field::Number(_)) => Some(only),
        _ => None,
    }
}
