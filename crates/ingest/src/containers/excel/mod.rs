//! Excel workbooks, whose cells are kept sparse so that a stray one far away costs nothing.

mod workbook;
mod xls_columns;

pub(super) use workbook::{of_xls, of_xlsx};
