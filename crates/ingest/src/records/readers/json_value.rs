//! Parses an object as Python writes it, and finds values in it by their path.

use std::borrow::Cow;

use serde_json::{Map, Value};

pub(super) type Object = Map<String, Value>;

pub(super) fn parse_object(line: &str) -> serde_json::Result<Object> {
    serde_json::from_str(line).or_else(|fault| serde_json::from_str(&mended(line)).or(Err(fault)))
}

/// `json` with null for `NaN` and `Infinity`, and U+FFFD for half of a surrogate pair.
fn mended(json: &str) -> String {
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    let mut is_in_string = false;
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        let mut replacement = None;
        if next == '"' {
            is_in_string = !is_in_string;
        } else if is_in_string && next == '\\' {
            match (escaped_unit(rest), rest.get(6..).and_then(escaped_unit)) {
                (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => length = 12,
                (Some(0xd800..0xe000), _) => {
                    length = 6;
                    replacement = Some("\u{fffd}");
                }
                _ => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            }
        } else if !is_in_string
            && let Some(word) = ["NaN", "Infinity", "-Infinity"]
                .iter()
                .find(|it| rest.starts_with(**it))
        {
            length = word.len();
            replacement = Some("null");
        }
        mended.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    mended
}

/// The UTF-16 unit of the `\uXXXX` that starts `text`.
fn escaped_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()
}

/// The values under a key, or under a path such as `data.text`, which leads through arrays too.
pub(super) fn values_at<'a>(object: &'a Object, path: &str) -> Vec<&'a Value> {
    if let Some(value) = object.get(path) {
        return vec![value];
    }
    let mut found = Vec::new();
    for (dot, _) in path.match_indices('.') {
        for inner in object.get(&path[..dot]).map(objects_in).unwrap_or_default() {
            found.extend(values_at(inner, &path[dot + 1..]));
        }
    }
    found
}

/// `value` if it is an object, or the objects that it lists.
pub(super) fn objects_in(value: &Value) -> Vec<&Object> {
    match value {
        Value::Object(object) => vec![object],
        Value::Array(items) => items.iter().flat_map(objects_in).collect(),
        _ => Vec::new(),
    }
}

/// The strings, numbers and truth values in `value`, as text.
pub(super) fn pieces(value: &Value) -> Vec<Cow<'_, str>> {
    match value {
        Value::Null => Vec::new(),
        Value::String(text) => vec![text.into()],
        Value::Array(items) => items.iter().flat_map(pieces).collect(),
        Value::Object(fields) => fields.values().flat_map(pieces).collect(),
        other => vec![other.to_string().into()],
    }
}
