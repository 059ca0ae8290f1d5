//! One input, from its path to parsed blocks.

use super::file::Supply;
use super::roles::Roles;
use super::sheet::SheetTable;
use super::splits::folder_of_classes;
use crate::bytes::source::name_of_input;
use crate::containers::sheet::Sheet;
use crate::containers::typed::{InMemory, OwnedRecord};
use crate::containers::typed::{TypedFile, Wanted};
use crate::messages::ContainerFault;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use irsmd_core::container::Kind;
use irsmd_data::Dataset;

use super::block::Block;
use super::documents::Documents;
use super::file::{PathLabel, Reading, RecordFile};
use super::folder;
use super::readers::qrels::Qrels;
use super::shards::{self, Partition, Shard};
use super::skips::Skips;
use super::together::{Head, Together, with_labels_in_paths};
use crate::bytes::chunks::Chunker;
use crate::bytes::source::Source;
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
    File(Box<RecordFile<'a>>),
    Documents(Documents<'a>),
}

/// What the inputs of one call share.
pub(crate) struct Opener<'a> {
    options: &'a Options,
    /// The options for each kind of container.
    within: [OnceLock<Options>; 6],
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
        let silent = self.options.silent();
        let head_of = |path: &Path| head_of(path, &silent).ok();
        let together = Together::of(folder, shards, head_of, self.options)?.map(Arc::new);
        self.options.note(Note::RecordFiles {
            input: folder,
            files: shards.len(),
            label: together
                .as_ref()
                .and_then(|together| together.label.as_deref()),
        });
        let file = |shard: &Shard| InputFile {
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
            together: together.clone(),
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
            let documents = folder::list(&folder_of_classes(path, options)?, options)?;
            let text = Text::Documents(Documents { documents, options });
            return Ok((path.into(), Input::Text(text)));
        }
        if Kind::of_file(path).is_some() || is_empty_bin(path) {
            return Ok((path.into(), Input::Packed(Dataset::open(path)?.into())));
        }
        let (source, options) = match containers::open(path, self.prompt, options)? {
            Opened::Plain(source) => (source, options),
            Opened::Document(source) => (source, self.within(Container::Json)),
            Opened::Typed(container, typed) => {
                return self.typed_file(file, &*typed, self.within(container));
            }
            Opened::Sheet(sheet) => return self.sheet(file, sheet),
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
    ) -> Result<RecordFile<'b>> {
        let chunker = Chunker::new(source, self.prompt, options)?;
        Ok(RecordFile {
            name: chunker.name().into(),
            #[cfg(feature = "parquet")]
            parquet: None,
            threads: rayon::current_num_threads(),
            label: file.label.clone(),
            reading: self.reading(file, &chunker, options)?,
            supply: Supply::Lines(chunker.into()),
            options,
            skips: &self.skips,
        })
    }

    fn reading(
        &self,
        file: &InputFile,
        chunker: &Chunker<'_>,
        options: &Options,
    ) -> Result<Reading<'_>> {
        let (name, head) = (chunker.name(), chunker.head());
        let suits = |together: &Together| {
            (together.container == options.container || head.is_empty())
                && together.reading.reader.suits(head)
        };
        file.reading(
            suits,
            |options| Reading::of(name, chunker.ending, head, self.qrels.as_ref(), options),
            options,
        )
    }

    /// Records that are in memory, which messages call by this `name`.
    pub(crate) fn in_memory(&self, name: &Path, records: Vec<OwnedRecord>) -> Result<Input<'_>> {
        let file = InputFile {
            path: name.into(),
            relative: name.into(),
            partitions: Vec::new(),
            together: None,
            label: None,
        };
        Ok(self
            .typed_file(
                &file,
                &InMemory::new(records),
                self.within(Container::Memory),
            )?
            .1)
    }

    fn sheet(&self, file: &InputFile, sheet: Sheet) -> Result<(PathBuf, Input<'_>)> {
        let (input, options) = (&*file.name(), self.within(Container::Excel));
        let (name, others) = (sheet.name.clone(), sheet.others.clone());
        if let Some(&first_row) = sheet.unsolved.first() {
            options.note(Note::FormulasWithoutResults {
                input,
                count: sheet.unsolved.len(),
                first_row,
            });
        }
        let table = SheetTable::new(sheet, options).map_err(|fault| fault.in_input(input))?;
        let opened = self.typed_file(file, &table, options);
        if others.is_empty() {
            return opened;
        }
        options.note(Note::SheetsLeftOut {
            input,
            sheet: &name,
            others: &others,
        });
        opened.map_err(|cause| {
            Fault::MaybeOtherSheet {
                cause: cause.into(),
                others,
            }
            .in_data(options.wording)
        })
    }

    /// Chooses the columns from the first records, and then starts again with only those.
    fn typed_file<'b>(
        &'b self,
        file: &InputFile,
        typed: &dyn TypedFile,
        options: &'b Options,
    ) -> Result<(PathBuf, Input<'b>)> {
        let name = file.name();
        let failed = |fault: ContainerFault| fault.in_input(&name);

        let sample = typed.sample(options).map_err(failed)?;
        let is_empty = sample.records.is_empty();
        let shared = file
            .together
            .as_ref()
            .and_then(|together| together.reading.reader.roles());
        let suits = shared.is_some_and(|roles| {
            is_empty || Wanted::new(roles.needed_columns(), options).are_in(typed)
        });
        let reading = file.reading(
            |_| suits,
            |options| Reading::of_sample(&name, &sample, options),
            options,
        )?;
        let needed = reading
            .reader
            .roles()
            .map(Roles::needed_columns)
            .unwrap_or_default();
        let batches = typed
            .batches(&Wanted::new(needed, options), options)
            .map_err(failed)?;
        let records = RecordFile {
            name: name.clone(),
            #[cfg(feature = "parquet")]
            parquet: typed.as_parquet().cloned(),
            threads: rayon::current_num_threads(),
            label: file.label.clone(),
            reading,
            supply: Supply::Typed { batches, is_empty },
            options,
            skips: &self.skips,
        };
        Ok((name, Input::Text(Text::File(records.into()))))
    }
}

impl InputFile {
    /// For messages.
    fn name(&self) -> PathBuf {
        name_of_input(&self.path)
    }

    /// The reading of its folder if that `suits`, or else its `own`, which must give the same roles.
    fn reading<'a>(
        &self,
        suits: impl Fn(&Together) -> bool,
        own: impl Fn(&Options) -> Result<Reading<'a>>,
        options: &Options,
    ) -> Result<Reading<'a>> {
        let Some(together) = &self.together else {
            return own(options);
        };
        if suits(together) {
            return Ok(together.reading.clone());
        }
        let own = own(&match together.label {
            Some(_) => with_labels_in_paths(&options.silent()),
            None => options.silent(),
        })?;
        if !together.agrees_with(&own) {
            return Err(Fault::UnlikeOtherFiles.in_input(&self.path, options.wording));
        }
        Ok(own)
    }
}

fn head_of(path: &Path, options: &Options) -> Result<Head> {
    let failed = |fault: ContainerFault| fault.in_input(path);
    let (container, source) = match containers::open(path, false, options)? {
        Opened::Plain(source) => (None, source),
        Opened::Document(source) => (Some(Container::Json), source),
        Opened::Typed(container, typed) => {
            return Ok(Head::typed(
                container,
                typed.sample(options).map_err(failed)?,
            ));
        }
        Opened::Sheet(sheet) => {
            let sample = SheetTable::new(sheet, options).and_then(|table| table.sample(options));
            return Ok(Head::typed(Container::Excel, sample.map_err(failed)?));
        }
    };
    let chunker = Chunker::new(source, false, options)?;
    Ok(Head {
        container,
        ending: chunker.ending,
        text: chunker.head().into(),
        sample: None,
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

    pub(crate) fn roles(&self) -> Option<&Roles> {
        match self {
            Self::File(file) => file.roles(),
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
