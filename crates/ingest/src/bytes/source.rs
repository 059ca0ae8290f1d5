//! Opens a file or standard input, and undoes its compression.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use irsmd_data::wording::Wording;

use super::gzip;
use crate::error::{Error, Result};
use crate::limits::MAX_WINDOW_LOG;
use crate::messages::{Fault, Foreign};

pub(crate) type Bytes = Box<dyn Read + Send>;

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

/// The signatures of files that people bring, but that are not read.
const FOREIGN: [(&[u8], Foreign); 5] = [
    (b"PK\x03\x04", Foreign::Zip),
    (b"\xd0\xcf\x11\xe0", Foreign::Excel),
    (b"PAR1\x15", Foreign::Parquet),
    (b"\xff\xfe\0\0", Foreign::Utf32),
    (b"\0\0\xfe\xff", Foreign::Utf32),
];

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
    /// The first few bytes, which `bytes` also gives.
    pub head: Vec<u8>,
    pub bytes: Bytes,
    /// Whether reading may have to wait for a writer.
    pub is_pipe: bool,
    pub is_compressed: bool,
}

impl Source {
    pub(crate) fn open(path: &Path, wording: Wording) -> Result<Self> {
        if path == Path::new("-") {
            let is_pipe = !Path::new("/dev/stdin").is_file();
            return Self::over(
                Box::new(io::stdin()),
                "standard input".into(),
                is_pipe,
                wording,
            );
        }
        let file = File::open(path).map_err(irsmd_data::Error::reading(path))?;
        Self::over(Box::new(file), path.into(), !path.is_file(), wording)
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
            for (signature, kind) in FOREIGN {
                if head.starts_with(signature) {
                    return Err(Fault::Foreign(kind).in_input(&name, wording));
                }
            }
            return Ok(Self {
                name,
                head,
                bytes,
                is_pipe,
                is_compressed,
            });
        }
        Err(Fault::CompressedTooOften.in_input(&name, wording))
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
    // The library tells its errors apart only by their words.
    if is_compressed && cause.to_string().contains("requires too much memory") {
        Fault::WindowTooLong.in_input(name, wording)
    } else if is_compressed {
        Fault::DamagedCompression(cause).in_input(name, wording)
    } else {
        irsmd_data::Error::reading(name)(cause).into()
    }
}
