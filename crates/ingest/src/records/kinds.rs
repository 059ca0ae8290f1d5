//! Tells the files of a folder apart, by their content and their names.

use crate::containers::is_rasa;
use std::io::Read;
use std::path::Path;

use super::lines::filled_lines;
use crate::bytes::source::Source;
use crate::containers::signature::Signature;
use crate::format::ending_of;
use crate::options::Options;

/// A description of a data set is smaller than this.
const DESCRIPTION_BYTES: u64 = 1 << 20;
/// So much of a file is looked at.
const HEAD: u64 = 16 << 10;

/// Files of one kind are read alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Parquet,
    Arrow,
    Csv,
    Tsv,
    JsonLines,
    /// Records, or else a description of the others.
    Json,
    Workbook,
    Rasa,
    Libsvm,
    /// A job's output, in any other format.
    Part,
}

impl Kind {
    /// What the name of a file promises.
    pub(super) fn by_name(path: &Path) -> Option<Self> {
        Some(match ending_of(path).as_deref() {
            Some("parquet" | "pq") => Self::Parquet,
            Some("arrow" | "feather") => Self::Arrow,
            Some("csv") => Self::Csv,
            Some("tsv") => Self::Tsv,
            Some("jsonl" | "ndjson") => Self::JsonLines,
            Some("json") if is_named_as_part(path) => Self::JsonLines,
            Some("json") => Self::Json,
            Some("xlsx" | "xls") => Self::Workbook,
            Some("libsvm" | "svm") => Self::Libsvm,
            Some("orc" | "avro") => Self::Part,
            _ if is_named_as_part(path) => Self::Part,
            _ => return None,
        })
    }

    /// What its first bytes show, if they show records. A file that cannot be read shows none.
    pub(super) fn by_content(path: &Path, options: &Options) -> Option<Self> {
        if !path.is_file() {
            return None;
        }
        let source = Source::open(path, options.wording).ok()?;
        match Signature::of(&source.head, path) {
            Some(Signature::Parquet) => return Some(Self::Parquet),
            Some(Signature::ArrowFile | Signature::ArrowStream) => return Some(Self::Arrow),
            Some(_) => return None,
            None => {}
        }
        let mut head = Vec::new();
        source.bytes.take(HEAD).read_to_end(&mut head).ok()?;
        let is_cut = head.len() as u64 == HEAD;
        let head = String::from_utf8_lossy(&head);
        if is_rasa(&head) {
            return Some(Self::Rasa);
        }
        let lines: Vec<&str> = filled_lines(&head).take(2).collect();
        let are_objects = lines.iter().all(|line| line.starts_with("{\""));
        // Nobody compresses a description, and corpus tools compress every shard.
        let has_several = match lines[..] {
            [first, _] => first.ends_with('}'),
            [only] => source.is_compressed && (is_cut || only.ends_with('}')),
            _ => false,
        };
        (are_objects && has_several).then_some(Self::JsonLines)
    }
}

pub(super) fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

pub(super) fn size_of(path: &Path) -> u64 {
    path.metadata().map_or(0, |facts| facts.len())
}

/// As Spark names them, `part-00000…`; or Hive, `000000_0`; or Beam, `out-00000-of-00003`.
fn is_named_as_part(path: &Path) -> bool {
    let name = name_of(path);
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let after_part = ["part-r-", "part-m-", "part-"]
        .iter()
        .find_map(|start| name.strip_prefix(start));
    let is_hives = name.starts_with('0')
        && digits(&name) == 6
        && name[6..].starts_with("_0")
        && ending_of(path).is_none();
    let after_of = name.split_once("-of-").map(|(_, total)| total);
    is_hives
        || after_part
            .or(after_of)
            .is_some_and(|rest| digits(rest) >= 5)
}

/// Whether a file is a notice, a checksum or a description, such as `dataset_info.json`.
pub(super) fn is_about_the_data(path: &Path) -> bool {
    let name = name_of(path).to_lowercase();
    let is_notice = ["readme", "license", "licence"]
        .iter()
        .any(|start| name.starts_with(start));
    let describes = ending_of(path)
        .is_some_and(|ending| ["json", "crc", "md5", "sha256", "yaml", "yml"].contains(&&*ending));
    (is_notice || describes) && size_of(path) < DESCRIPTION_BYTES
}
