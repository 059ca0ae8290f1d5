//! Where the records of a JSON document are.

use std::io::{self, Write};

use super::split::{Member, items, members, values};

/// How many keys deep a list of records is looked for.
const MAX_NESTING: usize = 4;

pub(super) enum Layout<'a> {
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

impl<'a> Layout<'a> {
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
        if let Some(columns) = named_rows(&members).or_else(|| columns(&members)) {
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

    pub(super) fn write_lines(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Records(records) => write_records(records, out),
            Self::Nested(lists) => write_records(&lists[0].items, out),
            Self::Single(record) => write_records(&[record], out),
            Self::Columns(columns) => write_rows(columns, out),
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

/// The columns, if every member is an array, or an object keyed by the same row numbers.
fn columns<'a>(within: &[Member<'a>]) -> Option<Vec<List<'a>>> {
    let mut columns = Vec::new();
    let mut row_keys = None;
    let mut has_plain_cells = false;
    for member in within {
        let mut cells = items(member.value);
        if cells.is_none() {
            let rows = members(member.value)?;
            let keys: Vec<&[u8]> = rows.iter().map(|row| row.key).collect();
            let is_numbered = rows.iter().all(|row| row.name().parse::<i64>().is_ok());
            if !is_numbered || *row_keys.get_or_insert_with(|| keys.clone()) != keys {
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

/// Whether all the values are objects, and the first two start with the same key for a plain value.
fn has_a_record_for_each_key(within: &[Member<'_>]) -> bool {
    let first_plain_key = |member: &Member<'_>| {
        let inner = members(member.value)?;
        let plain = inner.iter().find(|it| it.value.starts_with(b"\""))?;
        Some(plain.name())
    };
    let [first, second, ..] = within else {
        return false;
    };
    if !within.iter().all(|member| is_object(member.value)) {
        return false;
    }
    let key = first_plain_key(first);
    key.is_some() && key == first_plain_key(second)
}

fn write_records(records: &[&[u8]], out: &mut impl Write) -> io::Result<()> {
    for record in records {
        write_on_one_line(record, out)?;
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
