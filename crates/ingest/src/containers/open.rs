//! Tells the containers apart by their first bytes.

use std::path::Path;

use super::archive::{self, Content};
use super::feed::guarded;
use super::json;
use super::parquet::Parquet;
#[cfg(feature = "excel")]
use super::sheet::{self, Sheet};
use super::spool::seekable;
use crate::bytes::decode::named_encoding;
use crate::bytes::source::{Source, read_error};
use crate::error::Result;
use crate::format::{Container, Format};
use crate::messages::{ContainerFault, Note};
use crate::options::Options;

/// `PAR1` could start a text, so the first byte of a header must follow.
const PARQUET_SIGNATURE: &[u8] = b"PAR1\x15";
/// What an `.xls` file starts with, and an `.xlsx` file that has a password.
const XLS_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(crate) enum Opened {
    /// The input's own bytes, without compression or archive.
    Plain(Source),
    /// A line for each row of a container.
    Converted(Container, Source),
    Parquet(Parquet),
}

/// With `prompt`, the writer of a pipe may be waiting for the answer to its first line.
pub(crate) fn open(path: &Path, prompt: bool, options: &Options) -> Result<Opened> {
    let mut source = Source::open(path, options.wording)?;
    let name = source.name.clone();
    let failed = |fault: ContainerFault| fault.in_input(&name);

    // The second round is for a workbook in an archive.
    let mut is_in_archive = false;
    while is_archive(&source.head) {
        match guarded(|| archive::open(seekable(source)?)).map_err(failed)? {
            #[cfg(not(feature = "excel"))]
            Content::Workbook(_) => return Err(failed(ContainerFault::LeftOut("excel"))),
            #[cfg(feature = "excel")]
            Content::Workbook(file) => {
                let sheet = guarded(|| sheet::of_xlsx(file)).map_err(failed)?;
                return Ok(from_sheet(name, sheet, options));
            }
            Content::File { .. } if is_in_archive => {
                return Err(failed(ContainerFault::NestedArchive));
            }
            Content::File { name: file, bytes } => {
                options.note(Note::ArchivedFile {
                    input: &name,
                    file: &file,
                });
                source = Source::unpacked(bytes, name.clone(), options.wording)?;
                source.ending = Format::table_named(Path::new(&file));
                is_in_archive = true;
            }
        }
    }
    if source.head.starts_with(XLS_SIGNATURE) {
        #[cfg(not(feature = "excel"))]
        return Err(failed(ContainerFault::LeftOut("excel")));
        #[cfg(feature = "excel")]
        {
            let sheet = guarded(|| sheet::of_xls(seekable(source)?)).map_err(failed)?;
            return Ok(from_sheet(name, sheet, options));
        }
    }
    if source.head.starts_with(PARQUET_SIGNATURE) {
        let parquet = guarded(|| Parquet::open(name.clone(), seekable(source)?));
        return Ok(Opened::Parquet(parquet.map_err(failed)?));
    }
    let is_document = json::is_document(&mut source, prompt, named_encoding(options)?, options)
        .map_err(|cause| read_error(&name, source.is_compressed, cause, options.wording))?;
    if is_document {
        let lines = json::read(source, options).map_err(failed)?;
        let source = Source::of_text(name, lines);
        return Ok(Opened::Converted(Container::Json, source));
    }
    Ok(Opened::Plain(source))
}

fn is_archive(head: &[u8]) -> bool {
    head.starts_with(archive::SIGNATURE) || head.starts_with(archive::EMPTY_SIGNATURE)
}

#[cfg(feature = "excel")]
fn from_sheet(name: std::path::PathBuf, sheet: Sheet, options: &Options) -> Opened {
    if !sheet.later.is_empty() {
        options.note(Note::SheetsLeftOut {
            input: &name,
            sheet: &sheet.name,
            others: &sheet.later,
        });
    }
    if let Some(first_row) = sheet.unsolved.first_row {
        options.note(Note::FormulasWithoutResults {
            input: &name,
            count: sheet.unsolved.count,
            first_row,
        });
    }
    Opened::Converted(Container::Excel, Source::of_text(name, sheet.csv))
}
