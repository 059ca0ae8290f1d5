//! One input, from its path to parsed blocks.

use std::path::{Path, PathBuf};

use irsmd_data::container::{Kind, Reader};
use irsmd_data::{ColumnChoice, Dataset};

use super::block::Block;
use super::documents::Documents;
use super::file::TextFile;
use super::folder;
use super::readers::qrels::Qrels;
use crate::bytes::chunks::Chunker;
use crate::bytes::source::Source;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::options::Options;

pub(crate) enum Input<'a> {
    /// A `.bin` file.
    Packed(Box<Dataset>),
    Text(Text<'a>),
}

/// An input that must be parsed.
pub(crate) enum Text<'a> {
    File(Box<TextFile<'a>>),
    Documents(Documents<'a>),
}

/// What the inputs of one call share.
pub(crate) struct Opener<'a> {
    options: &'a Options,
    qrels: Option<Qrels>,
    /// Hand on the rows of a pipe as they arrive.
    prompt: bool,
}

impl<'a> Opener<'a> {
    pub(crate) fn new(options: &'a Options, prompt: bool) -> Result<Self> {
        options.check()?;
        let qrels = match &options.qrels {
            Some(path) => Some(Qrels::read(path, options)?),
            None => None,
        };
        Ok(Self {
            options,
            qrels,
            prompt,
        })
    }

    /// Returns the input with its name for messages.
    pub(crate) fn open(&self, path: &Path) -> Result<(PathBuf, Input<'_>)> {
        let options = self.options;
        if path.is_dir() {
            let documents = folder::list(path, options)?;
            let text = Text::Documents(Documents { documents, options });
            return Ok((path.into(), Input::Text(text)));
        }
        if Kind::of_file(path).is_some() || is_empty_bin(path) {
            return Ok((path.into(), Input::Packed(Dataset::open(path)?.into())));
        }
        let source = Source::open(path, options.wording)?;
        let name = source.name.clone();
        if Kind::of_bytes(&source.head).is_some() {
            let data = Dataset::read(Reader::from_stream(source.bytes, &name, &[Kind::Data])?)?;
            return Ok((name, Input::Packed(data.into())));
        }
        let chunker = Chunker::new(source, self.prompt, options)?;
        let file = TextFile::new(chunker, self.qrels.as_ref(), options)?;
        Ok((name, Input::Text(Text::File(file.into()))))
    }
}

/// A `.bin` that was cut to nothing must not pass for a text without rows.
fn is_empty_bin(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "bin")
        && path
            .metadata()
            .is_ok_and(|it| it.is_file() && it.len() == 0)
}

impl Text<'_> {
    pub(crate) fn format(&self) -> Format {
        match self {
            Self::File(file) => file.format,
            Self::Documents(_) => Format::Lines,
        }
    }

    pub(crate) fn column_choice(&self) -> Option<ColumnChoice> {
        match self {
            Self::File(file) => file.column_choice().cloned(),
            Self::Documents(_) => None,
        }
    }

    /// Parses in parallel, runs `work` on each block in parallel, and runs `commit` on each in
    /// order.
    pub(crate) fn for_each_block<T: Default + Send, E: From<Error> + Send>(
        self,
        work: impl Fn(&Block, &mut T) + Sync,
        commit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        match self {
            Self::File(file) => file.for_each_block(work, commit),
            Self::Documents(documents) => documents.for_each_block(work, commit),
        }
    }
}
