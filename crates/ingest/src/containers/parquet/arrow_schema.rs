//! Adds fields to the schema that Arrow stores beside Parquet's own. It alone holds time zones,
//! durations and categories, and readers ignore or refuse it if it lacks a column.
//!
//! It is a FlatBuffer, as `Message.fbs` and `Schema.fbs` of the Arrow format lay out. Arrow's own
//! crates would take longer to build than all the rest of the reader.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::added::{AddedColumn, CellKind};
use crate::limits::MAX_FIELDS;

/// The key of the schema among a file's metadata.
pub(super) const KEY: &str = "ARROW:schema";
/// What stands before the message's length, except in the oldest files.
const CONTINUATION: [u8; 4] = [0xff; 4];

const HEADER_OF_MESSAGE: usize = 2;
const FIELDS_OF_SCHEMA: usize = 1;
const TYPE_CODE_OF_FIELD: usize = 2;
const TYPE_OF_FIELD: usize = 3;
const DICTIONARY_OF_FIELD: usize = 4;
const CHILDREN_OF_FIELD: usize = 5;

// Members of the union `Type`.
const FLOATING_POINT: u8 = 3;
const UTF8: u8 = 5;
const TIMESTAMP: u8 = 10;
const LIST: u8 = 12;
const DURATION: u8 = 18;
/// The unit of a duration that names none.
const MILLISECOND: u8 = 1;
/// A member of the enumeration `Precision`.
const DOUBLE: u32 = 2;

/// The `encoded` schema with the `added` fields at its end, unless it is damaged.
pub(super) fn with_fields(encoded: &str, added: &[AddedColumn]) -> Option<String> {
    let old = &message_of(encoded)?[..];
    let link_to_fields = link_to_fields(old)?;
    let old_places = items(old, link_to_fields)?;

    // Links lead only forward. So the longer list follows the message, and a second copy of the
    // message follows the list, to supply the old fields.
    let mut new = Buffer(old.to_vec());
    let links = new.vector(link_to_fields, old_places.len() + added.len());
    let (old_links, added_links) = links.split_at(old_places.len());
    for (&link, column) in added_links.iter().zip(added) {
        new.field(
            link,
            &column.name,
            column.kind,
            column.is_list,
            !column.is_list,
        );
    }
    let copy = new.align();
    new.0.extend_from_slice(old);
    for (&link, place) in old_links.iter().zip(old_places) {
        new.link(link, copy + place);
    }
    let length = u32::try_from(new.align()).ok()?;
    let framed = [&CONTINUATION[..], &length.to_le_bytes(), &new.0].concat();
    Some(BASE64_STANDARD.encode(framed))
}

/// What only this schema says of the columns: the units of durations, time zones, and how
/// categories are numbered. Rows can share a file only if it is the same.
pub(super) fn own_types(encoded: &str) -> Option<Vec<Vec<u8>>> {
    let bytes = &message_of(encoded)?[..];
    let mut fields = items(bytes, link_to_fields(bytes)?)?;
    let mut types = Vec::new();
    // Links lead only forward, but may be shared, so the visits are bounded.
    for _ in 0..bytes.len() {
        let Some(field) = fields.pop() else {
            break;
        };
        let first_byte =
            |table, number| member(bytes, table, number).and_then(|at| bytes.get(at).copied());
        let inner = |table, number| target(bytes, member(bytes, table, number)?);
        match (
            first_byte(field, TYPE_CODE_OF_FIELD),
            inner(field, TYPE_OF_FIELD),
        ) {
            (Some(DURATION), Some(own)) => {
                types.push(vec![DURATION, first_byte(own, 0).unwrap_or(MILLISECOND)])
            }
            (Some(TIMESTAMP), Some(own)) => {
                types.extend(inner(own, 1).and_then(|zone| string(bytes, zone)))
            }
            _ => {}
        }
        if let Some(dictionary) = inner(field, DICTIONARY_OF_FIELD) {
            let index_bits = inner(dictionary, 1).and_then(|index| first_byte(index, 0));
            types.push(vec![
                0,
                index_bits.unwrap_or(32),
                first_byte(dictionary, 2).unwrap_or(0),
            ]);
        }
        let children = member(bytes, field, CHILDREN_OF_FIELD).and_then(|link| items(bytes, link));
        fields.extend(children.unwrap_or_default());
        fields.truncate(MAX_FIELDS);
    }
    Some(types)
}

fn message_of(encoded: &str) -> Option<Vec<u8>> {
    let framed = BASE64_STANDARD.decode(encoded).ok()?;
    let unmarked = framed.strip_prefix(&CONTINUATION).unwrap_or(&framed);
    Some(unmarked.get(4..)?.to_vec())
}

fn link_to_fields(bytes: &[u8]) -> Option<usize> {
    let message = target(bytes, 0)?;
    let schema = target(bytes, member(bytes, message, HEADER_OF_MESSAGE)?)?;
    member(bytes, schema, FIELDS_OF_SCHEMA)
}

/// Where the tables are in the vector that `link` leads to.
fn items(bytes: &[u8], link: usize) -> Option<Vec<usize>> {
    let vector = target(bytes, link)?;
    let numbers = 0..word(bytes, vector)? as usize;
    numbers
        .map(|number| target(bytes, vector + 4 + 4 * number))
        .collect()
}

fn string(bytes: &[u8], at: usize) -> Option<Vec<u8>> {
    Some(
        bytes
            .get(at + 4..)?
            .get(..word(bytes, at)? as usize)?
            .to_vec(),
    )
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// Where the link at `at` leads.
fn target(bytes: &[u8], at: usize) -> Option<usize> {
    at.checked_add(word(bytes, at)? as usize)
}

/// Where the member with this `number` of a `table` is.
fn member(bytes: &[u8], table: usize, number: usize) -> Option<usize> {
    let back = word(bytes, table)? as i32 as isize;
    let index = table.checked_add_signed(-back)?;
    let entry = bytes.get(index + 4 + 2 * number..)?.first_chunk()?;
    let index_length = usize::from(u16::from_le_bytes(*bytes.get(index..)?.first_chunk()?));
    let offset = usize::from(u16::from_le_bytes(*entry));
    if 4 + 2 * number >= index_length {
        return None;
    }
    (offset > 0).then_some(table + offset)
}

/// A FlatBuffer that grows at its end. Each new part gets the place of the link that leads to it.
struct Buffer(Vec<u8>);

impl Buffer {
    /// Returns the new length.
    fn align(&mut self) -> usize {
        self.0.resize(self.0.len().next_multiple_of(8), 0);
        self.0.len()
    }

    /// Returns the place of the word.
    fn push(&mut self, word: u32) -> usize {
        self.0.extend(word.to_le_bytes());
        self.0.len() - 4
    }

    fn link(&mut self, from: usize, to: usize) {
        self.0[from..from + 4].copy_from_slice(&((to - from) as u32).to_le_bytes());
    }

    /// Returns the places of its `count` links.
    fn vector(&mut self, from: usize, count: usize) -> Vec<usize> {
        let start = self.align();
        self.link(from, start);
        self.push(count as u32);
        (0..count).map(|_| self.push(0)).collect()
    }

    fn string(&mut self, from: usize, text: &str) {
        let start = self.align();
        self.link(from, start);
        self.push(text.len() as u32);
        self.0.extend(text.bytes());
        self.0.push(0);
    }

    /// Gives each member a word, and returns their places. A member that is `None` is left out.
    fn table<const N: usize>(&mut self, from: usize, members: [Option<u32>; N]) -> [usize; N] {
        let index = self.align();
        let size = 4 + 4 * N as u16;
        self.0.extend((4 + 2 * N as u16).to_le_bytes());
        self.0.extend(size.to_le_bytes());
        for (member, offset) in members.iter().zip((4u16..).step_by(4)) {
            self.0.extend(member.map_or(0, |_| offset).to_le_bytes());
        }
        let start = self.align();
        self.link(from, start);
        self.push((start - index) as u32);
        members.map(|member| self.push(member.unwrap_or(0)))
    }

    fn field(&mut self, from: usize, name: &str, kind: CellKind, is_list: bool, may_be_null: bool) {
        let type_code = match kind {
            _ if is_list => LIST,
            CellKind::Text => UTF8,
            CellKind::Number => FLOATING_POINT,
        };
        // The name, whether it may be null, the type's code, the type, a dictionary, the children.
        let link = Some(0);
        let members = [
            link,
            Some(may_be_null.into()),
            Some(type_code.into()),
            link,
            None,
            link,
        ];
        let [to_name, _, _, to_type, _, to_children] = self.table(from, members);
        self.string(to_name, name);
        self.table(to_type, [(type_code == FLOATING_POINT).then_some(DOUBLE)]);
        for to_child in self.vector(to_children, usize::from(is_list)) {
            self.field(to_child, "element", kind, false, false);
        }
    }
}
