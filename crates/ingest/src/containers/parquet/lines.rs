//! The rows of a Parquet file, as JSON Lines.

use std::io::{self, Write};

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use serde_json::{Value, to_writer};

use super::shared::SharedFile;
use crate::containers::feed::Outcome;

/// A key of each line.
pub(super) struct Key {
    quoted: String,
    /// If not, its value is null.
    is_decoded: bool,
    /// What its numbers stand for, if they are classes.
    class_names: Option<Vec<String>>,
}

impl Key {
    pub(super) fn new(name: &str, is_decoded: bool, class_names: Option<Vec<String>>) -> Self {
        let quoted = Value::from(name).to_string();
        Self {
            quoted,
            is_decoded,
            class_names,
        }
    }
}

/// Writes a line for each row. The `projection` has the columns of the keys that are decoded.
pub(super) fn write(
    reader: &SerializedFileReader<SharedFile>,
    projection: &Type,
    keys: &[Key],
    out: &mut impl Write,
) -> Outcome<()> {
    for place in 0..reader.num_row_groups() {
        let group = reader.get_row_group(place)?;
        if group.metadata().num_rows() == 0 {
            continue;
        }
        for row in group.get_row_iter(Some(projection.clone()))? {
            let row = row?;
            let mut fields = row.get_column_iter();
            write_joined(b"{}", keys, out, |key, out| {
                out.write_all(key.quoted.as_bytes())?;
                out.write_all(b":")?;
                if key.is_decoded
                    && let Some((_, field)) = fields.next()
                {
                    return match &key.class_names {
                        Some(names) => write_classes(field, names, out),
                        None => write_field(field, out),
                    };
                }
                out.write_all(b"null")
            })?;
            out.write_all(b"\n")?;
        }
    }
    Ok(())
}

fn write_joined<T, W: Write>(
    brackets: &[u8; 2],
    parts: impl IntoIterator<Item = T>,
    out: &mut W,
    mut write_part: impl FnMut(T, &mut W) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(&brackets[..1])?;
    for (place, part) in parts.into_iter().enumerate() {
        if place > 0 {
            out.write_all(b",")?;
        }
        write_part(part, out)?;
    }
    out.write_all(&brackets[1..])
}

/// A number below 0 is no class.
fn write_classes<W: Write>(field: &Field, names: &[String], out: &mut W) -> io::Result<()> {
    let number = match *field {
        Field::Long(number) => number,
        Field::Int(number) => number.into(),
        Field::ListInternal(ref list) => {
            return write_joined(b"[]", list.elements(), out, |item, out| {
                write_classes(item, names, out)
            });
        }
        _ => return write_field(field, out),
    };
    match usize::try_from(number).map(|place| names.get(place)) {
        Ok(Some(name)) => Ok(to_writer(out, name)?),
        Ok(None) => write_field(field, out),
        Err(_) => out.write_all(b"null"),
    }
}

/// As they are, so that they are decoded like the bytes of any text. Other bytes are null.
fn write_bytes(bytes: &[u8], out: &mut impl Write) -> io::Result<()> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(to_writer(out, text)?);
    }
    if bytes
        .iter()
        .any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
    {
        return out.write_all(b"null");
    }
    out.write_all(b"\"")?;
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => out.write_all(&[b'\\', byte])?,
            _ if byte.is_ascii_control() => out.write_all(b" ")?,
            _ => out.write_all(&[byte])?,
        }
    }
    out.write_all(b"\"")
}

fn write_member<W: Write>(key: &str, value: &Field, out: &mut W) -> io::Result<()> {
    to_writer(&mut *out, key)?;
    out.write_all(b":")?;
    write_field(value, out)
}

fn write_field<W: Write>(field: &Field, out: &mut W) -> io::Result<()> {
    match field {
        Field::Str(text) => Ok(to_writer(out, text)?),
        // Some writers do not mark their strings.
        Field::Bytes(bytes) => write_bytes(bytes.data(), out),
        Field::Float16(number) => Ok(to_writer(out, &number.to_f32())?),
        Field::Float(number) => Ok(to_writer(out, number)?),
        Field::Double(number) => Ok(to_writer(out, number)?),
        Field::Null
        | Field::Bool(_)
        | Field::Byte(_)
        | Field::Short(_)
        | Field::Int(_)
        | Field::Long(_)
        | Field::UByte(_)
        | Field::UShort(_)
        | Field::UInt(_)
        | Field::ULong(_) => write!(out, "{field}"),
        Field::Decimal(_)
        | Field::Date(_)
        | Field::TimeMillis(_)
        | Field::TimeMicros(_)
        | Field::TimestampMillis(_)
        | Field::TimestampMicros(_) => Ok(to_writer(out, &field.to_string())?),
        Field::ListInternal(list) => write_joined(b"[]", list.elements(), out, write_field),
        Field::Group(row) => {
            write_joined(b"{}", row.get_column_iter(), out, |(key, value), out| {
                write_member(key, value, out)
            })
        }
        Field::MapInternal(map) => {
            write_joined(b"{}", map.entries(), out, |(key, value), out| match key {
                Field::Str(key) => write_member(key, value, out),
                other => write_member(&other.to_string(), value, out),
            })
        }
    }
}
