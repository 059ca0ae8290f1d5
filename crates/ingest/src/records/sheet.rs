//! A sheet as a table: finds its header, and gives its rows as typed records.

use crate::containers::typed::in_batches;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use irsmd_core::Field;

use super::readers::table::Sample;
use crate::containers::Outcome;
use crate::containers::sheet::{Cell, Sheet};
use crate::containers::typed::{
    Batches, OwnedRecord, SAMPLED_ROWS, TypedFile, TypedSample, Wanted,
};
use crate::limits::MAX_FIELDS;
use crate::messages::ContainerFault;
use crate::options::Options;

/// A longer run of empty columns counts as this many, so that a stray cell far away adds few.
const LONGEST_GAP: u32 = 16;

#[derive(Clone)]
pub(super) struct SheetTable(Arc<Table>);

struct Table {
    /// Each with its place among the table's columns.
    cells: Vec<Cell>,
    names: Vec<String>,
    /// The cells of the header, and its place among the rows that are not blank.
    header: Option<(Vec<String>, usize)>,
    /// Where the rows start among the cells, and in the sheet.
    first_cell: usize,
    first_row: u32,
}

impl SheetTable {
    pub(super) fn new(sheet: Sheet, options: &Options) -> Outcome<Self> {
        let mut cells = sheet.cells;
        let width = close_gaps(&mut cells);
        if width > MAX_FIELDS {
            return Err(ContainerFault::TooManyColumns);
        }
        let texts = rows(&cells).take(SAMPLED_ROWS).map(|row| texts(row, width));
        let sample = Sample::of_sheet(texts.collect(), options);
        let first_cell: usize = rows(&cells)
            .take(sample.records_before_rows())
            .map(<[Cell]>::len)
            .sum();
        let mut names: Vec<String> = sample
            .columns()
            .into_iter()
            .map(|column| column.name)
            .collect();
        // Columns without a name need one each. These still say that they hold no label.
        for (place, name) in names
            .iter_mut()
            .enumerate()
            .skip(1)
            .filter(|(_, name)| name.is_empty())
        {
            *name = format!("Unnamed: {place}");
        }
        Ok(Self(Arc::new(Table {
            names,
            header: sample
                .header_cells()
                .map(<[String]>::to_vec)
                .zip(sample.header),
            first_row: cells[..first_cell].last().map_or(0, |cell| cell.row + 1),
            first_cell,
            cells,
        })))
    }

    /// The records with their numbers. Answers are matched to rows by position, so rows without a
    /// cell are among them if they are `answered`.
    fn records(&self, answered: bool) -> impl Iterator<Item = (u64, OwnedRecord)> + use<> {
        let table = self.0.clone();
        let (mut at, mut next_row) = (table.first_cell, table.first_row);
        std::iter::from_fn(move || {
            loop {
                let row = rows(&table.cells[at..]).next()?;
                if answered && next_row < row[0].row {
                    next_row += 1;
                    return Some((next_row.into(), Vec::new()));
                }
                at += row.len();
                next_row = row[0].row + 1;
                if !table.is_header(row) {
                    return Some((next_row.into(), table.record(row)));
                }
            }
        })
    }
}

impl Table {
    fn is_header(&self, row: &[Cell]) -> bool {
        self.header.as_ref().is_some_and(|(header, _)| {
            let is_name = |cell: &Cell| {
                cell.field.as_text().as_deref() == Some(&header[cell.column as usize])
            };
            header.len() > 1 && row.iter().all(is_name) && texts(row, header.len()) == *header
        })
    }

    /// The cells under one name make a list.
    fn record(&self, row: &[Cell]) -> OwnedRecord {
        let mut record: OwnedRecord = Vec::new();
        for cell in row {
            let name = &self.names[cell.column as usize];
            match record.iter_mut().find(|(own, _)| own == name) {
                None => record.push((name.clone().into(), cell.field.clone())),
                Some((_, Field::List(items))) => items.push(cell.field.clone()),
                Some((_, first)) => *first = Field::List(vec![first.clone(), cell.field.clone()]),
            }
        }
        record
    }
}

impl TypedFile for SheetTable {
    fn has(&self, name: &str) -> bool {
        self.0.names.iter().any(|own| own == name)
    }

    fn sample(&self, _: &Options) -> Outcome<TypedSample> {
        let mut records: Vec<OwnedRecord> = self
            .records(false)
            .take(SAMPLED_ROWS)
            .map(|(_, record)| record)
            .collect();
        // Columns are numbered as they first come, so the first record names them all.
        if let Some(first) = records.first_mut() {
            first.splice(
                ..0,
                self.0
                    .names
                    .iter()
                    .map(|name| (name.clone().into(), Field::Missing)),
            );
        }
        let header = self.0.header.as_ref().map(|&(_, place)| place);
        Ok(TypedSample {
            records,
            header,
            is_numbered: header.is_none(),
        })
    }

    fn batches(&self, _: &Wanted<'_>, options: &Options) -> Outcome<Batches> {
        Ok(in_batches(self.records(options.labels_are_optional)))
    }
}

fn rows(cells: &[Cell]) -> impl Iterator<Item = &[Cell]> {
    cells.chunk_by(|one, other| one.row == other.row)
}

fn texts(row: &[Cell], width: usize) -> Vec<String> {
    let mut texts = vec![String::new(); width];
    for cell in row {
        texts[cell.column as usize] = cell.field.as_text().unwrap_or_default().into();
    }
    texts
}

/// Numbers the columns from the first that is used. Returns how many there are.
fn close_gaps(cells: &mut [Cell]) -> usize {
    let used: BTreeSet<u32> = cells.iter().map(|cell| cell.column).collect();
    let mut places = BTreeMap::new();
    let mut latest = None;
    for column in used {
        let place = latest.map_or(0, |(before, place): (u32, u32)| {
            place + (column - before).min(LONGEST_GAP + 1)
        });
        places.insert(column, place);
        latest = Some((column, place));
    }
    for cell in cells {
        cell.column = places[&cell.column];
    }
    latest.map_or(0, |(_, place)| place as usize + 1)
}
