//! What the first bytes of a file say that it is.

use crate::messages::Foreign;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Signature {
    Zip,
    /// Also an `.xlsx` file that has a password.
    Xls,
    Parquet,
    ArrowFile,
    ArrowStream,
    Foreign(Foreign),
}

/// Letters alone could start a text, so each has a byte that a text would not.
const SIGNATURES: [(&[u8], Signature); 14] = [
    (b"PK\x03\x04", Signature::Zip),
    (b"PK\x05\x06", Signature::Zip),
    (b"\xd0\xcf\x11\xe0", Signature::Xls),
    (b"PAR1\x15", Signature::Parquet),
    (b"ARROW1\0\0", Signature::ArrowFile),
    (b"\xff\xff\xff\xff", Signature::ArrowStream),
    (b"FEA1\0", Signature::Foreign(Foreign::OldFeather)),
    (b"SQLite format 3\0", Signature::Foreign(Foreign::Sqlite)),
    (b"Obj\x01", Signature::Foreign(Foreign::Avro)),
    (b"\xff\x06\0\0sNaPpY", Signature::Foreign(Foreign::Snappy)),
    (b"\x82SNAPPY\0", Signature::Foreign(Foreign::Snappy)),
    (b"\x04\x22\x4d\x18", Signature::Foreign(Foreign::Lz4)),
    (b"\x80\x04\x95", Signature::Foreign(Foreign::Pickle)),
    (b"\x80\x05\x95", Signature::Foreign(Foreign::Pickle)),
];

impl Signature {
    /// Hadoop's snappy has no signature, so the file's `name` must tell.
    pub(crate) fn of(head: &[u8], name: &std::path::Path) -> Option<Self> {
        if let Some((_, found)) = SIGNATURES.iter().find(|(start, _)| head.starts_with(start)) {
            return Some(*found);
        }
        let is_binary = head
            .iter()
            .any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
        let has_ending = |ending| {
            name.extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(ending))
        };
        if head.starts_with(b"ORC") && (is_binary || has_ending("orc")) {
            return Some(Self::Foreign(Foreign::Orc));
        }
        (is_binary && has_ending("snappy")).then_some(Self::Foreign(Foreign::Snappy))
    }
}
