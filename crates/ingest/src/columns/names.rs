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
        "cats",
        "choices",
        "taxonomy",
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
const ID_NAMES: &[&str] = &[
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

/// Last words of names such as `tweet_id` and `createdAt`.
const ID_ENDINGS: &[&str] = &[
    "id",
    "uuid",
    "guid",
    "url",
    "at",
    "date",
    "time",
    "datetime",
    "timestamp",
];

/// The column in which an annotator accepts or rejects a row's label.
pub(crate) const VERDICT_NAME: &str = "answer";

/// Names that promise several labels in a cell.
pub(super) const PLURAL_NAMES: &[&str] = &["labels", "tags", "topics", "categories", "classes"];

/// The last word of a name such as `shop_sentiment`, `meta.label` or `tweetId`.
fn last_word(name: &str) -> &str {
    let mut start = 0;
    let mut follows_lowercase = false;
    for (at, character) in name.char_indices() {
        if !character.is_alphanumeric() {
            start = at + character.len_utf8();
        } else if follows_lowercase && character.is_uppercase() {
            start = at;
        }
        follows_lowercase = character.is_lowercase();
    }
    &name[start..]
}

/// The last key of a path such as `data.text`.
pub(crate) fn last_key(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

pub(super) fn ends_as_label(name: &str) -> bool {
    LABEL_NAMES[..2]
        .iter()
        .any(|names| is_among(last_word(name), names))
}

/// Whether a word of a name such as `label_final` or `goldLabel` is `label` itself.
pub(super) fn says_label(name: &str) -> bool {
    let mut words = name
        .split(|c: char| !c.is_alphabetic())
        .chain([last_word(name)]);
    words.any(|word| is_among(word, LABEL_NAMES[0]))
}

/// Whether the name alone makes a column the label.
pub(crate) fn promises_label(name: &str) -> bool {
    ends_as_label(name) || says_label(name)
}

/// A name such as `class_id` is that of numbered labels.
pub(super) fn names_id(name: &str) -> bool {
    let ending = last_word(name);
    let stem = name[..name.len() - ending.len()].trim_end_matches(['_', '-', ' ', '.']);
    let numbers_labels = ending.eq_ignore_ascii_case("id")
        && LABEL_NAMES
            .iter()
            .any(|names| is_among(last_word(stem), names));
    is_among(name, ID_NAMES)
        || name.starts_with("Unnamed: ")
        || (is_among(ending, ID_ENDINGS) && !numbers_labels)
}

/// Whether a name such as `total_annotations` or `commentCount` is that of a count.
pub(super) fn names_counter(name: &str) -> bool {
    let first_word = last_key(name)
        .split(['_', '-', ' '])
        .next()
        .unwrap_or_default();
    is_among(first_word, &["total", "num", "n"])
        || is_among(last_word(name), &["count", "counter", "total"])
}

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
    let mut given = options
        .label_column
        .iter()
        .flat_map(|names| names.split(','));
    LABEL_NAMES.iter().any(|names| is_among(cell, names))
        || is_given(cell, options.label_column.as_slice())
        || (!is_number(cell) && given.any(|name| same_name(name, cell)))
        || earlier.is_some_and(|earlier| is_given(cell, &earlier.indicators))
        || earlier.is_some_and(|earlier| is_given(cell, earlier.label.as_slice()))
}

/// A number that was given is a column's place, and not its name.
fn is_given(cell: &str, given: &[String]) -> bool {
    !is_number(cell) && given.iter().any(|name| same_name(name, cell))
}
