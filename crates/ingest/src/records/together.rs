//! One reading for the record files of a folder. A single file may be too short, or too much of one
//! class, to show which columns matter. So they are chosen once, from the starts of several.

use super::splits::split_named;
use crate::containers::typed::{OwnedRecord, TypedSample};
use std::collections::BTreeSet;
use std::path::Path;

use irsmd_core::ColumnChoice;

use super::block::Block;
use super::file::{PathLabel, Reading};
use super::shards::Shard;
use crate::columns::{promises_label, same_name};
use crate::error::Result;
use crate::format::{Container, Format, SUBFOLDER};
use crate::messages::Fault;
use crate::options::Options;

/// So many files, from all over the folder, give so many lines each.
const SAMPLED_FILES: usize = 16;
const SAMPLED_LINES: usize = 2000;

/// The first lines of a file, or its first typed records.
pub(super) struct Head {
    pub container: Option<Container>,
    pub ending: Option<Format>,
    pub text: String,
    pub sample: Option<TypedSample>,
}

impl Head {
    pub(super) fn typed(container: Container, sample: TypedSample) -> Self {
        Self {
            container: Some(container),
            ending: None,
            text: String::new(),
            sample: Some(sample),
        }
    }

    fn is_empty(&self) -> bool {
        self.text.trim().is_empty() && self.records().is_empty()
    }

    fn records(&self) -> &[OwnedRecord] {
        self.sample.as_ref().map_or(&[], |sample| &sample.records)
    }
}

/// What the files of a folder share.
pub(super) struct Together {
    pub container: Option<Container>,
    pub reading: Reading<'static>,
    /// The column from the paths that has the labels.
    pub label: Option<String>,
}

impl Together {
    /// None if no file has a line. `head_of` gives none for a file that cannot be read.
    pub(super) fn of(
        folder: &Path,
        shards: &[Shard],
        head_of: impl Fn(&Path) -> Option<Head>,
        options: &Options,
    ) -> Result<Option<Self>> {
        let Some(sample) = joined_heads(shards, head_of) else {
            return Ok(None);
        };
        let mut options = match sample.container {
            Some(container) => options.within(container),
            None => options.clone(),
        };
        let read = |options: &Options| match &sample.sample {
            Some(typed) => Reading::of_sample(folder, typed, options),
            None => Reading::of(folder, sample.ending, &sample.text, None, options),
        };
        let label = label_in_paths(folder, shards, &sample, read, &options)?;
        if label.is_some() {
            options = with_labels_in_paths(&options);
        }
        Ok(Some(Self {
            container: sample.container,
            reading: read(&options)?,
            label,
        }))
    }

    pub(super) fn label_of(&self, shard: &Shard) -> Option<PathLabel> {
        let key = self.label.as_ref()?;
        let partition = shard
            .partitions
            .iter()
            .rfind(|partition| partition.key == *key);
        Some(PathLabel(match partition {
            Some(partition) => partition.value.clone(),
            None => shard.subfolder.clone().filter(|_| key == SUBFOLDER),
        }))
    }

    /// Whether a file that was read by itself has its roles in the same columns.
    pub(super) fn agrees_with(&self, own: &Reading<'_>) -> bool {
        let roles = |choice: &ColumnChoice| {
            let texts: BTreeSet<String> = choice.texts.iter().cloned().collect();
            let indicators: BTreeSet<String> = choice.indicators.iter().cloned().collect();
            (choice.label.clone(), texts, indicators, choice.width)
        };
        self.reading.reader.column_choice().map(roles) == own.reader.column_choice().map(roles)
    }
}

pub(super) fn with_labels_in_paths(options: &Options) -> Options {
    Options {
        label_column: None,
        labels_are_in_paths: true,
        ..options.clone()
    }
}

/// The starts of some files as one text, with only the first of their headers.
fn joined_heads(shards: &[Shard], head_of: impl Fn(&Path) -> Option<Head>) -> Option<Head> {
    let stride = shards.len().div_ceil(SAMPLED_FILES);
    let filled = |some: &[Shard]| {
        let mut heads = some.iter().filter_map(|shard| head_of(&shard.path));
        heads.find(|head| !head.is_empty())
    };
    let heads: Vec<Head> = shards.chunks(stride).filter_map(filled).collect();
    let first = heads.first()?;
    if let Some((container, sample)) = first.container.zip(first.sample.as_ref()) {
        let records = heads
            .iter()
            .flat_map(|head| head.records().iter().take(SAMPLED_LINES / heads.len()));
        return Some(Head::typed(
            container,
            TypedSample {
                records: records.cloned().collect(),
                ..*sample
            },
        ));
    }
    let first_line = first.text.lines().next()?;
    let has_header = !first_line.starts_with('{')
        && heads[1..]
            .iter()
            .any(|head| starts_with_line(head, first_line));
    let mut text = String::new();
    for head in heads
        .iter()
        .filter(|head| head.container == first.container)
    {
        // A table with another header is read by itself.
        if has_header && !starts_with_line(head, first_line) {
            continue;
        }
        let skipped = usize::from(has_header && !text.is_empty());
        let mut is_quoted = false;
        for (number, line) in head.text.lines().skip(skipped).enumerate() {
            if number * heads.len() >= SAMPLED_LINES && !is_quoted {
                break;
            }
            is_quoted ^= !first_line.starts_with('{') && has_odd_marks(line);
            text += line;
            text.push('\n');
        }
    }
    Some(Head {
        text,
        sample: None,
        ..*first
    })
}

fn starts_with_line(head: &Head, line: &str) -> bool {
    head.text.lines().next() == Some(line)
}

/// Whether a line of a table opens or closes a quoted field.
fn has_odd_marks(line: &str) -> bool {
    (line.matches('"').count() - line.matches("\\\"").count()) % 2 == 1
}

/// The column from the paths that has the labels, if the records do not.
fn label_in_paths(
    folder: &Path,
    shards: &[Shard],
    sample: &Head,
    read: impl Fn(&Options) -> Result<Reading<'static>>,
    options: &Options,
) -> Result<Option<String>> {
    let mut columns = path_columns(shards);
    let named = |wanted: &String| columns.iter().find(|name| same_name(name, wanted)).cloned();
    if let Some(given) = &options.label_column {
        return Ok(named(given));
    }
    if options.labels_are_optional || columns.is_empty() {
        return Ok(None);
    }
    if let Some(earlier) = options
        .earlier_choice()
        .and_then(|earlier| named(earlier.label.as_ref()?))
    {
        return Ok(Some(earlier));
    }

    let own = read(&options.silent());
    let mut varying = None;
    let mut has_names = true;
    if let Ok(own) = &own {
        // A format without columns has labels of its own.
        let Some(choice) = own.reader.column_choice() else {
            return Ok(None);
        };
        let Some(guessed) = choice.label.clone().filter(|name| !promises_label(name)) else {
            return Ok(None);
        };
        varying = has_classes(own, sample).then_some(guessed);
        has_names = choice.width.is_none();
    }
    if let Some(promising) = columns.iter().find(|name| promises_label(name)) {
        return Ok(Some(promising.clone()));
    }
    // Among named columns, one that only looks like a label may be a fact about the record.
    let has_subfolders =
        columns.iter().any(|name| name == SUBFOLDER) && (has_names || varying.is_none());
    match (varying, has_subfolders) {
        (Some(_), false) => return Ok(None),
        (None, true) => return Ok(Some(SUBFOLDER.into())),
        (Some(guessed), true) => columns = vec![guessed, SUBFOLDER.into()],
        // If the records cannot be read either way, their own fault says more.
        (None, false) if read(&with_labels_in_paths(&options.silent())).is_err() => {
            return Ok(None);
        }
        (None, false) => {
            if let Err(cause) = own {
                return Err(Fault::LabelNotInRecords {
                    cause: cause.into(),
                    keys: columns,
                }
                .in_data(options.wording));
            }
        }
    }
    Err(Fault::LabelInPath(columns).in_input(folder, options.wording))
}

/// The keys of the partitions, and [`SUBFOLDER`] if plain subfolders could be classes.
fn path_columns(shards: &[Shard]) -> Vec<String> {
    let partitions = shards.iter().flat_map(|shard| &shard.partitions);
    let keys: BTreeSet<&String> = partitions.map(|partition| &partition.key).collect();
    let mut columns: Vec<String> = keys.into_iter().cloned().collect();
    let is_class = |name: &String| split_named(name).is_none();
    if shards
        .iter()
        .filter_map(|shard| shard.subfolder.as_ref())
        .any(is_class)
    {
        columns.push(SUBFOLDER.into());
    }
    columns
}

/// Whether the labels of the `sample` differ, and repeat.
fn has_classes(reading: &Reading<'_>, sample: &Head) -> bool {
    let mut block = Block::default();
    // A fault is reported where its file is read.
    let _ = reading.reader.parse(&sample.text, true, &mut block);
    if let Some(roles) = reading.reader.roles() {
        for record in sample.records() {
            let _ = roles.add_named(record, &mut block);
        }
    }
    let classes = block.label_names.terms().len();
    classes > 1 && 3 * classes <= 2 * block.rows().count()
}
