//! Cuts JSON at its brackets and commas, without parsing the values.
//!
//! A record thus reaches the reader of JSON Lines as it was written, with the `NaN` and the stray
//! bytes that a strict parser would refuse.

use memchr::memchr2;

/// The length of the string that starts `text`, with its quotes.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr2(b'"', b'\\', text.get(at..)?)?;
        if text[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// The length of the array or object that starts `text`, if it is closed. `comma` gets the place
/// of each comma between its parts.
fn scan(text: &[u8], mut comma: impl FnMut(usize)) -> Option<usize> {
    let mut depth = 0usize;
    let mut at = 0;
    loop {
        match text.get(at)? {
            b'"' => at += string_length(&text[at..])? - 1,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.checked_sub(1)?,
            b',' if depth == 1 => comma(at),
            _ => {}
        }
        at += 1;
        if depth == 0 {
            return (at > 1).then_some(at);
        }
    }
}

/// The arrays and objects that follow each other in `text`, if it holds nothing else.
pub(super) fn values(text: &[u8]) -> Option<Vec<&[u8]>> {
    let mut values = Vec::new();
    let mut rest = text.trim_ascii();
    while !rest.is_empty() {
        let (value, after) = rest.split_at(scan(rest, |_| {})?);
        values.push(value);
        rest = after.trim_ascii_start();
    }
    Some(values)
}

fn parts(value: &[u8], bracket: u8) -> Option<Vec<&[u8]>> {
    if value.first() != Some(&bracket) {
        return None;
    }
    let mut parts = Vec::new();
    let mut start = 1;
    let length = scan(value, |comma| {
        parts.push(value[start..comma].trim_ascii());
        start = comma + 1;
    })?;
    let last = value[start..length - 1].trim_ascii();
    if !last.is_empty() {
        parts.push(last);
    }
    (length == value.len()).then_some(parts)
}

/// The items of `value`, if it is an array.
pub(super) fn items(value: &[u8]) -> Option<Vec<&[u8]>> {
    parts(value, b'[')
}

pub(super) struct Member<'a> {
    /// With its quotes.
    pub key: &'a [u8],
    pub value: &'a [u8],
}

impl Member<'_> {
    pub(super) fn name(&self) -> String {
        serde_json::from_slice(self.key)
            .unwrap_or_else(|_| String::from_utf8_lossy(self.key).into())
    }
}

/// The members of `value`, if it is an object.
pub(super) fn members(value: &[u8]) -> Option<Vec<Member<'_>>> {
    let mut members = Vec::new();
    for part in parts(value, b'{')? {
        if !part.starts_with(b"\"") {
            return None;
        }
        let (key, rest) = part.split_at(string_length(part)?);
        let value = rest.trim_ascii().strip_prefix(b":")?.trim_ascii();
        members.push(Member { key, value });
    }
    Some(members)
}
