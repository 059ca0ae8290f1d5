//! Texts that are a row each: the files of a folder, or strings in memory.

use super::signs::has_several_messages;
use crate::containers::signature::Signature;
use crate::messages::Foreign;
use std::io::Read;
use std::path::{Path, PathBuf};

use irsmd_data::pipeline;

use super::block::Block;
use super::skips::Skips;
use crate::bytes::decode::{self, Decoder};
use crate::bytes::source::{Source, read_error};
use crate::error::{Error, Result};
use crate::limits::MAX_RECORD;
use crate::messages::{Fault, Note};
use crate::options::Options;

const DOCUMENTS_IN_A_BLOCK: usize = 128;

/// A text with its labels and its weight.
pub type LabelledText<'a> = (&'a str, Vec<&'a str>, f32);

pub(crate) enum Document<'a> {
    File {
        path: PathBuf,
        label: Option<String>,
    },
    Given(LabelledText<'a>),
}

pub(crate) struct Documents<'a> {
    pub documents: Vec<Document<'a>>,
    pub options: &'a Options,
}

/// What one thread works on.
#[derive(Default)]
struct Job<'a, T> {
    batch: &'a [Document<'a>],
    block: Block,
    /// The files of the batch whose encoding had to be guessed.
    guessed: usize,
    result: T,
}

impl Documents<'_> {
    /// Runs `work` on each block in parallel, and `commit` on each in order.
    pub(super) fn for_each_block<T: Default + Send, E: From<Error> + Send>(
        self,
        work: impl Fn(&Block, &mut T) + Sync,
        mut commit: impl FnMut(&Block, &mut T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let options = self.options;
        let mut batches = self.documents.chunks(DOCUMENTS_IN_A_BLOCK);
        let mut guessed = 0;
        let skips = Skips::default();
        pipeline::run(
            rayon::current_num_threads(),
            |job: &mut Job<'_, T>| {
                job.batch = batches.next().unwrap_or_default();
                Ok(!job.batch.is_empty())
            },
            |job| {
                job.parse(options)?;
                work(&job.block, &mut job.result);
                Ok(())
            },
            |job| {
                guessed += job.guessed;
                for skipped in &job.block.skipped {
                    skips.add_file(&skipped.cause, false, options);
                }
                commit(&job.block, &mut job.result)
            },
        )?;
        skips.note_total(options);
        if guessed > 0 {
            options.note(Note::GuessedEncodings { files: guessed });
        }
        Ok(())
    }
}

impl<T> Job<'_, T> {
    /// Fills the block with a row for each document of the batch.
    fn parse(&mut self, options: &Options) -> Result<()> {
        let wording = options.wording;
        if options.is_stopped() {
            return Err(Fault::Stopped.in_options(wording));
        }
        let block = &mut self.block;
        block.clear();
        block.wants_numbers = options.regression && !options.labels_are_optional;
        self.guessed = 0;
        for document in self.batch {
            match document {
                Document::Given((text, labels, weight)) => {
                    block.add_text(text);
                    for label in labels {
                        block
                            .add_label(label)
                            .map_err(|fault| fault.in_options(wording))?;
                    }
                    block.end_row(*weight);
                }
                Document::File { path, label } => {
                    let mut decoder = Decoder::Utf8;
                    let bytes = match read_whole(path, options) {
                        Err(cause) if options.skip_bad => {
                            block.skip_row(cause);
                            continue;
                        }
                        bytes => bytes?,
                    };
                    let text = decoder.decode(bytes, None);
                    if has_several_messages(&text) {
                        return Err(Fault::Foreign(Foreign::Mbox).in_input(path, wording));
                    }
                    if decoder != Decoder::Utf8 {
                        self.guessed += 1;
                    }
                    block.add_text(&text);
                    if let Some(label) = label {
                        block
                            .add_label(label)
                            .map_err(|fault| fault.in_input(path, wording))?;
                    }
                    block.end_row(1.0);
                }
            }
        }
        Ok(())
    }
}

fn read_whole(path: &Path, options: &Options) -> Result<Vec<u8>> {
    let wording = options.wording;
    let source = Source::open(path, wording)?;
    if let Some(Signature::Foreign(kind)) = Signature::of(&source.head, path) {
        return Err(Fault::Foreign(kind).in_input(path, wording));
    }
    let bytes = decode::transcoded(source.bytes, &source.head, decode::named_encoding(options)?);
    let mut content = Vec::with_capacity(8 << 10);
    if let Err(cause) = bytes.take(MAX_RECORD as u64 + 1).read_to_end(&mut content) {
        return Err(read_error(path, source.is_compressed, cause, wording));
    }
    if content.len() > MAX_RECORD {
        return Err(Fault::DocumentTooLong.in_input(path, wording));
    }
    if decode::is_binary(&content) {
        return Err(Fault::DocumentNotText.in_input(path, wording));
    }
    Ok(content)
}
