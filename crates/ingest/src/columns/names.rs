//! What the name of a column says of its role.

use crate::options::Options;

/// Names of label columns, the surest first.
pub(super) const LABEL_NAMES: [&[&str]; 3] = [
    &["label", "labels"],
    &[
        "class",
        "classes",
        "category",
        "categories",
        "target",
        "y",
        "sentiment",
        "intent",
        "polarity",
        "topic",
        "topics",
        "tag",
        "tags",
    ],
    &["rating", "stars", "score", "type"],
];
const TEXT_NAMES: &[&str] = &[
    "text",
    "review",
    "sentence",
    "content",
    "body",
    "title",
    "message",
    "comment",
    "document",
    "description",
    "tweet",
    "headline",
    "subject",
    "summary",
    "question",
    "utterance",
    "abstract",
];
pub(super) const ID_NAMES: &[&str] = &[
    "",
    "id",
    "idx",
    "index",
    "uuid",
    "url",
    "date",
    "time",
    "timestamp",
    "unnamed: 0",
];

/// Names that promise several labels in a cell.
pub(super) const PLURAL_NAMES: &[&str] = &["labels", "tags", "topics", "categories", "classes"];

pub(super) fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}

pub(crate) fn same_name(left: &str, right: &str) -> bool {
    left.trim().to_lowercase() == right.trim().to_lowercase()
}

pub(crate) fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic)
        || cell.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Whether a cell is a name that text columns commonly have, or one that the options give to one.
pub(crate) fn names_text(cell: &str, options: &Options) -> bool {
    let earlier = options.earlier_choice();
    is_among(cell, TEXT_NAMES)
        || is_given(cell, &options.text_columns)
        || earlier.is_some_and(|earlier| is_given(cell, &earlier.texts))
}

/// The same, for label columns.
pub(crate) fn names_label(cell: &str, options: &Options) -> bool {
    let earlier = options.earlier_choice();
    LABEL_NAMES.iter().any(|names| is_among(cell, names))
        || is_given(cell, options.label_column.as_slice())
        || earlier.is_some_and(|earlier| is_given(cell, earlier.label.as_slice()))
}

/// A number that was given is a column's place, and not its name.
fn is_given(cell: &str, given: &[String]) -> bool {
    !is_number(cell) && given.iter().any(|name| same_name(name, cell))
}
