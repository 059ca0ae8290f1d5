//! A column of a table as a block of features: what it holds, and how one of its fields is read.

use std::fmt;

use crate::names::labels;
use crate::record::{Field, SECONDS_PER_DAY, list_items, parse_number, parse_time};
use crate::text::cut_to;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    /// Names or truth values, alone or in a list.
    Category,
    /// Numbers.
    Number {
        /// As in `3,5`.
        has_decimal_comma: bool,
    },
    /// Dates, with or without a time.
    Date {
        /// As in `31/12/2024`.
        is_day_first: bool,
    },
    /// Lists of so many numbers.
    Vector(u32),
}

/// A column beside the text.
#[derive(Clone, Debug, PartialEq)]
pub struct ColumnBlock {
    /// As the table calls it.
    pub name: String,
    /// What it holds.
    pub kind: ColumnKind,
    /// For numbers and dates, the rising quantiles at which their effect may bend. For vectors, their mean.
    pub points: Vec<f64>,
    /// What its entries are multiplied by.
    pub scale: f32,
}

/// One value of a field. A list or a vector has several, and a missing field has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Observation<'a> {
    /// In its one spelling.
    Category(&'a str),
    /// A number, a date in seconds since 1970, or the next item of a vector.
    Number(f64),
}

/// A field that is not of its column's kind.
#[derive(Clone, Debug, PartialEq)]
pub struct WrongField {
    /// The column's name.
    pub column: String,
    kind: ColumnKind,
    start: String,
}

impl ColumnKind {
    /// Visits the values of `field`. None if it is of another kind.
    pub fn observe(self, field: &Field<'_>, visit: &mut impl FnMut(Observation<'_>)) -> Option<()> {
        let number = match (self, field) {
            (_, Field::Missing) => return Some(()),
            (_, Field::Number(number)) if number.is_nan() => return Some(()),
            (Self::Category, _) => {
                field.for_each_text(&mut |cell| observe_categories(cell, visit));
                return Some(());
            }
            (_, Field::Text(cell)) if labels::marks_missing_number(cell) => return Some(()),
            (Self::Vector(length), _) => {
                let items = vector_of(field).filter(|items| items.len() == length as usize)?;
                items.into_iter().map(Observation::Number).for_each(visit);
                return Some(());
            }
            (Self::Number { has_decimal_comma }, Field::Text(cell)) => {
                parse_number(cell, has_decimal_comma)?
            }
            (Self::Number { .. }, &Field::Integer(whole)) => whole as f64,
            (Self::Number { .. }, &Field::Number(number)) if number.is_finite() => number,
            (Self::Date { is_day_first }, Field::Text(cell)) => {
                parse_time(cell, is_day_first)? as f64
            }
            (Self::Date { .. }, &Field::Date(day)) => day as f64 * SECONDS_PER_DAY as f64,
            (Self::Date { .. }, &Field::Time(seconds)) => seconds as f64,
            _ => return None,
        };
        visit(Observation::Number(number));
        Some(())
    }
}

fn observe_categories(cell: &str, visit: &mut impl FnMut(Observation<'_>)) {
    const LONGEST: usize = 200;
    for item in list_items(cell).as_deref().unwrap_or(&[cell]) {
        let name = labels::truth_value(item).map_or_else(|| labels::canonical(item), Into::into);
        if !name.is_empty() {
            visit(Observation::Category(&labels::printable(cut_to(
                &name, LONGEST,
            ))));
        }
    }
}

/// The items of a list of numbers that fit in 32 bits.
pub fn vector_of(field: &Field<'_>) -> Option<Vec<f64>> {
    let parsed = |text: &str| text.parse::<f64>().ok();
    let of_item = |item: &Field<'_>| match *item {
        Field::Number(number) => Some(number),
        _ => parsed(&item.as_text()?),
    };
    let items: Vec<f64> = match field {
        Field::List(items) => items.iter().map(of_item).collect::<Option<_>>()?,
        Field::Text(cell) => list_items(cell)?
            .into_iter()
            .map(parsed)
            .collect::<Option<_>>()?,
        _ => return None,
    };
    items
        .iter()
        .all(|&item| (item as f32).is_finite())
        .then_some(items)
}

impl ColumnBlock {
    /// Before any row is seen.
    pub fn new(name: String, kind: ColumnKind) -> Self {
        Self {
            name,
            kind,
            points: Vec::new(),
            scale: 1.0,
        }
    }

    /// Visits the values of one of its fields.
    pub fn observe(
        &self,
        field: &Field<'_>,
        visit: &mut impl FnMut(Observation<'_>),
    ) -> Result<(), WrongField> {
        self.kind.observe(field, visit).ok_or_else(|| {
            let mut start = String::new();
            field.for_each_text(&mut |text| start.extend([text, " "]));
            WrongField {
                column: self.name.clone(),
                kind: self.kind,
                start: cut_to(start.trim(), 40).into(),
            }
        })
    }
}

impl fmt::Display for ColumnKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Category => out.write_str("category"),
            Self::Number {
                has_decimal_comma: false,
            } => out.write_str("number"),
            Self::Number { .. } => out.write_str("number with a decimal comma"),
            Self::Date { .. } => out.write_str("date"),
            Self::Vector(length) => write!(out, "vector of {length} numbers"),
        }
    }
}

impl fmt::Display for WrongField {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (column, start) = (
            labels::printable(&self.column),
            labels::printable(&self.start),
        );
        write!(
            out,
            "`{start}` in the column `{column}` is not a {}; correct it, or leave it empty",
            self.kind
        )
    }
}
