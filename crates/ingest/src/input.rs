//! One input, from its path to parsed blocks.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use irsmd_data::container::{Kind, Reader};
use irsmd_data::{ColumnChoice, Dataset, pipeline};

use crate::block::{Block, Fault};
use crate::chunks::{Chunk, Chunker, count_lines};
use crate::decode::is_binary;
use crate::folder::{self, Document};
use crate::formats::Parser;
use crate::qrels::Qrels;
use crate::source::Source;
use crate::{Error, Format, Options, Result};

pub(crate) enum Input<'a> {
    /// A `.bin` file.
    Packed(Box<Dataset>),
    Text(Box<Text<'a>>),
}

#[allow(
    clippy::large_enum_variant,
    reason = "always boxed, and there is one an input"
)]
pub(crate) enum Text<'a> {
    File {
        chunker: Chunker<'a>,
        parser: Parser<'a>,
        options: &'a Options,
    },
    Folder {
        documents: Vec<Document<'a>>,
        options: &'a Options,
    },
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
        let qrels = options
            .qrels
            .as_deref()
            .map(|path| Qrels::read(path, options))
            .transpose()?;
        Ok(Self {
            options,
            qrels,
            prompt,
        })
    }

    /// Returns the input with its name for messages.
    pub(crate) fn open(&self, path: &Path) -> Result<(PathBuf, Input<'_>)> {
        if path.is_dir() {
            let folder = Text::Folder {
                documents: folder::list(path, self.options)?,
                options: self.options,
            };
            return Ok((path.into(), Input::Text(folder.into())));
        }
        if Kind::of_file(path).is_some() || is_empty_bin(path) {
            return Ok((path.into(), Input::Packed(Dataset::open(path)?.into())));
        }
        let source = Source::open(path)?;
        let name = source.name.clone();
        if Kind::of_bytes(&source.head).is_some() {
            let data = Dataset::read(Reader::from_stream(source.bytes, &name, &[Kind::Data])?)?;
            return Ok((name, Input::Packed(data.into())));
        }
        let chunker = Chunker::new(source, self.prompt, self.options)?;
        if is_binary(chunker.head().as_bytes()) {
            return Err(Error::input(
                &name,
                "this is not text: a binary file, a tar archive, or a damaged .bin file",
            ));
        }
        let parser = Parser::choose(&name, chunker.head(), self.qrels.as_ref(), self.options)?;
        Ok((
            name,
            Input::Text(
                Text::File {
                    chunker,
                    parser,
                    options: self.options,
                }
                .into(),
            ),
        ))
    }
}

/// A `.bin` that was cut to nothing must not pass for a text without rows.
fn is_empty_bin(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "bin")
        && path
            .metadata()
            .is_ok_and(|it| it.is_file() && it.len() == 0)
}

#[derive(Default)]
struct Job<T> {
    chunk: Chunk,
    block: Block,
    result: T,
}

impl Text<'_> {
    pub(crate) fn format(&self) -> Format {
        match self {
            Self::File { parser, .. } => parser.format,
            Self::Folder { .. } => Format::Lines,
        }
    }

    pub(crate) fn column_choice(&self) -> Option<ColumnChoice> {
        match self {
            Self::File { parser, .. } => parser.choice.clone(),
            Self::Folder { .. } => None,
        }
    }

    /// Parses in parallel, runs `work` on each block in parallel, and runs `commit` on each in
    /// order.
    pub(crate) fn for_each_block<T: Default, E: From<Error> + Send>(
        self,
        work: impl Fn(&Block, &mut T) + Sync,
        mut commit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let (mut chunker, parser, options) = match self {
            Self::File {
                chunker,
                parser,
                options,
            } => (chunker, parser, options),
            Self::Folder { documents, options } => {
                return folder::for_each_block(&documents, options, work, commit);
            }
        };
        let name = chunker.name().to_owned();
        let line_at = |chunk: &Chunk, at: usize| {
            chunk.line + count_lines(chunk.text.get(..at).unwrap_or_default())
        };
        let mut oddities = BTreeMap::new();
        pipeline::run(
            // A second thread would sit in a read of the pipe, and hold back an error until more
            // came.
            if chunker.prompt {
                1
            } else {
                rayon::current_num_threads()
            },
            |job: &mut Job<T>| {
                Ok(chunker.next(&mut job.chunk, |lines| parser.whole_records(lines))?)
            },
            |Job {
                 chunk,
                 block,
                 result,
             }| {
                block.clear();
                let place = |Fault { at, problem }| Error::Line {
                    path: name.clone(),
                    line: line_at(chunk, at),
                    problem,
                };
                parser
                    .parse(&chunk.text, chunk.line == 1, block)
                    .map_err(place)?;
                work(block, result);
                Ok(())
            },
            |Job {
                 chunk,
                 block,
                 result,
             }| {
                for &(oddity, at) in &block.oddities {
                    oddities
                        .entry(oddity)
                        .or_insert_with(|| (line_at(chunk, at), 0))
                        .1 += 1;
                }
                commit(block, result)
            },
        )?;
        for (oddity, (line, count)) in oddities {
            options.note(&format!(
                "{}:{line}: {}: {count}, from this line on",
                name.display(),
                oddity.describe()
            ));
        }
        Ok(())
    }
}
