//! Where the records of a JSON document are.

use std::io::{self, Write};

use super::split::{Member, items, members, values};
use crate::columns::promises_label;

/// How many keys deep a list of records is looked for.
const MAX_NESTING: usize = 4;
/// The keys under which the files of chatbots list the examples of an intent.
const EXAMPLES_KEYS: [&str; 4] = ["patterns", "examples", "utterances", "phrases"];

pub(super) enum JsonLayout<'a> {
    /// The items of the document, or the values of an object that has a record for each id.
    Records(Vec<&'a [u8]>),
    /// Lists of records under keys, the longest first.
    Nested(Vec<List<'a>>),
    /// Columns of equal length, as pandas writes by default.
    Columns(Vec<List<'a>>),
    /// The document is itself a record.
    Single(&'a [u8]),
}

pub(super) struct List<'a> {
    /// The keys that lead to it, joined by points.
    pub path: String,
    items: Vec<&'a [u8]>,
}

impl<'a> JsonLayout<'a> {
    /// Nothing if the brackets and quotes of `text` do not pair. An object that has a string under
    /// one of the `text_keys` is a record, whatever lists it holds.
    pub(super) fn of(text: &'a [u8], text_keys: &[String]) -> Option<Self> {
        let values = values(text)?;
        if values.iter().all(|value| value.starts_with(b"[")) {
            let lists: Option<Vec<_>> = values.into_iter().map(items).collect();
            return Some(Self::Records(lists?.concat()));
        }
        let [document] = values[..] else {
            return Some(Self::Records(values));
        };
        let members = members(document)?;
        let is_text = |member: &Member<'_>| {
            member.value.starts_with(b"\"") && text_keys.contains(&member.name())
        };
        if members.iter().any(is_text) {
            return Some(Self::Single(document));
        }
        if let Some(columns) = named_rows(&members).or_else(|| columns(&members, text_keys)) {
            return Some(Self::Columns(columns));
        }
        if has_a_record_for_each_key(&members) {
            return Some(Self::Records(members.iter().map(|it| it.value).collect()));
        }
        let mut lists = Vec::new();
        find_lists(&members, "", MAX_NESTING, &mut lists);
        if lists.is_empty() {
            return Some(Self::Single(document));
        }
        lists.sort_by_key(|list| std::cmp::Reverse(list.items.len()));
        Some(Self::Nested(lists))
    }

    fn records(&self) -> &[&'a [u8]] {
        match self {
            Self::Records(records) => records,
            Self::Nested(lists) => &lists[0].items,
            Self::Single(record) => std::slice::from_ref(record),
            Self::Columns(_) => &[],
        }
    }

    /// The key of the examples, if a record stands for a class and has no text of its own.
    pub(super) fn examples_key(&self, text_keys: &[String]) -> Option<&'static str> {
        let members = members(self.records().first()?)?;
        let is_text = |member: &Member<'_>| {
            member.value.starts_with(b"\"") && text_keys.contains(&member.name())
        };
        let lists_texts = |member: &Member<'_>, key: &str| {
            let items = items(member.value).filter(|_| member.name() == key);
            items.is_some_and(|items| items.iter().all(|item| item.starts_with(b"\"")))
        };
        let found = EXAMPLES_KEYS
            .into_iter()
            .find(|key| members.iter().any(|member| lists_texts(member, key)));
        found.filter(|_| !members.iter().any(is_text))
    }

    /// A line for each example under `key`, with those members of its record that could be a label.
    pub(super) fn write_examples(&self, key: &str, out: &mut impl Write) -> io::Result<()> {
        let is_brief = |member: &&Member<'_>| {
            let spaces = member.value.iter().filter(|&&byte| byte == b' ').count();
            !is_object(member.value)
                && !member.value.starts_with(b"[")
                && (spaces < 3 || promises_label(&member.name()))
        };
        for record in self.records() {
            let members = members(record).unwrap_or_default();
            let list = members.iter().find(|member| member.name() == key);
            for example in list.and_then(|list| items(list.value)).unwrap_or_default() {
                out.write_all(b"{")?;
                for member in members.iter().filter(is_brief) {
                    out.write_all(&[member.key, b":", member.value, b","].concat())?;
                }
                write!(out, "\"{key}\":")?;
                write_on_one_line(example, out)?;
                out.write_all(b"}\n")?;
            }
        }
        Ok(())
    }

    pub(super) fn write_lines(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Columns(columns) => write_rows(columns, out),
            _ => write_records(self.records(), out),
        }
    }
}

fn is_object(value: &[u8]) -> bool {
    value.starts_with(b"{")
}

fn find_lists<'a>(within: &[Member<'a>], prefix: &str, depth: usize, found: &mut Vec<List<'a>>) {
    for member in within {
        let path = format!("{prefix}{}", member.name());
        if let Some(items) = items(member.value) {
            if items.first().is_some_and(|item| is_object(item)) {
                found.push(List { path, items });
            }
        } else if depth > 1
            && let Some(inner) = members(member.value)
        {
            find_lists(&inner, &format!("{path}."), depth - 1, found);
        }
    }
}

/// The columns, if their names are under `columns` and the rows are arrays under `data`.
fn named_rows<'a>(within: &[Member<'a>]) -> Option<Vec<List<'a>>> {
    let under = |key: &str| Some(within.iter().find(|it| it.name() == key)?.value);
    let names: Vec<String> = serde_json::from_slice(under("columns")?).ok()?;
    let mut columns = Vec::new();
    for path in names {
        let items = Vec::new();
        columns.push(List { path, items });
    }
    for row in items(under("data")?)? {
        let cells = items(row).filter(|cells| cells.len() == columns.len())?;
        for (column, cell) in columns.iter_mut().zip(cells) {
            column.items.push(cell);
        }
    }
    (!columns.is_empty()).then_some(columns)
}

/// The columns, if every member is an array, or an object keyed by the same rows.
fn columns<'a>(within: &[Member<'a>], text_keys: &[String]) -> Option<Vec<List<'a>>> {
    let mut columns = Vec::new();
    let mut row_keys = None;
    let mut has_plain_cells = false;
    let has_text = |members: &[Member<'_>]| {
        members
            .iter()
            .any(|member| text_keys.contains(&member.name()))
    };
    for member in within {
        let mut cells = items(member.value);
        if cells.is_none() {
            let rows = members(member.value)?;
            let keys: Vec<&[u8]> = rows.iter().map(|row| row.key).collect();
            let is_numbered = rows.iter().all(|row| row.name().parse::<i64>().is_ok());
            // With named rows, only the names or the shape tell columns from records.
            let are_rows = is_numbered
                || (!has_text(&rows) && (has_text(within) || rows.len() > 4 * within.len()));
            if !are_rows || *row_keys.get_or_insert_with(|| keys.clone()) != keys {
                return None;
            }
            cells = Some(rows.iter().map(|row| row.value).collect());
        }
        let items = cells?;
        has_plain_cells |= !is_object(items.first()?);
        let path = member.name();
        columns.push(List { path, items });
    }
    let rows = columns.first()?.items.len();
    let is_even = columns.iter().all(|column| column.items.len() == rows);
    let is_table = columns.len() > 1 || row_keys.is_some();
    (is_table && is_even && has_plain_cells).then_some(columns)
}

/// Whether all the values are objects, and the first two have a string under one key.
fn has_a_record_for_each_key(within: &[Member<'_>]) -> bool {
    let string_keys = |member: &Member<'_>| -> Vec<String> {
        let inner = members(member.value).unwrap_or_default();
        let strings = inner.iter().filter(|it| it.value.starts_with(b"\""));
        strings.map(Member::name).collect()
    };
    let [first, second, ..] = within else {
        return false;
    };
    let keys = string_keys(first);
    within.iter().all(|member| is_object(member.value))
        && string_keys(second).iter().any(|key| keys.contains(key))
}

/// A string is a record's text, and an array has its columns by number.
fn write_records(records: &[&[u8]], out: &mut impl Write) -> io::Result<()> {
    let are_objects = records.first().is_some_and(|first| is_object(first));
    for record in records {
        if are_objects || is_object(record) {
            write_on_one_line(record, out)?;
        } else if let Some(cells) = items(record) {
            out.write_all(b"{")?;
            for (number, cell) in (1..).zip(cells) {
                write!(out, "{}\"{number}\":", if number == 1 { "" } else { "," })?;
                write_on_one_line(cell, out)?;
            }
            out.write_all(b"}")?;
        } else {
            out.write_all(b"{\"text\":")?;
            write_on_one_line(record, out)?;
            out.write_all(b"}")?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn write_rows(columns: &[List<'_>], out: &mut impl Write) -> io::Result<()> {
    for row in 0..columns[0].items.len() {
        for (place, column) in columns.iter().enumerate() {
            out.write_all(if place == 0 { b"{" } else { b"," })?;
            serde_json::to_writer(&mut *out, &column.path)?;
            out.write_all(b":")?;
            write_on_one_line(column.items[row], out)?;
        }
        out.write_all(b"}\n")?;
    }
    Ok(())
}

fn write_on_one_line(value: &[u8], out: &mut impl Write) -> io::Result<()> {
    let mut start = 0;
    for line_end in memchr::memchr2_iter(b'\n', b'\r', value) {
        out.write_all(&value[start..line_end])?;
        out.write_all(b" ")?;
        start = line_end + 1;
    }
    out.write_all(&value[start..])
}
