//! Chooses among the fields of records that have names. A nested one goes by a path such as
//! `data.text`, and a list holds several labels, or pieces of text.

use crate::labels::soft_labels;
use irsmd_core::{Field, Member, field_at};
use std::borrow::Cow;

use super::cells::is_missing_value;
use super::roles::Roles;
use crate::columns::{self, Chosen, Column, is_number, last_key, names_label, names_text};
use crate::labels::{is_truth_table, printed};
use crate::limits::MAX_FIELDS;
use crate::messages::{Fault, ShownChoice};
use crate::options::Options;

/// The roles for `records` like these, and how to tell the user of them.
pub(super) fn choose_roles(
    records: &[Vec<Member<'_>>],
    has_names: bool,
    options: &Options,
) -> Result<(Roles, ShownChoice), Fault> {
    let (columns, mut chosen) = choose_keys(records, options)?;
    let fields_of = |place: usize| {
        let name = &columns[place].name;
        records
            .iter()
            .filter_map(move |record| field_at(record, name))
    };
    for &place in &chosen.texts {
        if fields_of(place).any(|field| is_vector(&field)) {
            return Err(Fault::VectorAsText(columns[place].name.clone()));
        }
    }
    chosen.learn_kinds(
        &columns,
        |place| fields_of(place).map(Cow::into_owned).collect(),
        false,
        options,
    )?;
    let mut are_numbers = false;
    if let Some(label) = chosen.label {
        let fields = fields_of(label).filter(|field| **field != Field::Missing);
        let cells = fields.map(|field| printed(&field).trim().to_owned());
        let cells: Vec<String> = cells.filter(|cell| !cell.is_empty()).collect();
        chosen.learn_rule(&columns[label].name, &cells, options);
        let mut known = cells
            .iter()
            .filter(|cell| !is_missing_value(cell))
            .peekable();
        are_numbers = known.peek().is_some() && known.all(|cell| is_number(cell));
    }
    let shown = chosen.shown(&columns);
    let mut roles = Roles::new(chosen, &columns, has_names, options);
    roles.na_is_missing = are_numbers && options.may_miss_labels();
    Ok((roles, shown))
}

fn is_vector(field: &Field<'_>) -> bool {
    matches!(field, Field::List(items) if items.len() > 1 && items.iter().all(|item| matches!(item, Field::Number(_))))
}

/// Nested keys are mostly about the record and not of it. They count where their names fill a role
/// that the outer keys leave open, and else only if the outer keys will not do.
fn choose_keys(
    records: &[Vec<Member<'_>>],
    options: &Options,
) -> Result<(Vec<Column>, Chosen), Fault> {
    let mut columns = Vec::new();
    let mut nested = Vec::new();
    for (key, field) in records.iter().flatten() {
        add_cells(find_or_add(&mut columns, key)?, field);
        sample_nested(key, field, &mut nested);
    }
    for column in columns.iter_mut().chain(&mut nested) {
        column.records = records.len();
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

/// One mark alone may as well be a nested column.
fn marks_several_labels(field: &Field<'_>) -> bool {
    let are_given = |members: &[Member<'_>]| {
        members.len() > 1 && members.iter().any(|(_, mark)| *mark != Field::Missing)
    };
    matches!(field, Field::Object(members) if are_given(members))
        && (is_truth_table(field) || soft_labels(field).is_some())
}

fn add_cells(column: &mut Column, field: &Field<'_>) {
    if marks_several_labels(field) {
        column.cells.push(printed(field));
    } else if !matches!(field, Field::Object(_)) {
        field.for_each_text(&mut |text| {
            if !text.trim().is_empty() {
                column.cells.push(text.into());
            }
        });
    }
}

/// Gives each key within `field` a column, while there is room.
fn sample_nested(path: &str, field: &Field<'_>, columns: &mut Vec<Column>) {
    if marks_several_labels(field) {
        return;
    }
    for (key, inner) in field.objects().into_iter().flatten() {
        let path = format!("{path}.{key}");
        let Ok(column) = find_or_add(columns, &path) else {
            return;
        };
        if inner.objects().is_empty() || marks_several_labels(inner) {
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
        records: 0,
    });
    Ok(&mut columns[at])
}
