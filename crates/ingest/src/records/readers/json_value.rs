//! Parses an object as Python writes it.

use irsmd_core::{Field, Member};
use serde::de::Error;

pub(super) fn parse_object(line: &str) -> serde_json::Result<Vec<Member<'_>>> {
    let parsed = serde_json::from_str(line).or_else(|fault| {
        serde_json::from_str(&mended(line))
            .map(Field::into_owned)
            .or(Err(fault))
    });
    match parsed? {
        Field::Object(members) => Ok(members),
        _ => Err(Error::custom("it is another kind of value")),
    }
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
