//! The columns that a copy gets beside the original ones.

use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::Result;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::TypePtr;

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
    pub(super) name: &'static str,
    pub(super) kind: CellKind,
    pub(super) is_list: bool,
    texts: Vec<ByteArray>,
    numbers: Vec<f64>,
    /// For each item, 1; for an empty list, 0.
    definitions: Vec<i16>,
    /// 0 where a row starts, and else 1.
    repetitions: Vec<i16>,
}

impl AddedColumn {
    /// Unless it `is_list`, each of its cells must get exactly one value.
    pub fn new(name: &'static str, kind: CellKind, is_list: bool) -> Self {
        Self {
            name,
            kind,
            is_list,
            texts: Vec::new(),
            numbers: Vec::new(),
            definitions: Vec::new(),
            repetitions: Vec::new(),
        }
    }

    /// Adds the next cell of a column of text.
    pub fn push_texts<'a>(&mut self, texts: impl Iterator<Item = &'a str>) {
        let before = self.texts.len();
        self.texts.extend(texts.map(ByteArray::from));
        self.end_cell(self.texts.len() - before);
    }

    /// Adds the next cell of a column of numbers.
    pub fn push_numbers(&mut self, numbers: &[f64]) {
        self.numbers.extend_from_slice(numbers);
        self.end_cell(numbers.len());
    }

    fn end_cell(&mut self, items: usize) {
        if !self.is_list {
            return;
        }
        for item in 0..items.max(1) {
            self.definitions.push(i16::from(items > 0));
            self.repetitions.push(i16::from(item > 0));
        }
    }

    pub(super) fn field(&self) -> Result<TypePtr> {
        let leaf = |name| match self.kind {
            CellKind::Text => format!("required binary {name} (STRING);"),
            CellKind::Number => format!("required double {name};"),
        };
        let name = self.name;
        let field = if self.is_list {
            let element = leaf("element");
            format!("required group {name} (LIST) {{ repeated group list {{ {element} }} }}")
        } else {
            leaf(name)
        };
        let message = parse_message_type(&format!("message added {{ {field} }}"))?;
        Ok(message.get_fields()[0].clone())
    }

    /// Writes the cells, and forgets them.
    pub(super) fn drain_into(&mut self, writer: &mut ColumnWriter<'_>) -> Result<()> {
        let definitions = self.is_list.then_some(&self.definitions[..]);
        let repetitions = self.is_list.then_some(&self.repetitions[..]);
        match writer {
            ColumnWriter::ByteArrayColumnWriter(writer) => {
                writer.write_batch(&self.texts, definitions, repetitions)?
            }
            ColumnWriter::DoubleColumnWriter(writer) => {
                writer.write_batch(&self.numbers, definitions, repetitions)?
            }
            _ => unreachable!("`field` makes no other kind of column"),
        };
        *self = Self::new(self.name, self.kind, self.is_list);
        Ok(())
    }
}
