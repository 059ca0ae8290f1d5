//! Where the text goes: standard output, or a file that appears whole, compressed as its name says.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use irsmd_core::Error;
use irsmd_data::AtomicFile;

use crate::failure::{Failure, Result};
use crate::output::Output;

pub(super) struct Destination<'a> {
    output: &'a Output,
    file: Option<(PathBuf, Encoder)>,
    /// The last text had no line end, as the last record of an input may not.
    is_within_line: bool,
}

impl<'a> Destination<'a> {
    /// Without a `path`, it is standard output.
    pub(super) fn new(path: Option<&Path>, output: &'a Output) -> Result<Self> {
        let file = match path {
            Some(path) => Some((path.into(), Encoder::create(path)?)),
            None => None,
        };
        Ok(Self {
            output,
            file,
            is_within_line: false,
        })
    }

    /// Writes whole records, starting on a line of their own.
    pub(super) fn write(&mut self, records: &str) -> Result {
        if records.is_empty() {
            return Ok(());
        }
        if self.is_within_line {
            self.put("\n")?;
        }
        self.is_within_line = !records.ends_with('\n');
        self.put(records)
    }

    pub(super) fn finish(self) -> Result {
        if let Some((path, encoder)) = self.file {
            encoder.finish().map_err(Error::writing(&path))?.commit()?;
        }
        Ok(())
    }

    fn put(&mut self, text: &str) -> Result {
        let Some((path, encoder)) = &mut self.file else {
            return self.output.print(text);
        };
        let written = encoder.writer().write_all(text.as_bytes());
        Ok(written.map_err(Error::writing(path))?)
    }
}

/// Whether a file's name promises something other than text.
pub(super) fn is_named_as_container(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    let containers = [
        "parquet", "pq", "arrow", "feather", "xlsx", "xls", "zip", "7z", "lz4",
    ];
    containers
        .iter()
        .any(|container| ending.eq_ignore_ascii_case(container))
}

enum Encoder {
    Plain(AtomicFile),
    Gzip(Box<flate2::write::GzEncoder<AtomicFile>>),
    Bzip2(bzip2::write::BzEncoder<AtomicFile>),
    Xz(Box<lzma_rust2::XzWriter<AtomicFile>>),
    Zstd(zstd::Encoder<'static, AtomicFile>),
}

impl Encoder {
    /// Each compression has the level that its own tool takes by default.
    fn create(path: &Path) -> Result<Self> {
        let ending = path.extension().and_then(OsStr::to_str);
        let ending = ending.unwrap_or_default().to_ascii_lowercase();
        if is_named_as_container(path) {
            return Err(Failure::WrongCall(format!(
                "{}: these answers are text, not a .{ending} file; choose another name, which may \
                 end in .gz, .bz2, .xz or .zst",
                path.display()
            )));
        }
        let file = AtomicFile::create(path)?;
        Ok(Self::over(file, &ending).map_err(Error::writing(path))?)
    }

    fn over(file: AtomicFile, ending: &str) -> io::Result<Self> {
        Ok(match ending {
            "gz" => Self::Gzip(flate2::write::GzEncoder::new(file, Default::default()).into()),
            "bz2" => Self::Bzip2(bzip2::write::BzEncoder::new(
                file,
                bzip2::Compression::best(),
            )),
            "xz" => {
                let options = lzma_rust2::XzOptions::with_preset(6);
                Self::Xz(lzma_rust2::XzWriter::new(file, options)?.into())
            }
            "zst" | "zstd" => {
                let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Self::Zstd(encoder)
            }
            _ => Self::Plain(file),
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(file) => file,
            Self::Gzip(encoder) => encoder,
            Self::Bzip2(encoder) => encoder,
            Self::Xz(encoder) => encoder,
            Self::Zstd(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<AtomicFile> {
        match self {
            Self::Plain(file) => Ok(file),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Bzip2(encoder) => encoder.finish(),
            Self::Xz(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}
