//! A folder of record files, as Spark, DuckDB and the corpus tools write it.

use std::path::{Path, PathBuf};

use super::folder::{Entry, entries};
use crate::error::Result;
use crate::limits::MAX_DEPTH;
use crate::messages::{Fault, Note};
use crate::options::Options;

const COMPRESSIONS: [&str; 5] = ["gz", "bz2", "xz", "zst", "zstd"];
/// How Hive's layout spells a missing value, and how DuckDB does.
const MISSING: [&str; 2] = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

/// What the name of a file says of it. Files of one kind are read alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Parquet,
    Csv,
    Tsv,
    JsonLines,
    /// Records, or else a description of the others.
    Json,
    Workbook,
    Libsvm,
    /// A job's output, in any format.
    Part,
}

/// The column that a subfolder `key=value` gives to the records within it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Partition {
    /// The column's name.
    pub key: String,
    /// None if it is missing.
    pub value: Option<String>,
}

pub(super) struct Shard {
    pub path: PathBuf,
    pub kind: Kind,
    pub partitions: Vec<Partition>,
    /// The outermost subfolder that is no partition.
    pub subfolder: Option<String>,
}

/// In the order of their paths. None if `folder` is one of plain texts.
pub(super) fn list(folder: &Path, options: &Options) -> Result<Option<Vec<Shard>>> {
    let mut walk = Walk::default();
    walk.visit(folder, &mut Vec::new(), options)?;
    let Walk {
        mut shards,
        mut others,
    } = walk;
    let is_json = |shard: &Shard| shard.kind == Kind::Json;
    // Such as the `dataset_info.json` beside Parquet files. A job's own are named as its parts.
    let describes = |shard: &mut Shard| is_json(shard) && !is_named_as_part(&shard.path);
    if !shards.iter().all(is_json) || shards.iter().any(|shard| is_named_as_part(&shard.path)) {
        others.extend(shards.extract_if(.., describes).map(|shard| shard.path));
    }
    let texts = others
        .iter()
        .filter(|path| !is_about_the_data(path))
        .count();
    if shards.is_empty() || texts > shards.len() {
        return Ok(None);
    }
    if let Some(first) = others.first() {
        options.note(Note::OtherFiles {
            count: others.len(),
            first,
        });
    }
    Ok(Some(shards))
}

#[derive(Default)]
struct Walk {
    shards: Vec<Shard>,
    others: Vec<PathBuf>,
}

impl Walk {
    /// `within` has the names of the subfolders that lead to `folder`.
    fn visit(&mut self, folder: &Path, within: &mut Vec<String>, options: &Options) -> Result<()> {
        if within.len() > MAX_DEPTH {
            return Err(Fault::NestedTooDeep.in_input(folder, options.wording));
        }
        for Entry { path, is_folder } in entries(folder)? {
            let name = name_of(&path);
            if name.starts_with('_') && !(is_folder && name.contains('=')) {
                continue;
            }
            if is_folder {
                within.push(name);
                self.visit(&path, within, options)?;
                within.pop();
            } else if let Some(kind) = kind_of(&path) {
                self.shards.push(Shard {
                    path,
                    kind,
                    partitions: within.iter().filter_map(|name| partition(name)).collect(),
                    subfolder: within
                        .iter()
                        .find(|name| partition(name).is_none())
                        .cloned(),
                });
            } else {
                self.others.push(path);
            }
        }
        Ok(())
    }
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// In lower case, and without that of a compression.
fn ending_of(path: &Path) -> Option<String> {
    let name = name_of(path).to_lowercase();
    let endings: Vec<&str> = name.split('.').skip(1).collect();
    let last = endings
        .into_iter()
        .rfind(|ending| !COMPRESSIONS.contains(ending));
    last.map(String::from)
}

fn kind_of(path: &Path) -> Option<Kind> {
    Some(match ending_of(path).as_deref() {
        Some("parquet" | "pq") => Kind::Parquet,
        Some("csv") => Kind::Csv,
        Some("tsv") => Kind::Tsv,
        Some("jsonl" | "ndjson") => Kind::JsonLines,
        Some("json") => Kind::Json,
        Some("xlsx" | "xls") => Kind::Workbook,
        Some("libsvm" | "svm") => Kind::Libsvm,
        _ if is_named_as_part(path) => Kind::Part,
        _ => return None,
    })
}

/// As Hadoop and Spark name them: `part-00000…` or `part-r-00000…`.
fn is_named_as_part(path: &Path) -> bool {
    let name = name_of(path);
    let rest = ["part-r-", "part-m-", "part-"]
        .iter()
        .find_map(|start| name.strip_prefix(start));
    rest.is_some_and(|rest| rest.bytes().take_while(u8::is_ascii_digit).count() >= 5)
}

fn is_about_the_data(path: &Path) -> bool {
    let name = name_of(path).to_lowercase();
    let is_notice = ["readme", "license", "licence"]
        .iter()
        .any(|start| name.starts_with(start));
    is_notice
        || ending_of(path).is_some_and(|ending| {
            ["json", "crc", "md5", "sha256", "yaml"].contains(&ending.as_str())
        })
}

fn partition(name: &str) -> Option<Partition> {
    let (key, value) = name.split_once('=').filter(|(key, _)| !key.is_empty())?;
    let decoded = |text| {
        percent_encoding::percent_decode_str(text)
            .decode_utf8_lossy()
            .into()
    };
    Some(Partition {
        key: decoded(key),
        value: (!MISSING.contains(&value)).then(|| decoded(value)),
    })
}
