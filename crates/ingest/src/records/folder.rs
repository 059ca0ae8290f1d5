//! A folder with a subfolder for each class and a file for each row. Without subfolders, its files
//! have no labels.

use std::path::{Path, PathBuf};

use irsmd_core::MAX_LABELS;

use super::documents::Document;
use crate::error::Result;
use crate::limits::MAX_DEPTH;
use crate::messages::{Fault, Note};
use crate::options::Options;

/// What file managers leave behind, besides hidden files.
const LITTER: [&str; 3] = ["Thumbs.db", "desktop.ini", "__MACOSX"];

pub(super) struct Entry {
    pub path: PathBuf,
    pub is_folder: bool,
}

/// The documents, in the order of their paths.
pub(super) fn list(folder: &Path, options: &Options) -> Result<Vec<Document<'static>>> {
    let (classes, loose): (Vec<_>, Vec<_>) = entries(folder)?
        .into_iter()
        .partition(|entry| entry.is_folder);
    let mut documents = Vec::new();
    if classes.is_empty() {
        for Entry { path, .. } in loose {
            documents.push(Document::File { path, label: None });
        }
        return Ok(documents);
    }
    if classes.len() > MAX_LABELS {
        return Err(Fault::TooManyClasses.in_input(folder, options.wording));
    }
    if let Some(first) = loose.first() {
        options.note(Note::LooseFiles {
            count: loose.len(),
            first: &first.path,
        });
    }
    for class in &classes {
        let label = class.path.file_name().unwrap_or_default().to_string_lossy();
        add_documents(&class.path, &label, 0, options, &mut documents)?;
    }
    options.note(Note::ClassFolders {
        input: folder,
        classes: classes.len(),
    });
    Ok(documents)
}

fn add_documents(
    folder: &Path,
    label: &str,
    depth: usize,
    options: &Options,
    documents: &mut Vec<Document<'_>>,
) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Fault::NestedTooDeep.in_input(folder, options.wording));
    }
    for Entry { path, is_folder } in entries(folder)? {
        if is_folder {
            add_documents(&path, label, depth + 1, options, documents)?;
        } else {
            documents.push(Document::File {
                path,
                label: Some(label.into()),
            });
        }
    }
    Ok(())
}

/// The visible entries, sorted.
pub(super) fn entries(folder: &Path) -> Result<Vec<Entry>> {
    let listing = folder
        .read_dir()
        .map_err(irsmd_core::Error::reading(folder))?;
    let mut found = Vec::new();
    for entry in listing {
        let entry = entry.map_err(irsmd_core::Error::reading(folder))?;
        let name = entry.file_name();
        let is_hidden = name.as_encoded_bytes().starts_with(b".");
        if is_hidden || LITTER.iter().any(|litter| name == *litter) {
            continue;
        }
        // The listing knows plain files, which spares a look-up for each.
        let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
        let path = entry.path();
        let is_folder = !is_file && path.is_dir();
        found.push(Entry { path, is_folder });
    }
    found.sort_by(|left, right| left.path.as_os_str().cmp(right.path.as_os_str()));
    Ok(found)
}
