//! Turns the bytes of a text into UTF-8.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::Result;
use crate::messages::{Fault, Note};
use crate::options::Options;

pub(crate) type Bytes = Box<dyn Read + Send>;

/// How many bytes of evidence the guess of a code page gets.
const EVIDENCE: usize = 64 << 10;

/// The encoding that the user named, if any.
pub(crate) fn named_encoding(options: &Options) -> Result<Option<&'static Encoding>> {
    let Some(name) = &options.encoding else {
        return Ok(None);
    };
    match Encoding::for_label_no_replacement(name.as_bytes()) {
        Some(encoding) => Ok(Some(encoding)),
        None => Err(Fault::UnknownEncoding(name.clone()).in_options(options.wording)),
    }
}

/// The code page that the user named for the earlier table.
pub(crate) fn earlier_encoding(options: &Options) -> Option<&'static Encoding> {
    let name = options.earlier_choice()?.encoding.as_ref()?;
    Encoding::for_label_no_replacement(name.as_bytes())
        .filter(|&encoding| encoding != UTF_8 && encoding.is_ascii_compatible())
}

/// Transcodes `bytes` if their encoding is marked, named or plainly UTF-16. A code page is left to
/// [`Decoder`].
pub(crate) fn transcoded(bytes: Bytes, head: &[u8], named: Option<&'static Encoding>) -> Bytes {
    let zeros = |parity| {
        head.iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let unmarked_utf16 = match (zeros(0), zeros(1)) {
        (0, 2..) => Some(UTF_16LE),
        (2.., 0) => Some(UTF_16BE),
        _ => None,
    };
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    match marked.or(named).or(unmarked_utf16) {
        Some(encoding) if encoding != UTF_8 => Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(Some(encoding))
                .strip_bom(true)
                .build(bytes),
        ),
        _ => bytes,
    }
}

/// Whether `bytes` have more zeros than a text with a stray one could.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    memchr::memchr_iter(0, bytes).count() > 1 + bytes.len() / 500
}

/// Decodes runs of whole lines. The first that is not UTF-8 decides for the rest of the input.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Decoder {
    #[default]
    Utf8,
    /// UTF-8 with stray bytes, which are read as windows-1252.
    Mixed,
    CodePage(&'static Encoding),
}

impl Decoder {
    /// An `earlier` code page takes the place of a guess.
    pub(crate) fn decode(
        &mut self,
        mut bytes: Vec<u8>,
        earlier: Option<&'static Encoding>,
    ) -> String {
        if !matches!(self, Self::CodePage(_)) {
            // The standard library's check is quick only on ASCII. This one is quicker even with a copy.
            let start = &bytes[..bytes.len().min(256)];
            if !start.is_ascii()
                && let Ok(text) = simdutf8::basic::from_utf8(&bytes)
            {
                return text.into();
            }
            match String::from_utf8(bytes) {
                Ok(text) => return text,
                Err(fault) => bytes = fault.into_bytes(),
            }
        }
        if *self == Self::Utf8 {
            *self = match (Self::guess(&bytes), earlier) {
                (Self::CodePage(_), Some(earlier)) => Self::CodePage(earlier),
                (guessed, _) => guessed,
            };
        }
        if let Self::CodePage(encoding) = self {
            return encoding.decode_without_bom_handling(&bytes).0.into_owned();
        }
        let mut text = String::new();
        for piece in bytes.utf8_chunks() {
            let (stray, _) = WINDOWS_1252.decode_without_bom_handling(piece.invalid());
            text.push_str(piece.valid());
            text.push_str(&stray);
        }
        text
    }

    fn guess(bytes: &[u8]) -> Self {
        // A code page spells valid UTF-8 only by accident, and seldom.
        let mut valid = 0;
        let mut invalid = 0;
        for piece in bytes.utf8_chunks() {
            valid += piece.valid().chars().filter(|c| !c.is_ascii()).count();
            invalid += piece.invalid().len();
        }
        tracing::debug!(valid, invalid, "weighed the evidence for UTF-8");
        if valid >= 2 * invalid {
            return Self::Mixed;
        }
        let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
        let lines = bytes
            .split_inclusive(|&byte| byte == b'\n')
            .filter(|line| !line.is_ascii());
        let evidence: Vec<u8> = lines.flatten().copied().take(EVIDENCE).collect();
        detector.feed(&evidence, false);
        Self::CodePage(detector.guess(None, chardetng::Utf8Detection::Deny))
    }

    /// What the user should know, if the text was not UTF-8.
    pub(crate) fn note(self, input: &Path) -> Option<Note<'_>> {
        match self {
            Self::Utf8 => None,
            Self::Mixed => Some(Note::StrayBytes { input }),
            Self::CodePage(guess) => Some(Note::GuessedEncoding {
                input,
                encoding: guess.name(),
            }),
        }
    }
}
