//! Zip archives: of one file, or of the parts of a workbook.

use std::fs::File;
use std::io::{self, BufReader};

use zip::{CompressionMethod, ZipArchive};

use super::feed::{Outcome, feed};
use crate::bytes::source::Bytes;
use crate::limits::MAX_IN_MEMORY;
use crate::messages::ContainerFault;

pub(super) enum Content {
    Workbook(BufReader<File>),
    File { name: String, bytes: Bytes },
}

pub(super) fn open(file: File) -> Outcome<Content> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(ContainerFault::damaged)?;
    let mut names = Vec::new();
    let mut last_place = 0;
    let mut unpacked = 0u64;
    for place in 0..archive.len() {
        let entry = archive
            .by_index_data(place)
            .map_err(ContainerFault::damaged)?;
        let name = entry.name().map_err(ContainerFault::damaged)?;
        if entry.is_dir() || is_litter(&name) {
            continue;
        }
        if entry.encrypted() {
            return Err(ContainerFault::Encrypted);
        }
        let method = entry.compression();
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method) {
            return Err(ContainerFault::ZipMethod);
        }
        unpacked = unpacked.saturating_add(entry.size());
        names.push(name.into_owned());
        last_place = place;
    }

    let has = |part: &str| names.iter().any(|name| name.eq_ignore_ascii_case(part));
    if has("xl/workbook.xml") {
        if unpacked > MAX_IN_MEMORY {
            return Err(ContainerFault::WorkbookTooLarge);
        }
        return Ok(Content::Workbook(archive.into_inner()));
    }
    if has("xl/workbook.bin") || (has("mimetype") && has("content.xml")) {
        return Err(ContainerFault::OtherOfficeFile);
    }
    if names.len() != 1 {
        return Err(ContainerFault::NotOneFile(names));
    }
    let bytes = feed(move |out| {
        let mut entry = archive
            .by_index(last_place)
            .map_err(ContainerFault::damaged)?;
        io::copy(&mut entry, out)?;
        Ok(())
    })?;
    let name = names.remove(0);
    Ok(Content::File { name, bytes })
}

/// What a desktop adds to an archive unasked.
fn is_litter(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    path.starts_with("__MACOSX/")
        || name.starts_with("._")
        || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&name)
}
