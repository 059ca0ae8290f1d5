//! A folder with a subfolder for each class and a file for each row. Without subfolders, its files
//! have no labels.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use irsmd_data::{MAX_LABELS, Tokenizer, pipeline};

use crate::block::Block;
use crate::decode::{self, Decoder};
use crate::source::{Source, read_error};
use crate::{Error, LabelledText, MAX_RECORD, Options, Result};

const DOCUMENTS_IN_A_BLOCK: usize = 128;
/// Deeper than this, a symbolic link must be leading in a circle.
const MAX_DEPTH: usize = 32;
/// What file managers leave behind, besides hidden files.
const LITTER: [&str; 3] = ["Thumbs.db", "desktop.ini", "__MACOSX"];

pub(crate) enum Document<'a> {
    File { path: PathBuf, label: String },
    Given(LabelledText<'a>),
}

/// The documents, in the order of their paths.
pub(crate) fn list(folder: &Path, options: &Options) -> Result<Vec<Document<'static>>> {
    let (classes, loose): (Vec<_>, Vec<_>) = entries(folder)?
        .into_iter()
        .partition(|(_, is_folder)| *is_folder);
    if classes.is_empty() {
        return Ok(loose
            .into_iter()
            .map(|(path, _)| Document::File {
                path,
                label: String::new(),
            })
            .collect());
    }
    if classes.len() > MAX_LABELS {
        return Err(Error::input(
            folder,
            format!("more than the limit of {MAX_LABELS} classes"),
        ));
    }
    if let Some((first, _)) = loose.first() {
        options.note(&format!(
            "files left out, since they are in no class's folder: {}, such as {}",
            loose.len(),
            first.display()
        ));
    }
    let mut documents = Vec::new();
    for (class, _) in &classes {
        add_documents(
            class,
            &class.file_name().unwrap_or_default().to_string_lossy(),
            0,
            &mut documents,
        )?;
    }
    options.note(&format!(
        "{}: a folder for each of {} classes, and a file for each row",
        folder.display(),
        classes.len()
    ));
    Ok(documents)
}

fn add_documents(
    folder: &Path,
    label: &str,
    depth: usize,
    documents: &mut Vec<Document<'_>>,
) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Error::input(
            folder,
            format!("folders are nested more than {MAX_DEPTH} deep; look for a link in a circle"),
        ));
    }
    for (path, is_folder) in entries(folder)? {
        if is_folder {
            add_documents(&path, label, depth + 1, documents)?;
        } else {
            documents.push(Document::File {
                path,
                label: label.into(),
            });
        }
    }
    Ok(())
}

/// The visible entries, sorted, each with whether it is a folder.
fn entries(folder: &Path) -> Result<Vec<(PathBuf, bool)>> {
    let mut found = Vec::new();
    for entry in folder
        .read_dir()
        .map_err(irsmd_data::Error::reading(folder))?
    {
        let entry = entry.map_err(irsmd_data::Error::reading(folder))?;
        let name = entry.file_name();
        if !name.as_encoded_bytes().starts_with(b".")
            && !LITTER.iter().any(|litter| name == *litter)
        {
            let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
            found.push((entry.path(), !is_file && entry.path().is_dir()));
        }
    }
    found.sort_by(|left, right| left.0.as_os_str().cmp(right.0.as_os_str()));
    Ok(found)
}

/// As [`Text::for_each_block`](crate::input::Text::for_each_block).
pub(crate) fn for_each_block<T: Default, E: From<Error> + Send>(
    documents: &[Document<'_>],
    options: &Options,
    work: impl Fn(&Block, &mut T) + Sync,
    mut commit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let (mut batches, guessed) = (documents.chunks(DOCUMENTS_IN_A_BLOCK), AtomicUsize::new(0));
    pipeline::run(
        rayon::current_num_threads(),
        |(batch, ..): &mut (&[Document<'_>], Block, T)| {
            Ok(batches.next().map(|next| *batch = next).is_some())
        },
        |(batch, block, result)| {
            if options
                .stop
                .as_ref()
                .is_some_and(|stop| stop.load(Ordering::Relaxed))
            {
                return Err(Error::Options("reading was stopped".into()).into());
            }
            block.clear();
            for document in *batch {
                guessed.fetch_add(
                    document.parse(options.tokenizer(), options, block)?.into(),
                    Ordering::Relaxed,
                );
            }
            work(block, result);
            Ok(())
        },
        |(_, block, result)| commit(block, result),
    )?;
    if let count @ 1.. = guessed.into_inner() {
        options.note(&format!(
            "files that are not UTF-8, whose encoding was guessed (--encoding names it): {count}"
        ));
    }
    Ok(())
}

impl Document<'_> {
    /// Adds the document as a row. Returns whether its encoding had to be guessed.
    fn parse(&self, tokenizer: Tokenizer, options: &Options, block: &mut Block) -> Result<bool> {
        let (path, label) = match self {
            Self::File { path, label } => (path, label),
            Self::Given((text, labels, weight)) => {
                block.add_text(tokenizer, text);
                labels
                    .iter()
                    .try_for_each(|label| block.add_label(label))
                    .map_err(Error::Options)?;
                block.end_row(*weight);
                return Ok(false);
            }
        };
        let Source {
            head,
            bytes,
            is_compressed,
            ..
        } = Source::open(path)?;
        let mut content = Vec::with_capacity(8 << 10);
        let mut bytes = decode::transcoded(bytes, &head, decode::named_encoding(options)?)
            .take(MAX_RECORD as u64 + 1);
        bytes
            .read_to_end(&mut content)
            .map_err(|fault| read_error(path, is_compressed, fault))?;
        if content.len() > MAX_RECORD {
            return Err(Error::input(
                path,
                format!(
                    "a document must not pass {} MiB; split it",
                    MAX_RECORD >> 20
                ),
            ));
        }
        if decode::is_binary(&content) {
            return Err(Error::input(
                path,
                "this is not text; move it out of the folder",
            ));
        }
        let mut decoder = Decoder::default();
        block.add_text(tokenizer, &decoder.decode(content));
        block
            .add_label(label)
            .map_err(|problem| Error::input(path, problem))?;
        block.end_row(1.0);
        Ok(decoder != Decoder::default())
    }
}
