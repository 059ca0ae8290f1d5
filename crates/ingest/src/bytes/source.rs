//! Opens a file or standard input, and undoes its compression.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::mem;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use irsmd_core::wording::Wording;

pub(crate) use super::decode::Bytes;
use super::{decode, gzip};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::limits::MAX_WINDOW_LOG;
use crate::messages::{ContainerFault, Fault, Foreign};

const GZIP: &[u8] = b"\x1f\x8b";
const XZ: &[u8] = b"\xfd7zXZ\0";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";
/// What `pzstd` starts with.
const ZSTD_SKIPPABLE: &[u8] = b"\x50\x2a\x4d\x18";
const BZIP2: &[u8] = b"BZh";
/// Enough for every signature, and for the kind of a container.
const HEAD: usize = 16;
/// A download is sometimes compressed twice; more than that is no accident.
const MAX_LAYERS: usize = 3;

/// The byte-order marks of UTF-32, which is not read.
const UTF_32: [&[u8]; 2] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff"];

#[derive(Clone, Copy, Debug)]
enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(GZIP) {
            Some(Self::Gzip)
        } else if is_bzip2(head) {
            Some(Self::Bzip2)
        } else if head.starts_with(XZ) {
            Some(Self::Xz)
        } else if head.starts_with(ZSTD) || head.starts_with(ZSTD_SKIPPABLE) {
            Some(Self::Zstd)
        } else {
            None
        }
    }

    fn undo(self, bytes: Bytes) -> io::Result<Bytes> {
        let buffered = |bytes| BufReader::with_capacity(64 << 10, bytes);
        Ok(match self {
            Self::Gzip => Box::new(gzip::Members::new(buffered(bytes))),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(bytes))),
            Self::Xz => Box::new(lzma_rust2::XzReader::new(buffered(bytes), true)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(bytes)?;
                decoder.window_log_max(MAX_WINDOW_LOG)?;
                Box::new(decoder)
            }
        })
    }
}

/// The plain bytes of an input.
pub(crate) struct Source {
    /// For messages.
    pub name: PathBuf,
    /// The table that its name promises; in an archive, the name of the file there.
    pub ending: Option<Format>,
    /// A second handle of the file, whose position tells how far reading has come.
    pub file: Option<File>,
    /// The first few bytes, which `bytes` also gives.
    pub head: Vec<u8>,
    pub bytes: Bytes,
    /// Whether reading may have to wait for a writer.
    pub is_pipe: bool,
    pub is_compressed: bool,
    /// Whether `name` is the path of a regular file.
    is_file: bool,
    /// Whether the bytes need no more transcoding.
    is_transcoded: bool,
}

impl Source {
    pub(crate) fn open(path: &Path, wording: Wording) -> Result<Self> {
        if path == Path::new("-") {
            let is_pipe = !Path::new("/dev/stdin").is_file();
            return Self::over(Box::new(io::stdin()), name_of_input(path), is_pipe, wording);
        }
        let file = File::open(path).map_err(irsmd_core::Error::reading(path))?;
        let is_file = path.is_file();
        let handle = file.try_clone().ok();
        let source = Self::over(Box::new(file), path.into(), !is_file, wording)?;
        Ok(Self {
            is_file,
            file: handle,
            ..source
        })
    }

    /// The file that an archive holds.
    pub(crate) fn unpacked(bytes: Bytes, name: PathBuf, wording: Wording) -> Result<Self> {
        let mut source = Self::over(bytes, name, false, wording)?;
        source.is_compressed = true;
        Ok(source)
    }

    /// The lines that were made from a container.
    pub(crate) fn of_text(name: PathBuf, bytes: Bytes) -> Self {
        Self {
            name,
            ending: None,
            file: None,
            head: Vec::new(),
            bytes,
            is_pipe: false,
            is_compressed: false,
            is_file: false,
            is_transcoded: true,
        }
    }

    /// The path of a file that holds the bytes as they are.
    pub(crate) fn plain_file(&self) -> Option<&Path> {
        (self.is_file && !self.is_compressed).then_some(&self.name)
    }

    /// Turns an encoding that is marked or `named` into UTF-8. A second call does nothing.
    pub(crate) fn transcode(&mut self, named: Option<&'static Encoding>) {
        if !self.is_transcoded {
            let bytes = mem::replace(&mut self.bytes, Box::new(io::empty()));
            self.bytes = decode::transcoded(bytes, &self.head, named);
            self.is_transcoded = true;
        }
    }

    fn over(mut bytes: Bytes, name: PathBuf, is_pipe: bool, wording: Wording) -> Result<Self> {
        for layer in 0..MAX_LAYERS {
            let is_compressed = layer > 0;
            let failed = |cause| read_error(&name, is_compressed, cause, wording);
            let head = read_head(&mut bytes).map_err(failed)?;
            bytes = Box::new(Cursor::new(head.clone()).chain(bytes));
            if let Some(compression) = Compression::of(&head) {
                tracing::debug!(?compression, layer, "found a compression's signature");
                bytes = compression.undo(bytes).map_err(failed)?;
                continue;
            }
            if UTF_32.iter().any(|mark| head.starts_with(mark)) {
                return Err(Fault::Foreign(Foreign::Utf32).in_input(&name, wording));
            }
            return Ok(Self {
                ending: Format::table_named(&name),
                file: None,
                name,
                head,
                bytes,
                is_pipe,
                is_compressed,
                is_file: false,
                is_transcoded: false,
            });
        }
        Err(Fault::CompressedTooOften.in_input(&name, wording))
    }
}

/// For messages.
pub(crate) fn name_of_input(path: &Path) -> PathBuf {
    if path == Path::new("-") {
        "standard input".into()
    } else {
        path.into()
    }
}

/// `BZh` could start a text, so the block's own signature must follow.
fn is_bzip2(head: &[u8]) -> bool {
    head.starts_with(BZIP2) && matches!(head.get(4..8), Some(b"1AY&" | b"\x17\x72\x45\x38"))
}

/// Reads the first bytes, but does not wait past a short first line: its writer may be waiting for
/// the answer.
fn read_head(bytes: &mut Bytes) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let mut piece = [0; HEAD];
    while head.len() < HEAD && !str::from_utf8(&head).is_ok_and(|text| text.contains('\n')) {
        match bytes.read(&mut piece[head.len()..]) {
            Ok(0) => break,
            Ok(count) => head.extend_from_slice(&piece[head.len()..][..count]),
            Err(fault) if fault.kind() == io::ErrorKind::Interrupted => {}
            Err(fault) => return Err(fault),
        }
    }
    Ok(head)
}

pub(crate) fn read_error(
    name: &Path,
    is_compressed: bool,
    cause: io::Error,
    wording: Wording,
) -> Error {
    let cause = match cause.downcast::<ContainerFault>() {
        Ok(fault) => return fault.in_input(name),
        Err(cause) => cause,
    };
    // The library tells its errors apart only by their words.
    if is_compressed && cause.to_string().contains("requires too much memory") {
        Fault::WindowTooLong.in_input(name, wording)
    } else if is_compressed {
        Fault::DamagedCompression(cause).in_input(name, wording)
    } else {
        irsmd_core::Error::reading(name)(cause).into()
    }
}
