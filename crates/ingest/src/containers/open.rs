//! Opens an input as the kind of file that it is.

use std::io::{Cursor, Read};
use std::path::Path;

use super::archive::{self, Content};
use super::feed::{Outcome, guarded};
use super::sheet::Sheet;
use super::signature::Signature;
use super::spool::seekable;
use super::typed::TypedFile;
use super::{json, rasa};
use crate::bytes::decode::named_encoding;
use crate::bytes::source::{Source, read_error};
use crate::error::Result;
use crate::format::{Container, Format};
use crate::messages::{ContainerFault, Fault, Note};
use crate::options::Options;

pub(crate) enum Opened {
    /// The input's own bytes, without compression or archive.
    Plain(Source),
    /// A line for each record of a JSON document.
    Document(Source),
    Typed(Container, Box<dyn TypedFile>),
    Sheet(Sheet),
}

/// With `prompt`, the writer of a pipe may be waiting for the answer to its first line.
pub(crate) fn open(path: &Path, prompt: bool, options: &Options) -> Result<Opened> {
    let mut source = Source::open(path, options.wording)?;
    let name = source.name.clone();
    let failed = |fault: ContainerFault| fault.in_input(&name);
    // The second round is for the file in an archive.
    let mut is_in_archive = false;
    loop {
        let opened = match Signature::of(&source.head, &name) {
            None => return open_text(source, prompt, options),
            Some(Signature::Foreign(kind)) => {
                return Err(Fault::Foreign(kind).in_input(&name, options.wording));
            }
            Some(Signature::Xls) => guarded(|| workbook(seekable(source)?, true, options)),
            Some(Signature::Zip) => match guarded(|| archive::open(seekable(source)?))
                .map_err(failed)?
            {
                Content::Workbook(file) => guarded(|| workbook(file.into_inner(), false, options)),
                Content::File { .. } if is_in_archive => Err(ContainerFault::NestedArchive),
                Content::File { name: file, bytes } => {
                    options.note(Note::ArchivedFile {
                        input: &name,
                        file: &file,
                    });
                    source = Source::unpacked(bytes, name.clone(), options.wording)?;
                    source.ending = Format::table_named(Path::new(&file));
                    is_in_archive = true;
                    continue;
                }
            },
            Some(signature) => guarded(|| columns(source, signature)),
        };
        return opened.map_err(failed);
    }
}

fn open_text(mut source: Source, prompt: bool, options: &Options) -> Result<Opened> {
    let (name, is_compressed) = (source.name.clone(), source.is_compressed);
    let unread = |cause| read_error(&name, is_compressed, cause, options.wording);
    let failed = |fault: ContainerFault| fault.in_input(&name);
    let encoding = named_encoding(options)?;
    if json::is_document(&mut source, prompt, encoding, options).map_err(unread)? {
        let lines = json::read(source, options).map_err(failed)?;
        return Ok(Opened::Document(Source::of_text(name, lines)));
    }
    if options.format.is_none() && source.ending.is_none() && !(prompt && source.is_pipe) {
        source.transcode(encoding);
        let mut head = Vec::new();
        source
            .bytes
            .by_ref()
            .take(16 << 10)
            .read_to_end(&mut head)
            .map_err(unread)?;
        let is_rasa = rasa::is_rasa(&String::from_utf8_lossy(&head));
        source.bytes = Box::new(Cursor::new(head).chain(source.bytes));
        if is_rasa {
            let examples = rasa::read(source.bytes).map_err(failed)?;
            return Ok(Opened::Typed(Container::Rasa, Box::new(examples)));
        }
    }
    Ok(Opened::Plain(source))
}

#[cfg(feature = "parquet")]
fn columns(source: Source, signature: Signature) -> Outcome<Opened> {
    let name = source.name.clone();
    let file = seekable(source)?;
    if signature == Signature::Parquet {
        return Ok(Opened::Typed(
            Container::Parquet,
            Box::new(super::parquet::Parquet::open(name, file)?),
        ));
    }
    let arrow = super::arrow::ArrowFile::open(name, file, signature == Signature::ArrowStream)?;
    Ok(Opened::Typed(Container::Arrow, Box::new(arrow)))
}

#[cfg(not(feature = "parquet"))]
fn columns(_: Source, _: Signature) -> Outcome<Opened> {
    Err(ContainerFault::LeftOut("parquet"))
}

#[cfg(feature = "excel")]
fn workbook(file: std::fs::File, is_xls: bool, options: &Options) -> Outcome<Opened> {
    let wanted = options.sheet.as_deref();
    Ok(Opened::Sheet(match is_xls {
        true => super::excel::of_xls(file, wanted)?,
        false => super::excel::of_xlsx(file, wanted)?,
    }))
}

#[cfg(not(feature = "excel"))]
fn workbook(_: std::fs::File, _: bool, _: &Options) -> Outcome<Opened> {
    Err(ContainerFault::LeftOut("excel"))
}
