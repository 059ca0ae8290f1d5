//! Reads one sheet of a workbook.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, Xlsx};
use irsmd_core::{CivilDate, Field, SECONDS_PER_DAY};

use super::xls_columns::close_gaps;
use crate::columns::same_name;
use crate::containers::feed::Outcome;
use crate::containers::sheet::{Cell, Sheet};
use crate::limits::MAX_IN_MEMORY;
use crate::messages::ContainerFault;

/// Excel's own limit.
const MAX_ROWS: u32 = 1 << 20;

pub(crate) fn of_xlsx(mut file: File, wanted: Option<&str>) -> Outcome<Sheet> {
    file.rewind()?;
    let workbook = Xlsx::new(BufReader::new(file)).map_err(ContainerFault::damaged)?;
    chosen_sheet(workbook, wanted, |workbook, name, cells| {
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
                cells.sheet.unsolved.push(row.saturating_add(1));
            }
            cells.add(row, column, field_of(&value))?;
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

pub(crate) fn of_xls(file: File, wanted: Option<&str>) -> Outcome<Sheet> {
    let mut original = Vec::new();
    if file.take(MAX_IN_MEMORY + 1).read_to_end(&mut original)? as u64 > MAX_IN_MEMORY {
        return Err(ContainerFault::WorkbookTooLarge);
    }
    let mut narrowed = original.clone();
    // The library forgives some files that cannot be rewritten.
    let (bytes, columns) = match close_gaps(&mut narrowed) {
        Ok(columns) => (narrowed, columns),
        Err(_) => (original, Vec::new()),
    };
    let workbook = Xls::new(Cursor::new(bytes)).map_err(|_| ContainerFault::OtherOfficeFile)?;
    chosen_sheet(workbook, wanted, |workbook, name, cells| {
        let range = workbook
            .worksheet_range(name)
            .map_err(ContainerFault::damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let column = left + column as u32;
            let column = columns
                .get(column as usize)
                .map_or(column, |&own| own.into());
            cells.add(top + row as u32, column, field_of(value))?;
        }
        let merged = workbook.merge_cells_by_sheet_name(name);
        cells.fill_merged(&merged.map_err(ContainerFault::damaged)?)
    })
}

/// The `wanted` sheet, by its name or its number from 1; or else the first in which `read` finds
/// something. Hidden sheets do not count.
fn chosen_sheet<R: Read + Seek, W: Reader<R>>(
    mut workbook: W,
    wanted: Option<&str>,
    read: impl Fn(&mut W, &str, &mut Cells) -> Outcome<()>,
) -> Outcome<Sheet> {
    let mut names = Vec::new();
    for sheet in workbook.sheets_metadata() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            names.push(sheet.name.clone());
        }
    }
    if let Some(wanted) = wanted {
        let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        match names
            .iter()
            .find(|name| same_name(name, wanted))
            .or_else(numbered)
        {
            Some(name) => names = vec![name.clone()],
            None => return Err(ContainerFault::NoSuchSheet(wanted.into(), names)),
        }
    }
    while !names.is_empty() {
        let name = names.remove(0);
        let mut cells = Cells::default();
        read(&mut workbook, &name, &mut cells)?;
        if !cells.sheet.cells.is_empty() {
            cells.sort();
            return Ok(Sheet {
                name,
                others: names,
                ..cells.sheet
            });
        }
    }
    Err(ContainerFault::EmptyWorkbook)
}

#[derive(Default)]
struct Cells {
    sheet: Sheet,
    /// Counted apart from the file's size, since many cells may share one long string.
    bytes: u64,
}

impl Cells {
    fn add(&mut self, row: u32, column: u32, field: Field<'static>) -> Outcome<()> {
        match &field {
            Field::Missing => return Ok(()),
            Field::Text(text) => self.bytes += text.len() as u64,
            _ => {}
        }
        self.bytes += size_of::<Cell>() as u64;
        if row >= MAX_ROWS {
            return Err(ContainerFault::damaged("a cell lies below the last row"));
        }
        if self.bytes > MAX_IN_MEMORY {
            return Err(ContainerFault::SheetTooLarge);
        }
        self.sheet.cells.push(Cell { row, column, field });
        Ok(())
    }

    fn sort(&mut self) {
        self.sheet.cells.sort_by_key(|cell| (cell.row, cell.column));
        self.sheet
            .cells
            .dedup_by_key(|cell| (cell.row, cell.column));
    }

    /// Whether a place between the filled cells is empty.
    fn has_gaps(&self) -> bool {
        let span = |place: fn(&Cell) -> u32| {
            let places = self.sheet.cells.iter().map(place);
            u64::from(places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)) + 1
        };
        span(|cell| cell.row) * span(|cell| cell.column) > self.sheet.cells.len() as u64
    }

    /// A cell that is merged over several rows has its value in each.
    fn fill_merged(&mut self, regions: &[Dimensions]) -> Outcome<()> {
        self.sort();
        let own = self.sheet.cells.len();
        let last_row = self.sheet.cells.last().map_or(0, |cell| cell.row);
        for region in regions {
            let found = self.sheet.cells[..own]
                .binary_search_by_key(&region.start, |cell| (cell.row, cell.column));
            let Ok(first) = found else {
                continue;
            };
            for row in region.start.0 + 1..=region.end.0.min(last_row) {
                self.add(row, region.start.1, self.sheet.cells[first].field.clone())?;
            }
        }
        Ok(())
    }
}

fn field_of(value: &Data) -> Field<'static> {
    match *value {
        // `#N/A` and its like stand for a missing value.
        Data::Empty | Data::Error(_) => Field::Missing,
        Data::Bool(truth) => Field::Truth(truth),
        Data::Int(number) => Field::Integer(number),
        Data::Float(number) if number as i64 as f64 == number => Field::Integer(number as i64),
        Data::Float(number) => Field::Number(number),
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let date = CivilDate {
                year: year.into(),
                month: month.into(),
                day: day.into(),
            };
            let time = 3600 * i64::from(hour) + 60 * i64::from(minute) + i64::from(second);
            date.to_day().map_or(Field::Missing, |days| {
                Field::Time(days * SECONDS_PER_DAY + time)
            })
        }
        ref other => match other.to_string().trim() {
            "" => Field::Missing,
            text => Field::Text(text.replace(['\r', '\n'], " ").into()),
        },
    }
}
