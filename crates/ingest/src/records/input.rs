//! One input, from its path to parsed blocks.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use irsmd_data::container::{Kind, Reader};
use irsmd_data::{ColumnChoice, Dataset};

use super::block::Block;
use super::documents::Documents;
use super::file::TextFile;
use super::folder;
use super::readers::qrels::Qrels;
use crate::bytes::chunks::Chunker;
use crate::bytes::source::Source;
use crate::containers::parquet::Parquet;
use crate::containers::{self, Opened};
use crate::error::{Error, Result};
use crate::format::{Container, Format};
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
    /// The options for the lines of each kind of container.
    within: [OnceLock<Options>; 3],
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
            within: Default::default(),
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
        let (source, options) = match containers::open(path, self.prompt, options)? {
            Opened::Plain(source) => (source, options),
            Opened::Converted(container, source) => (source, self.within(container)),
            Opened::Parquet(parquet) => {
                let name = parquet.name.clone();
                let mut file = self.parquet_rows(&parquet)?;
                file.parquet = Some(parquet);
                return Ok((name, Input::Text(Text::File(file.into()))));
            }
        };
        let name = source.name.clone();
        if Kind::of_bytes(&source.head).is_some() {
            let data = Dataset::read(Reader::from_stream(source.bytes, &name, &[Kind::Data])?)?;
            return Ok((name, Input::Packed(data.into())));
        }
        let file = self.text_file(source, options)?;
        Ok((name, Input::Text(Text::File(file.into()))))
    }

    fn within(&self, container: Container) -> &Options {
        self.within[container as usize].get_or_init(|| self.options.within(container))
    }

    fn text_file<'b>(&'b self, source: Source, options: &'b Options) -> Result<TextFile<'b>> {
        let chunker = Chunker::new(source, self.prompt, options)?;
        TextFile::new(chunker, self.qrels.as_ref(), options)
    }

    /// Chooses the columns from the first rows, and then starts again with only those.
    fn parquet_rows(&self, parquet: &Parquet) -> Result<TextFile<'_>> {
        let options = self.within(Container::Parquet);
        let file = self.text_file(parquet.sample(options)?, options)?;
        let Some(choice) = file.column_choice() else {
            return Ok(file);
        };
        let rows = parquet.rows(choice, options)?;
        Ok(file.with_lines(Chunker::new(rows, false, options)?))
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
