//! Holds the texts between the two passes: in memory while they are few, and else in a nameless file.

use std::io::{self, Read, Seek, Write};

use bincode::config::standard;
use irsmd_data::files::{scratch_capacity, scratch_name};
use tempfile::SpooledTempFile;

use crate::records::block::Block;

/// The names of a block's labels; and each row's pieces of text, labels and weight.
pub(super) type Texts<'a> = (Vec<&'a str>, Vec<(Vec<&'a str>, Vec<u32>, f32)>);

pub(super) fn encode(block: &Block, encoded: &mut Vec<u8>) {
    let rows = block.rows();
    let rows = rows.map(|row| (row.texts().collect(), row.labels.to_vec(), row.weight));
    let texts: Texts<'_> = (block.label_names.terms().iter().collect(), rows.collect());
    encoded.clear();
    bincode::encode_into_std_write(texts, encoded, standard()).expect("a vector takes any bytes");
}

pub(super) fn decode(encoded: &[u8]) -> io::Result<Texts<'_>> {
    let decoded = bincode::borrow_decode_from_slice(encoded, standard());
    Ok(decoded.map_err(io::Error::other)?.0)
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
