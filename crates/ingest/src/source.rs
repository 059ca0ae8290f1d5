//! Opens a file or standard input, and undoes its compression.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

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

/// Binary files that people bring, each with the cure.
const FOREIGN: [(&[u8], &str); 5] = [
    (
        b"PK\x03\x04",
        "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (
        b"PAR1\x15",
        "a Parquet file; export it as CSV or JSON Lines",
    ),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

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
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::over(
                Box::new(io::stdin()),
                "standard input".into(),
                !Path::new("/dev/stdin").is_file(),
            );
        }
        let file = File::open(path).map_err(irsmd_data::Error::reading(path))?;
        Self::over(Box::new(file), path.into(), !path.is_file())
    }

    fn over(mut bytes: Bytes, name: PathBuf, is_pipe: bool) -> Result<Self> {
        for layer in 0..MAX_LAYERS {
            let failed = |fault| read_error(&name, layer > 0, fault);
            let head = read_head(&mut bytes).map_err(failed)?;
            let whole: Bytes = Box::new(Cursor::new(head.clone()).chain(bytes));
            let buffered = |bytes| BufReader::with_capacity(64 << 10, bytes);
            bytes = match &head[..] {
                head if head.starts_with(GZIP) => {
                    Box::new(flate2::bufread::MultiGzDecoder::new(buffered(whole)))
                }
                head if is_bzip2(head) => {
                    Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(whole)))
                }
                head if head.starts_with(XZ) => {
                    Box::new(lzma_rust2::XzReader::new(buffered(whole), true))
                }
                head if head.starts_with(ZSTD) || head.starts_with(ZSTD_SKIPPABLE) => {
                    Box::new(zstd::Decoder::new(whole).map_err(failed)?)
                }
                _ => match FOREIGN
                    .iter()
                    .find(|(signature, _)| head.starts_with(signature))
                {
                    Some((_, what)) => return Err(Error::input(&name, format!("this is {what}"))),
                    None => {
                        return Ok(Self {
                            name,
                            head,
                            bytes: whole,
                            is_pipe,
                            is_compressed: layer > 0,
                        });
                    }
                },
            };
        }
        Err(Error::input(
            &name,
            "this is compressed several times over; unpack it first",
        ))
    }
}

/// `BZh` could start a text, so the block's own signature must follow.
fn is_bzip2(head: &[u8]) -> bool {
    head.starts_with(BZIP2) && matches!(head.get(4..8), Some(b"1AY&" | b"\x17\x72\x45\x38"))
}

/// Reads the first bytes, but does not wait past a short first line: its writer may be waiting for
/// the answer.
fn read_head(bytes: &mut Bytes) -> io::Result<Vec<u8>> {
    let (mut head, mut piece) = (Vec::new(), [0; HEAD]);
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

pub(crate) fn read_error(name: &Path, is_compressed: bool, fault: io::Error) -> Error {
    if is_compressed {
        Error::input(
            name,
            format!(
                "the compressed data is cut short or damaged ({fault}); fetch or pack it again"
            ),
        )
    } else {
        irsmd_data::Error::reading(name)(fault).into()
    }
}
