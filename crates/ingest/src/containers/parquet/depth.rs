//! Measures how deep the columns are nested, before the library recurses into them.
//!
//! The footer is a Thrift struct in the compact protocol. Its second field lists the schema depth
//! first, and the fifth field of each element counts its children.

use parquet::file::reader::{ChunkReader, Length};

use crate::containers::feed::Outcome;
use crate::containers::shared::SharedFile;
use crate::limits::MAX_COLUMN_DEPTH;
use crate::messages::ContainerFault;

const SCHEMA: i64 = 2;
const CHILDREN: i64 = 5;
/// The footer's length, and the signature.
const TAIL: u64 = 8;

/// A footer that cannot be followed is left to the library, which says what is wrong with it.
pub(super) fn check(file: &SharedFile) -> Outcome<()> {
    let end = file.len().saturating_sub(TAIL);
    let length = file.get_bytes(end, 4)?;
    let length = u32::from_le_bytes([length[0], length[1], length[2], length[3]]);
    let Some(start) = end.checked_sub(length.into()) else {
        return Ok(());
    };
    match Thrift(&file.get_bytes(start, length as usize)?).is_too_deep() {
        Some(true) => Err(ContainerFault::NestedTooDeep),
        _ => Ok(()),
    }
}

/// The bytes that are still to be read.
struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn is_too_deep(&mut self) -> Option<bool> {
        self.seek_field(SCHEMA, &mut 0)?.then_some(())?;
        // For each open group, the children that are still to come.
        let mut open: Vec<i64> = Vec::new();
        for _ in 0..self.list_length()? {
            while open.last() == Some(&0) {
                open.pop();
            }
            if let Some(children) = open.last_mut() {
                *children -= 1;
            }
            let mut number = 0;
            if self.seek_field(CHILDREN, &mut number)? {
                open.push(self.integer()?);
                self.seek_field(i64::MAX, &mut number)?;
            }
            if open.len() > MAX_COLUMN_DEPTH {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Goes to the value of the `wanted` field, or else past the end of the struct. `number` is
    /// that of the latest field.
    fn seek_field(&mut self, wanted: i64, number: &mut i64) -> Option<bool> {
        self.seek_within(wanted, number, 0)
    }

    fn seek_within(&mut self, wanted: i64, number: &mut i64, depth: usize) -> Option<bool> {
        loop {
            let header = self.byte()?;
            if header == 0 {
                return Some(false);
            }
            *number = match header >> 4 {
                0 => self.integer()?,
                step => number.checked_add(step.into())?,
            };
            if *number == wanted {
                return Some(true);
            }
            self.skip(header & 15, depth)?;
        }
    }

    /// Passes over a field's value of this `kind`.
    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        let length = match kind {
            _ if depth > MAX_COLUMN_DEPTH => return None,
            1 | 2 => 0,
            3 => 1,
            4..=6 => return self.varint().map(drop),
            7 => 8,
            8 => self.varint()?,
            12 => return self.seek_within(i64::MAX, &mut 0, depth + 1).map(drop),
            _ => return None,
        };
        self.0 = self.0.get(usize::try_from(length).ok()?..)?;
        Some(())
    }

    fn list_length(&mut self) -> Option<u64> {
        match self.byte()? >> 4 {
            15 => self.varint(),
            count => Some(count.into()),
        }
    }

    fn integer(&mut self) -> Option<i64> {
        let zigzag = self.varint()?;
        Some((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    fn varint(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Some(value);
            }
        }
        None
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }
}
