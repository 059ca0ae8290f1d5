//! One input, from its path to parsed blocks.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use irsmd_core::ColumnChoice;
use irsmd_core::container::Kind;
use irsmd_data::Dataset;

use super::block::Block;
use super::documents::Documents;
use super::file::{PathLabel, Reading, TextFile};
use super::folder;
use super::readers::qrels::Qrels;
use super::shards::{self, Partition, Shard};
use super::skips::Skips;
use super::together::{Head, Together, with_labels_in_paths};
use crate::bytes::chunks::Chunker;
use crate::bytes::source::Source;
use crate::containers::parquet::Parquet;
use crate::containers::{self, Opened};
use crate::error::{Error, Result};
use crate::format::{Container, Format};
use crate::messages::{Fault, Note};
use crate::options::Options;

/// An input that was named, or one of the record files in a folder that was.
pub struct InputFile {
    /// Where it is.
    pub path: PathBuf,
    /// Its path within its folder, or else its name.
    pub relative: PathBuf,
    /// The columns that its subfolders give.
    pub partitions: Vec<Partition>,
    together: Option<Arc<Together>>,
    label: Option<PathLabel>,
}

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
    pub skips: Skips,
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
            skips: Skips::default(),
        })
    }

    /// The `inputs`, with each folder of record files in its files.
    pub(crate) fn files(&self, inputs: &[impl AsRef<Path>]) -> Result<Vec<InputFile>> {
        let mut files = Vec::new();
        for path in inputs.iter().map(AsRef::as_ref) {
            if path.is_dir()
                && let Some(shards) = shards::list(path, self.options)?
            {
                files.extend(self.record_files(path, &shards)?);
                continue;
            }
            files.push(InputFile {
                path: path.into(),
                relative: path.file_name().unwrap_or_default().into(),
                partitions: Vec::new(),
                together: None,
                label: None,
            });
        }
        Ok(files)
    }

    fn record_files(&self, folder: &Path, shards: &[Shard]) -> Result<Vec<InputFile>> {
        let mut by_kind = BTreeMap::<_, Vec<&Shard>>::new();
        for shard in shards {
            by_kind.entry(shard.kind).or_default().push(shard);
        }
        let silent = self.options.silent();
        let mut readings = BTreeMap::new();
        for (kind, alike) in by_kind {
            let head_of = |path: &Path| head_of(path, &silent).ok();
            let together = Together::of(folder, &alike, head_of, self.options)?;
            self.options.note(Note::RecordFiles {
                input: folder,
                files: alike.len(),
                label: together
                    .as_ref()
                    .and_then(|together| together.label.as_deref()),
            });
            readings.insert(kind, together.map(Arc::new));
        }
        let file = |shard: &Shard| {
            let together: Option<Arc<Together>> = readings[&shard.kind].clone();
            InputFile {
                path: shard.path.clone(),
                relative: shard
                    .path
                    .strip_prefix(folder)
                    .unwrap_or(&shard.path)
                    .into(),
                partitions: shard.partitions.clone(),
                label: together
                    .as_ref()
                    .and_then(|together| together.label_of(shard)),
                together,
            }
        };
        Ok(shards.iter().map(file).collect())
    }

    /// Returns the input with its name for messages; nothing if it is bad, and is skipped.
    pub(crate) fn open(&self, file: &InputFile) -> Result<Option<(PathBuf, Input<'_>)>> {
        match self.open_or_fail(file) {
            Err(cause) if self.options.skip_bad && !matches!(cause, Error::Options(_)) => {
                self.skips.add_file(&cause, false, self.options);
                Ok(None)
            }
            opened => opened.map(Some),
        }
    }

    /// Tells how much was skipped.
    pub(crate) fn finish(&self) {
        self.skips.note_total(self.options);
    }

    fn open_or_fail(&self, file: &InputFile) -> Result<(PathBuf, Input<'_>)> {
        let (path, options) = (&*file.path, self.options);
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
                return Ok((
                    name,
                    Input::Text(Text::File(self.parquet_rows(file, parquet)?.into())),
                ));
            }
        };
        let name = source.name.clone();
        if Kind::of_bytes(&source.head).is_some() {
            let data = Dataset::read(irsmd_data::files::read_stream(
                source.bytes,
                &name,
                &[Kind::Data],
            )?)?;
            return Ok((name, Input::Packed(data.into())));
        }
        let text = self.text_file(file, source, options)?;
        Ok((name, Input::Text(Text::File(text.into()))))
    }

    fn within(&self, container: Container) -> &Options {
        self.within[container as usize].get_or_init(|| self.options.within(container))
    }

    fn text_file<'b>(
        &'b self,
        file: &InputFile,
        source: Source,
        options: &'b Options,
    ) -> Result<TextFile<'b>> {
        let chunker = Chunker::new(source, self.prompt, options)?;
        Ok(TextFile {
            parquet: None,
            threads: rayon::current_num_threads(),
            label: file.label.clone(),
            reading: self.reading(file, &chunker, options)?,
            chunker,
            options,
            skips: &self.skips,
        })
    }

    /// That of the file's folder if it suits, or else one of its own that gives the same roles.
    fn reading(
        &self,
        file: &InputFile,
        chunker: &Chunker<'_>,
        options: &Options,
    ) -> Result<Reading<'_>> {
        let (name, head) = (chunker.name(), chunker.head());
        let own = |options| Reading::of(name, chunker.ending, head, self.qrels.as_ref(), options);
        let Some(together) = &file.together else {
            return own(options);
        };
        let is_same_kind = together.container == options.container || head.is_empty();
        if is_same_kind && together.reading.reader.suits(head) {
            return Ok(together.reading.clone());
        }
        let silent = match together.label {
            Some(_) => with_labels_in_paths(&options.silent()),
            None => options.silent(),
        };
        let own = own(&silent)?;
        if !together.agrees_with(&own) {
            return Err(Fault::UnlikeOtherFiles.in_input(name, options.wording));
        }
        Ok(own)
    }

    /// Chooses the columns from the first rows, and then starts again with only those.
    fn parquet_rows(&self, file: &InputFile, parquet: Parquet) -> Result<TextFile<'_>> {
        let options = self.within(Container::Parquet);
        let shared = file
            .together
            .as_ref()
            .and_then(|together| together.reading.reader.column_choice());
        let shared = shared.filter(|choice| parquet.has_columns_of(choice, options));
        let mut text = match shared {
            Some(choice) => self.text_file(file, parquet.rows(choice, options)?, options)?,
            None => {
                let mut text = self.text_file(file, parquet.sample(options)?, options)?;
                if let Some(choice) = text.column_choice() {
                    if !text.is_empty() && !parquet.has_columns_of(choice, options) {
                        return Err(
                            Fault::UnlikeOtherFiles.in_input(&parquet.name, options.wording)
                        );
                    }
                    text.chunker = Chunker::new(parquet.rows(choice, options)?, false, options)?;
                }
                text
            }
        };
        text.parquet = Some(parquet);
        Ok(text)
    }
}

fn head_of(path: &Path, options: &Options) -> Result<Head> {
    let (container, source) = match containers::open(path, false, options)? {
        Opened::Plain(source) => (None, source),
        Opened::Converted(container, source) => (Some(container), source),
        Opened::Parquet(parquet) => (Some(Container::Parquet), parquet.sample(options)?),
    };
    let chunker = Chunker::new(source, false, options)?;
    Ok(Head {
        container,
        ending: chunker.ending,
        text: chunker.head().into(),
    })
}

impl Input<'_> {
    /// Whether it is a file without a line.
    pub(crate) fn is_blank(&self) -> bool {
        matches!(self, Self::Text(Text::File(file)) if file.is_empty())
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
            Self::File(file) => file.format(),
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
