//! Moves the used columns of an `.xls` workbook side by side.
//!
//! The library that reads the format makes each sheet a dense array, which takes a gigabyte if one
//! cell is in the far corner. The records are those of Microsoft's [MS-XLS]: a kind, a length, and
//! for a cell then its row and its column, each in two bytes.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read, Seek, Write};

/// Formula, RString, LabelSst, Number, Label, BoolErr and RK.
const CELLS: [u16; 7] = [0x06, 0xd6, 0xfd, 0x203, 0x204, 0x205, 0x27e];
/// MulRk: a run of numbers, whose last column is in its last two bytes.
const RUN: u16 = 0xbd;

/// Rewrites the `file`. Returns the column that each new one was.
pub(super) fn close_gaps(file: &mut [u8]) -> io::Result<Vec<u16>> {
    let mut compound = cfb::CompoundFile::open(Cursor::new(file))?;
    let name = if compound.exists("Workbook") {
        "Workbook"
    } else {
        "Book"
    };
    let mut stream = compound.open_stream(name)?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;

    let places = column_places(&bytes);
    let mut used = BTreeSet::new();
    for &(first, last) in &places {
        // The format has 256 columns.
        used.extend([word(&bytes, first), word(&bytes, last)]);
        used.extend(word(&bytes, first)..word(&bytes, last).min(256));
    }
    let used: Vec<u16> = used.into_iter().collect();
    for (first, last) in places {
        for (at, column) in [(first, word(&bytes, first)), (last, word(&bytes, last))] {
            let moved = used.partition_point(|&other| other < column) as u16;
            bytes[at..at + 2].copy_from_slice(&moved.to_le_bytes());
        }
    }
    stream.rewind()?;
    stream.write_all(&bytes)?;
    stream.flush()?;
    Ok(used)
}

/// For each record of cells: where its first column stands, and where its last does.
fn column_places(bytes: &[u8]) -> Vec<(usize, usize)> {
    let mut places = Vec::new();
    let mut at = 0;
    while at + 4 <= bytes.len() {
        let (kind, length) = (word(bytes, at), usize::from(word(bytes, at + 2)));
        let end = at + 4 + length;
        if length >= 6 && end <= bytes.len() {
            if CELLS.contains(&kind) {
                places.push((at + 6, at + 6));
            } else if kind == RUN {
                places.push((at + 6, end - 2));
            }
        }
        at = end;
    }
    places
}

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}
