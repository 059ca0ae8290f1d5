//! The value of one field.

use std::borrow::Cow;

use super::time::{CivilDate, SECONDS_PER_DAY};

/// A field with its name. A record is a list of them.
pub type Member<'a> = (Cow<'a, str>, Field<'a>);

/// The value of one field of a record.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// A null, or an empty cell.
    #[default]
    Missing,
    /// True or false.
    Truth(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Days since 1970-01-01.
    Date(i64),
    /// Seconds since 1970-01-01 00:00:00.
    Time(i64),
    /// A string.
    Text(Cow<'a, str>),
    /// Several values.
    List(Vec<Field<'a>>),
    /// Named values.
    Object(Vec<Member<'a>>),
}

impl<'a> Field<'a> {
    /// A single value, as a cell of a CSV file would hold it.
    pub fn as_text(&self) -> Option<Cow<'_, str>> {
        Some(match *self {
            Self::Missing | Self::List(_) | Self::Object(_) => return None,
            Self::Text(ref text) => Cow::Borrowed(&**text),
            Self::Truth(truth) => truth.to_string().into(),
            Self::Integer(number) => number.to_string().into(),
            Self::Number(number) => format!("{number:?}").into(),
            Self::Date(day) => CivilDate::of_day(day).to_string().into(),
            Self::Time(seconds) => {
                let date = CivilDate::of_day(seconds.div_euclid(SECONDS_PER_DAY));
                let rest = seconds.rem_euclid(SECONDS_PER_DAY);
                format!(
                    "{date} {:02}:{:02}:{:02}",
                    rest / 3600,
                    rest / 60 % 60,
                    rest % 60
                )
                .into()
            }
        })
    }

    /// Visits each single value within this one, as text.
    #[doc(hidden)]
    pub fn for_each_text(&self, visit: &mut impl FnMut(&str)) {
        match self {
            Self::List(items) => items.iter().for_each(|item| item.for_each_text(visit)),
            Self::Object(members) => members
                .iter()
                .for_each(|(_, inner)| inner.for_each_text(visit)),
            single => single.as_text().iter().for_each(|text| visit(text)),
        }
    }

    /// This value if it is an object, or the objects that it lists.
    #[doc(hidden)]
    pub fn objects(&self) -> Vec<&[Member<'a>]> {
        match self {
            Self::Object(members) => vec![members],
            Self::List(items) => items.iter().flat_map(Self::objects).collect(),
            _ => Vec::new(),
        }
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Field<'static> {
        let owned = |(name, inner): Member<'_>| (name.into_owned().into(), inner.into_owned());
        match self {
            Self::Missing => Field::Missing,
            Self::Truth(truth) => Field::Truth(truth),
            Self::Integer(number) => Field::Integer(number),
            Self::Number(number) => Field::Number(number),
            Self::Date(day) => Field::Date(day),
            Self::Time(seconds) => Field::Time(seconds),
            Self::Text(text) => Field::Text(text.into_owned().into()),
            Self::List(items) => Field::List(items.into_iter().map(Self::into_owned).collect()),
            Self::Object(members) => Field::Object(members.into_iter().map(owned).collect()),
        }
    }
}

/// The field with a name, or at a path such as `data.text`. A path through a list gives a list.
pub fn field_at<'r, 'a>(record: &'r [Member<'a>], path: &str) -> Option<Cow<'r, Field<'a>>> {
    // Of two equal keys the last counts, as in other readers of JSON.
    let named = |wanted: &str| {
        record
            .iter()
            .rfind(|(name, _)| name == wanted)
            .map(|(_, field)| field)
    };
    if let Some(field) = named(path) {
        return Some(Cow::Borrowed(field));
    }
    let mut found = Vec::new();
    for (dot, _) in path.match_indices('.') {
        for inner in named(&path[..dot]).map(Field::objects).unwrap_or_default() {
            found.extend(field_at(inner, &path[dot + 1..]));
        }
    }
    if found.len() > 1 {
        return Some(Cow::Owned(Field::List(
            found.into_iter().map(Cow::into_owned).collect(),
        )));
    }
    found.pop()
}
