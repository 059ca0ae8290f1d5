//! An Excel workbook's first sheet, as CSV.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::ops::Range;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, Xlsx};

use super::feed::{Outcome, feed};
use crate::bytes::source::Bytes;
use crate::limits::{MAX_FIELDS, MAX_IN_MEMORY};
use crate::messages::ContainerFault;

/// Excel's own limit.
const MAX_ROWS: u32 = 1 << 20;

type Input = BufReader<File>;

pub(super) struct Sheet {
    pub name: String,
    /// The names of the visible sheets after it.
    pub later: Vec<String>,
    pub csv: Bytes,
    pub unsolved: Unsolved,
}

/// The formulas that have no stored result.
#[derive(Clone, Copy, Default)]
pub(super) struct Unsolved {
    pub count: u64,
    /// Counted from 1.
    pub first_row: Option<u32>,
}

pub(super) fn of_xlsx(file: Input) -> Outcome<Sheet> {
    let workbook = Xlsx::new(file).map_err(ContainerFault::damaged)?;
    first_filled(workbook, |workbook, name, cells| {
        // Cell by cell, since one stray cell far away would make a range huge.
        let mut reader = workbook
            .worksheet_cells_reader(name)
            .map_err(ContainerFault::damaged)?;
        while let Some(cell) = reader
            .next_cell_with_formula_metadata()
            .map_err(ContainerFault::damaged)?
        {
            let (row, column) = cell.pos;
            let value: Data = cell.value.into();
            if value == Data::Empty && cell.formula.is_some() {
                cells.unsolved.count += 1;
                cells
                    .unsolved
                    .first_row
                    .get_or_insert(row.saturating_add(1));
            }
            cells.add(row, column, &value)?;
        }
        drop(reader);
        // Finding the merged cells takes a second pass.
        if cells.has_gaps() {
            let merged = workbook.merge_cells_by_sheet_name(name);
            cells.fill_merged(&merged.map_err(ContainerFault::damaged)?)?;
        }
        Ok(())
    })
}

pub(super) fn of_xls(file: File) -> Outcome<Sheet> {
    if file.metadata().map_err(ContainerFault::System)?.len() > MAX_IN_MEMORY {
        return Err(ContainerFault::WorkbookTooLarge);
    }
    let workbook = Xls::new(BufReader::new(file)).map_err(|_| ContainerFault::OtherOfficeFile)?;
    first_filled(workbook, |workbook, name, cells| {
        let range = workbook
            .worksheet_range(name)
            .map_err(ContainerFault::damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            cells.add(top + row as u32, left + column as u32, value)?;
        }
        let merged = workbook.merge_cells_by_sheet_name(name);
        cells.fill_merged(&merged.map_err(ContainerFault::damaged)?)
    })
}

/// The first visible sheet in which `read` finds something.
fn first_filled<W: Reader<Input>>(
    mut workbook: W,
    read: impl Fn(&mut W, &str, &mut Cells) -> Outcome<()>,
) -> Outcome<Sheet> {
    let mut names = Vec::new();
    for sheet in workbook.sheets_metadata() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            names.push(sheet.name.clone());
        }
    }
    for (place, name) in names.iter().enumerate() {
        let mut cells = Cells::default();
        read(&mut workbook, name, &mut cells)?;
        if !cells.filled.is_empty() {
            return Ok(Sheet {
                name: name.clone(),
                later: names[place + 1..].to_vec(),
                unsolved: cells.unsolved,
                csv: cells.into_csv()?,
            });
        }
    }
    Err(ContainerFault::EmptyWorkbook)
}

#[derive(Clone)]
struct Cell {
    row: u32,
    column: u32,
    /// In the sheet's texts.
    text: Range<u32>,
}

#[derive(Default)]
struct Cells {
    filled: Vec<Cell>,
    texts: String,
    unsolved: Unsolved,
}

impl Cells {
    fn add(&mut self, row: u32, column: u32, value: &Data) -> Outcome<()> {
        let text = text_of(value);
        if text.is_empty() {
            return Ok(());
        }
        let start = self.texts.len() as u32;
        self.texts += &text;
        let text = start..self.texts.len() as u32;
        self.push(Cell { row, column, text })
    }

    /// Memory is counted apart from the file's size, since many cells may share one long string.
    fn push(&mut self, cell: Cell) -> Outcome<()> {
        if cell.row >= MAX_ROWS {
            return Err(ContainerFault::damaged("a cell lies below the last row"));
        }
        if (size_of_val(&self.filled[..]) + self.texts.len()) as u64 > MAX_IN_MEMORY {
            return Err(ContainerFault::SheetTooLarge);
        }
        self.filled.push(cell);
        Ok(())
    }

    /// Whether a place between the filled cells is empty.
    fn has_gaps(&self) -> bool {
        let span = |place: fn(&Cell) -> u32| {
            let places = self.filled.iter().map(place);
            u64::from(places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)) + 1
        };
        span(|cell| cell.row) * span(|cell| cell.column) > self.filled.len() as u64
    }

    /// A cell that is merged over several rows has its value in each.
    fn fill_merged(&mut self, regions: &[Dimensions]) -> Outcome<()> {
        self.filled.sort_by_key(|cell| (cell.row, cell.column));
        let own = self.filled.len();
        let last_row = self.filled.last().map_or(0, |cell| cell.row);
        for region in regions {
            let found = self.filled[..own]
                .binary_search_by_key(&region.start, |cell| (cell.row, cell.column));
            let Ok(first) = found else {
                continue;
            };
            for row in region.start.0 + 1..=region.end.0.min(last_row) {
                self.push(Cell {
                    row,
                    ..self.filled[first].clone()
                })?;
            }
        }
        Ok(())
    }

    /// Line N holds row N, and the first field is the first column that is used.
    fn into_csv(self) -> Outcome<Bytes> {
        let (mut cells, texts) = (self.filled, self.texts);
        cells.sort_by_key(|cell| (cell.row, cell.column));
        cells.dedup_by_key(|cell| (cell.row, cell.column));
        let left = cells.iter().map(|cell| cell.column).min().unwrap_or(0);
        let right = cells.iter().map(|cell| cell.column).max().unwrap_or(0);
        if (right - left) as usize >= MAX_FIELDS {
            return Err(ContainerFault::TooManyColumns);
        }
        feed(move |out| {
            let mut next_row = 0;
            for row in cells.chunk_by(|one, other| one.row == other.row) {
                // An empty row is a record too.
                for _ in next_row..row[0].row {
                    repeat(b",", right - left, out)?;
                    out.write_all(b"\n")?;
                }
                let mut column = left;
                for cell in row {
                    repeat(b",", cell.column - column, out)?;
                    write_field(
                        &texts[cell.text.start as usize..cell.text.end as usize],
                        out,
                    )?;
                    column = cell.column;
                }
                repeat(b",", right - column, out)?;
                out.write_all(b"\n")?;
                next_row = row[0].row + 1;
            }
            Ok(())
        })
    }
}

fn text_of(value: &Data) -> String {
    match value {
        // `#N/A` and its like stand for a missing value.
        Data::Empty | Data::Error(_) => String::new(),
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        other => other.to_string().replace(['\r', '\n'], " "),
    }
}

fn repeat(mark: &[u8], times: u32, out: &mut impl Write) -> io::Result<()> {
    for _ in 0..times {
        out.write_all(mark)?;
    }
    Ok(())
}

fn write_field(text: &str, out: &mut impl Write) -> io::Result<()> {
    if text.contains([',', '"']) {
        write!(out, "\"{}\"", text.replace('"', "\"\""))
    } else {
        out.write_all(text.as_bytes())
    }
}
