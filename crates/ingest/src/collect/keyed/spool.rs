//! Holds the texts between the two passes: in memory while they are few, and else in a nameless file.

use bincode::serde::Compat;
use irsmd_core::Observations;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;

use bincode::config::standard;
use irsmd_data::files::{scratch_capacity, scratch_name};
use tempfile::SpooledTempFile;

use crate::records::block::Block;

/// A block: all its strings as one, which starts with the names of its labels; their lengths; its
/// rows' labels; and for each row, its counts of strings and of labels, and its weight.
type Encoded<'a> = (&'a [u8], Vec<u32>, Vec<u32>, Vec<(u32, u32, f32)>);

pub(super) fn encode(block: &Block, encoded: &mut Vec<u8>) {
    let mut joined = Vec::with_capacity(block.chunk.text.len());
    let mut lengths = Vec::new();
    let mut push = |text: &str| {
        joined.extend_from_slice(text.as_bytes());
        lengths.push(text.len() as u32);
    };
    block.label_names.terms().iter().for_each(&mut push);
    let mut labels = Vec::new();
    let mut rows = Vec::new();
    for row in block.rows() {
        row.texts().for_each(&mut push);
        labels.extend(row.labels);
        rows.push((
            row.texts().count() as u32,
            row.labels.len() as u32,
            row.weight,
        ));
    }
    let all: Encoded<'_> = (&joined, lengths, labels, rows);
    encoded.clear();
    let observed: Vec<_> = block.rows().map(|row| row.own_observations).collect();
    bincode::encode_into_std_write(
        (all, observed, Compat(&block.observations)),
        encoded,
        standard(),
    )
    .expect("a vector takes any bytes");
}

/// A block, decoded.
pub(super) struct SpooledRows<'a> {
    strings: Vec<&'a str>,
    labels: Vec<u32>,
    rows: Vec<(u32, u32, f32)>,
    pub observations: Observations,
    /// Where each row's observations lie.
    pub observed: Vec<Range<usize>>,
}

pub(super) fn decode(encoded: &[u8]) -> io::Result<SpooledRows<'_>> {
    let decoded =
        bincode::borrow_decode_from_slice::<(Encoded<'_>, _, Compat<_>), _>(encoded, standard());
    let (((joined, lengths, labels, rows), observed, Compat(observations)), _) =
        decoded.map_err(io::Error::other)?;
    let mut rest = simdutf8::basic::from_utf8(joined).map_err(io::Error::other)?;
    let mut strings = Vec::with_capacity(lengths.len());
    for length in lengths {
        let (text, after) = rest.split_at(length as usize);
        strings.push(text);
        rest = after;
    }
    Ok(SpooledRows {
        strings,
        labels,
        rows,
        observations,
        observed,
    })
}

impl SpooledRows<'_> {
    pub(super) fn label_names(&self) -> &[&str] {
        let texts: usize = self.rows.iter().map(|&(texts, ..)| texts as usize).sum();
        &self.strings[..self.strings.len() - texts]
    }

    /// Each row's pieces of text, labels and weight.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&[&str], &[u32], f32)> {
        let mut strings = &self.strings[self.label_names().len()..];
        let mut labels = &self.labels[..];
        self.rows
            .iter()
            .map(move |&(text_count, label_count, weight)| {
                let (own_texts, own_labels);
                (own_texts, strings) = strings.split_at(text_count as usize);
                (own_labels, labels) = labels.split_at(label_count as usize);
                (own_texts, own_labels, weight)
            })
    }
}

/// Of any temporary file.
pub(super) fn failure(cause: io::Error) -> irsmd_core::Error {
    irsmd_core::Error::writing(&scratch_name())(cause)
}

/// Encoded blocks, each after its length.
pub(super) struct TextSpool(SpooledTempFile);

impl TextSpool {
    pub(super) fn new() -> Self {
        // The rows that are made of the texts will need the memory more.
        Self(SpooledTempFile::new(scratch_capacity() / 8))
    }

    pub(super) fn push(&mut self, encoded: &[u8]) -> io::Result<()> {
        self.0.write_all(&encoded.len().to_le_bytes())?;
        self.0.write_all(encoded)
    }

    pub(super) fn rewind(&mut self) -> io::Result<()> {
        self.0.rewind()
    }

    pub(super) fn read_next(&mut self, encoded: &mut Vec<u8>) -> io::Result<()> {
        let mut length = [0; size_of::<usize>()];
        self.0.read_exact(&mut length)?;
        encoded.resize(usize::from_le_bytes(length), 0);
        self.0.read_exact(encoded)
    }
}
