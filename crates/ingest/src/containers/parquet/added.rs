//! The columns that a copy gets beside the original ones.

use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::Result;
use parquet::schema::types::{Type, TypePtr};

/// So many items are handed to the writer at a time.
const BATCH: usize = 4096;

/// What the cells of a new column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    /// Strings.
    Text,
    /// 64-bit floating-point numbers.
    Number,
}

/// A new column, with its cells for the row group that is under way.
#[derive(Debug)]
pub struct AddedColumn {
    pub(super) name: String,
    pub(super) kind: CellKind,
    pub(super) is_list: bool,
    /// The texts that its cells may have.
    texts: Vec<ByteArray>,
    /// The items of all cells, as places in `texts` or as numbers.
    places: Vec<u32>,
    numbers: Vec<f64>,
    /// The number of items in each cell.
    lengths: Vec<u32>,
}

impl AddedColumn {
    /// Unless it `is_list`, a cell gets one item, or none to be null.
    pub fn new(name: &str, kind: CellKind, is_list: bool) -> Self {
        Self {
            name: name.into(),
            kind,
            is_list,
            texts: Vec::new(),
            places: Vec::new(),
            numbers: Vec::new(),
            lengths: Vec::new(),
        }
    }

    /// Names the texts that the cells of the next row groups may have.
    pub fn set_texts<'a>(&mut self, texts: impl Iterator<Item = &'a str>) {
        self.texts = texts.map(ByteArray::from).collect();
    }

    /// Adds the next cell of a column of text, by the `places` of its texts.
    pub fn push_texts(&mut self, places: &[u32]) {
        self.places.extend_from_slice(places);
        self.lengths.push(places.len() as u32);
    }

    /// Adds the next cell of a column of numbers.
    pub fn push_numbers(&mut self, numbers: &[f64]) {
        self.numbers.extend_from_slice(numbers);
        self.lengths.push(numbers.len() as u32);
    }

    pub(super) fn field(&self) -> Result<TypePtr> {
        let leaf = |name, repetition| {
            let builder = match self.kind {
                CellKind::Text => Type::primitive_type_builder(name, Physical::BYTE_ARRAY)
                    .with_logical_type(Some(LogicalType::String)),
                CellKind::Number => Type::primitive_type_builder(name, Physical::DOUBLE),
            };
            builder.with_repetition(repetition).build().map(Arc::new)
        };
        if !self.is_list {
            return leaf(&self.name, Repetition::OPTIONAL);
        }
        let items = Type::group_type_builder("list")
            .with_repetition(Repetition::REPEATED)
            .with_fields(vec![leaf("element", Repetition::REQUIRED)?]);
        let list = Type::group_type_builder(&self.name)
            .with_repetition(Repetition::REQUIRED)
            .with_logical_type(Some(LogicalType::List))
            .with_fields(vec![items.build()?.into()]);
        Ok(list.build()?.into())
    }

    /// Writes the cells, and forgets them.
    pub(super) fn drain_into(&mut self, writer: &mut ColumnWriter<'_>) -> Result<()> {
        let mut first = 0;
        for lengths in self.lengths.chunks(BATCH) {
            // An item is defined; a cell without any is null, or an empty list.
            let mut definitions = Vec::new();
            let mut repetitions = Vec::new();
            for &length in lengths {
                definitions.extend((0..length.max(1)).map(|_| i16::from(length > 0)));
                repetitions.extend((0..length.max(1)).map(|item| i16::from(item > 0)));
            }
            let repetitions = self.is_list.then_some(&repetitions[..]);
            let items = first..first + lengths.iter().sum::<u32>() as usize;
            first = items.end;
            match writer {
                ColumnWriter::ByteArrayColumnWriter(writer) => {
                    let text = |&place: &u32| self.texts[place as usize].clone();
                    let texts: Vec<ByteArray> = self.places[items].iter().map(text).collect();
                    writer.write_batch(&texts, Some(&definitions), repetitions)?
                }
                ColumnWriter::DoubleColumnWriter(writer) => {
                    writer.write_batch(&self.numbers[items], Some(&definitions), repetitions)?
                }
                _ => unreachable!("`field` makes no other kind of column"),
            };
        }
        self.clear();
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.places.clear();
        self.numbers.clear();
        self.lengths.clear();
    }
}
