//! Finds what a column holds, from a sample of its fields.

use std::collections::HashSet;

use irsmd_core::{ColumnKind, Field, Observation, labels, vector_of};

use crate::messages::Fault;

/// What a user may write after a column's name and a colon.
pub(crate) const KIND_NAMES: [&str; 7] = [
    "category",
    "list",
    "number",
    "date",
    "day-first",
    "month-first",
    "vector",
];

/// A column is of a kind if this share of its fields is. The others are then errors with their lines.
const MOST: f64 = 0.9;

/// The kind of the column with this `name`, unless the user has `given` one. A decimal comma wins a
/// tie if the table `has_semicolons`.
pub(crate) fn kind_of(
    name: &str,
    fields: &[Field<'_>],
    given: Option<&str>,
    has_semicolons: bool,
) -> Result<ColumnKind, Fault> {
    let is_filled = |field: &&Field<'_>| {
        **field != Field::Missing
            && !field
                .as_text()
                .is_some_and(|cell| labels::marks_missing_number(&cell))
    };
    let filled: Vec<&Field<'_>> = fields.iter().filter(is_filled).collect();
    let fits = |kind: ColumnKind| {
        filled
            .iter()
            .filter(|field| kind.observe(field, &mut |_| {}).is_some())
            .count()
    };
    let holds = |kind| !filled.is_empty() && fits(kind) as f64 >= MOST * filled.len() as f64;
    let better = |one, other| if fits(other) > fits(one) { other } else { one };

    let number = |has_decimal_comma| ColumnKind::Number { has_decimal_comma };
    let number = || better(number(has_semicolons), number(!has_semicolons));
    let [day_first, month_first] =
        [true, false].map(|is_day_first| ColumnKind::Date { is_day_first });
    let date = || {
        let is_ambiguous = fits(day_first) == fits(month_first)
            && filled
                .iter()
                .any(|field| value(day_first, field) != value(month_first, field));
        match is_ambiguous {
            true => Err(Fault::AmbiguousDate(name.into())),
            false => Ok(better(day_first, month_first)),
        }
    };
    let first_vector = filled
        .first()
        .and_then(|field| vector_of(field))
        .unwrap_or_default();
    let vector = ColumnKind::Vector(first_vector.len() as u32);
    let has_fractions = || {
        filled
            .iter()
            .filter_map(|field| vector_of(field))
            .flatten()
            .any(|item| item.fract() != 0.0)
    };
    // A postcode such as `01234` is a name.
    let is_code = |field: &&Field<'_>| matches!(field, Field::Text(cell) if matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]));
    match given {
        Some("number") => Ok(number()),
        Some("date") => date(),
        Some("day-first") => Ok(day_first),
        Some("month-first") => Ok(month_first),
        Some("vector") => Ok(vector),
        Some(_) => Ok(ColumnKind::Category),
        None if holds(vector) && has_fractions() => Ok(vector),
        None if holds(number()) && !filled.iter().any(is_code) => Ok(number()),
        None if holds(better(day_first, month_first)) => date(),
        None => Ok(ColumnKind::Category),
    }
}

fn value(kind: ColumnKind, field: &Field<'_>) -> Option<f64> {
    let mut found = None;
    kind.observe(field, &mut |observation| {
        if let Observation::Number(number) = observation {
            found = Some(number);
        }
    });
    found
}

/// Whether hardly any category among the `fields` comes twice, as with names and ids.
pub(crate) fn are_all_different(fields: &[Field<'_>]) -> bool {
    let (mut distinct, mut count) = (HashSet::new(), 0);
    for field in fields {
        ColumnKind::Category.observe(field, &mut |observation| {
            distinct.insert(format!("{observation:?}"));
            count += 1;
        });
    }
    distinct.len() as f64 > MOST * count as f64
}
