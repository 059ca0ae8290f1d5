//! A folder of record files, as Spark, DuckDB and the corpus tools write it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::folder::{Entry, entries};
use super::kinds::{Kind, is_about_the_data, name_of, size_of};
use super::splits::keep_training;
use crate::error::Result;
use crate::limits::MAX_DEPTH;
use crate::messages::{Fault, Foreign, Note};
use crate::options::Options;

/// So many files whose names promise nothing are opened, before all are taken for plain texts.
const SAMPLED_FILES: usize = 32;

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
    /// None if it holds no records.
    kind: Option<Kind>,
    pub partitions: Vec<Partition>,
    /// The outermost subfolder that is no partition.
    pub subfolder: Option<String>,
}

/// In the order of their paths. None if `folder` is one of plain texts.
pub(super) fn list(folder: &Path, options: &Options) -> Result<Option<Vec<Shard>>> {
    let failed = |fault: Fault| Err(fault.in_input(folder, options.wording));
    // A partition of a table has its deleted rows too.
    let real = folder.canonicalize().unwrap_or_default();
    let is_part_of_table = |inner: &&Path| name_of(inner).contains('=') || name_of(inner) == "data";
    for inner in real.ancestors().take_while(is_part_of_table) {
        refuse_table_with_history(inner.parent().unwrap_or(inner), options)?;
    }
    let mut files = Vec::new();
    visit(folder, &mut Vec::new(), options, &mut files)?;
    tell_apart(&mut files, options);
    let (mut shards, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.kind.is_some());
    if shards.is_empty() {
        return Ok(None);
    }

    let texts: Vec<&Shard> = others
        .iter()
        .filter(|file| !is_about_the_data(&file.path))
        .collect();
    let record_bytes: u64 = shards.iter().map(|shard| size_of(&shard.path)).sum();
    let text_bytes: u64 = texts.iter().map(|text| size_of(&text.path)).sum();
    let has_few_records = texts.len() > shards.len();
    let with_texts: BTreeSet<_> = texts.iter().map(|text| &text.subfolder).collect();
    let is_apart =
        |shard: &Shard| shard.subfolder.is_some() && !with_texts.contains(&shard.subfolder);
    if has_few_records && text_bytes > record_bytes && !shards.iter().any(is_apart) {
        return Ok(None);
    }
    if has_few_records || text_bytes > record_bytes {
        return failed(Fault::UnlikeFiles(
            shards[0].path.clone(),
            texts[0].path.clone(),
        ));
    }

    keep_training(folder, &mut shards, |shard| &shard.path, options)?;
    let filled = shards.iter().filter(|shard| size_of(&shard.path) > 0);
    let by_kind: BTreeMap<_, _> = filled.map(|shard| (shard.kind, &shard.path)).collect();
    let examples: Vec<PathBuf> = by_kind.into_values().cloned().collect();
    if let [one, other, ..] = &examples[..]
        && options.format.is_none()
    {
        return failed(Fault::UnlikeFiles(one.clone(), other.clone()));
    }
    if let Some(first) = others.first() {
        options.note(Note::OtherFiles {
            count: others.len(),
            first: &first.path,
        });
    }
    Ok(Some(shards))
}

/// Mends the kinds that the `files` have by their names.
fn tell_apart(files: &mut [Shard], options: &Options) {
    let nameless: Vec<&Shard> = files.iter().filter(|file| file.kind.is_none()).collect();
    let mut sampled = nameless.iter().step_by(nameless.len() / SAMPLED_FILES + 1);
    let hides_records = sampled.any(|file| Kind::by_content(&file.path, options).is_some());
    for file in files.iter_mut() {
        if matches!(file.kind, Some(Kind::Json | Kind::Part))
            || (file.kind.is_none() && hides_records)
        {
            file.kind = Kind::by_content(&file.path, options).or(file.kind);
        }
        if options.format.is_some() && !is_about_the_data(&file.path) {
            file.kind.get_or_insert(Kind::Part);
        }
    }
    let kinds: BTreeSet<Kind> = files.iter().filter_map(|file| file.kind).collect();
    let sure = kinds
        .iter()
        .copied()
        .find(|kind| ![Kind::Json, Kind::Part].contains(kind));
    for file in files {
        let is_lone_line = || sure == Some(Kind::JsonLines) && is_numbered(&file.path);
        match file.kind {
            // A part with a single record, or none, does not show its kind.
            Some(Kind::Part) if sure == Some(Kind::JsonLines) => file.kind = sure,
            Some(Kind::Json) if is_lone_line() => file.kind = sure,
            Some(Kind::Json) if kinds.len() > 1 && is_about_the_data(&file.path) => {
                file.kind = None
            }
            // `datasets` keeps the results of `map` beside the rows.
            Some(Kind::Arrow) if name_of(&file.path).starts_with("cache-") => file.kind = None,
            _ => {}
        }
    }
}

fn is_numbered(path: &Path) -> bool {
    name_of(path).contains(|c: char| c.is_ascii_digit())
}

/// Only the log of such a table says which of its files count.
fn refuse_table_with_history(folder: &Path, options: &Options) -> Result<()> {
    let is_iceberg = || {
        entries(&folder.join("metadata")).is_ok_and(|all| {
            all.iter()
                .any(|entry| name_of(&entry.path).contains(".metadata.json"))
        })
    };
    let kind = if folder.join("_delta_log").is_dir() {
        Foreign::Delta
    } else if folder.join(".hoodie").is_dir() {
        Foreign::Hudi
    } else if is_iceberg() {
        Foreign::Iceberg
    } else {
        return Ok(());
    };
    Err(Fault::Foreign(kind).in_input(folder, options.wording))
}

/// `within` has the names of the subfolders that lead to `folder`.
fn visit(
    folder: &Path,
    within: &mut Vec<String>,
    options: &Options,
    files: &mut Vec<Shard>,
) -> Result<()> {
    if within.len() > MAX_DEPTH {
        return Err(Fault::NestedTooDeep.in_input(folder, options.wording));
    }
    refuse_table_with_history(folder, options)?;
    for Entry { path, is_folder } in entries(folder)? {
        let name = name_of(&path);
        if name.starts_with('_') && !(is_folder && name.contains('=')) {
            continue;
        }
        if is_folder {
            within.push(name);
            visit(&path, within, options, files)?;
            within.pop();
            continue;
        }
        files.push(Shard {
            kind: Kind::by_name(&path),
            path,
            partitions: within
                .iter()
                .filter_map(|folder| partition(folder, &name))
                .collect(),
            subfolder: within
                .iter()
                .find(|folder| partition(folder, &name).is_none())
                .cloned(),
        });
    }
    Ok(())
}

/// What the name of a `folder` gives to the records of a `file` in it.
fn partition(folder: &str, file: &str) -> Option<Partition> {
    let (key, value) = folder.split_once('=').filter(|(key, _)| !key.is_empty())?;
    let decoded = |text| {
        percent_encoding::percent_decode_str(text)
            .decode_utf8_lossy()
            .into()
    };
    // Only DuckDB, which names its files so, writes a missing value as `NULL`.
    let is_missing =
        value == "__HIVE_DEFAULT_PARTITION__" || (value == "NULL" && file.starts_with("data_"));
    Some(Partition {
        key: decoded(key),
        value: (!is_missing).then(|| decoded(value)),
    })
}
