//! Files whose values have types: what each kind of them gives.

use crate::columns::name_and_kind;
use irsmd_core::{Field, Member};

use super::feed::Outcome;
use crate::columns::{VERDICT_NAME, same_name};
use crate::options::Options;

/// Columns are chosen from at most so many records.
pub(crate) const SAMPLED_ROWS: usize = 2000;

/// Some records in sequence.
pub(crate) trait Batch: Send {
    /// Visits each, with its row's number in the file, from 1.
    fn for_each(&self, visit: &mut dyn FnMut(u64, &[Member<'_>]));

    /// About how many of the file's bytes lie before its end; 0 if that is not known.
    fn bytes_read(&self) -> u64 {
        0
    }
}

pub(crate) type Batches = Box<dyn Iterator<Item = Outcome<Box<dyn Batch>>> + Send>;
pub(crate) type OwnedRecord = Vec<Member<'static>>;

impl Batch for Vec<(u64, OwnedRecord)> {
    fn for_each(&self, visit: &mut dyn FnMut(u64, &[Member<'_>])) {
        for (row, record) in self {
            visit(*row, record);
        }
    }
}

/// The first records of a file.
#[derive(Clone, Default)]
pub(crate) struct TypedSample {
    pub records: Vec<OwnedRecord>,
    /// If the file is a sheet: the place of its header among the rows that are not blank.
    pub header: Option<usize>,
    /// Whether the columns go by number, as in a sheet without a header.
    pub is_numbered: bool,
}

impl TypedSample {
    /// Each record has all the `names`, also those that were not decoded.
    pub(super) fn of(batches: Batches, names: &[&str]) -> Outcome<Self> {
        /// A batch has about as many bytes as a chunk of text.
        const BATCHES: usize = 4;
        let mut records = Vec::new();
        for batch in batches.take(BATCHES) {
            batch?.for_each(&mut |_, record| {
                let member = |&name: &&str| {
                    let field = record.iter().find(|(own, _)| own == name);
                    (
                        name.to_owned().into(),
                        field.map_or(Field::Missing, |(_, field)| field.clone().into_owned()),
                    )
                };
                if records.len() < SAMPLED_ROWS {
                    records.push(names.iter().map(member).collect());
                }
            });
            if records.len() == SAMPLED_ROWS {
                break;
            }
        }
        Ok(Self {
            records,
            ..Self::default()
        })
    }
}

/// An open file of typed records.
pub(crate) trait TypedFile {
    /// Whether a column, or a field within one, goes by this name.
    fn has(&self, name: &str) -> bool;

    /// The records from which the roles of the columns are chosen.
    fn sample(&self, options: &Options) -> Outcome<TypedSample>;

    /// All records. They may lack the columns that are not `wanted`.
    fn batches(&self, wanted: &Wanted<'_>, options: &Options) -> Outcome<Batches>;

    /// Itself, if its rows can be copied as Parquet.
    #[cfg(feature = "parquet")]
    fn as_parquet(&self) -> Option<&super::parquet::Parquet> {
        None
    }
}

/// Records that are read already.
pub(crate) struct InMemory(std::cell::RefCell<Vec<OwnedRecord>>);

impl InMemory {
    pub(crate) fn new(records: Vec<OwnedRecord>) -> Self {
        Self(records.into())
    }
}

impl TypedFile for InMemory {
    fn has(&self, name: &str) -> bool {
        self.0
            .borrow()
            .iter()
            .any(|record| irsmd_core::field_at(record, name).is_some())
    }

    fn sample(&self, _: &Options) -> Outcome<TypedSample> {
        Ok(TypedSample {
            records: self.0.borrow().iter().take(SAMPLED_ROWS).cloned().collect(),
            ..TypedSample::default()
        })
    }

    /// It gives its records away, so they come only once.
    fn batches(&self, _: &Wanted<'_>, _: &Options) -> Outcome<Batches> {
        Ok(in_batches((1..).zip(self.0.take())))
    }
}

/// Of records that have their numbers.
pub(crate) fn in_batches(
    mut records: impl Iterator<Item = (u64, OwnedRecord)> + Send + 'static,
) -> Batches {
    Box::new(std::iter::from_fn(move || {
        let batch: Vec<_> = records.by_ref().take(SAMPLED_ROWS).collect();
        (!batch.is_empty()).then(|| Ok(Box::new(batch) as Box<dyn Batch>))
    }))
}

/// The columns that have a role.
pub(crate) struct Wanted<'a> {
    names: Vec<&'a str>,
    has_verdicts: bool,
}

impl<'a> Wanted<'a> {
    pub(crate) fn new(names: impl IntoIterator<Item = &'a String>, options: &Options) -> Self {
        Self {
            names: names.into_iter().map(String::as_str).collect(),
            has_verdicts: !options.labels_are_optional,
        }
    }

    pub(crate) fn are_in(&self, file: &dyn TypedFile) -> bool {
        self.names.iter().all(|name| file.has(name))
    }
}

impl<'a> Wanted<'a> {
    /// The columns that the user names, or else the model; and whether they fill every role.
    pub(super) fn by_name(options: &'a Options) -> (Self, bool) {
        let earlier = options.earlier_choice();
        let label = options
            .label_column
            .as_ref()
            .or_else(|| earlier?.label.as_ref());
        let weight = options
            .weight_column
            .as_ref()
            .or_else(|| earlier?.weight.as_ref());
        let texts = match earlier {
            Some(earlier) if options.text_columns.is_empty() => &earlier.texts,
            _ => &options.text_columns,
        };
        let mut wanted = Self::new(texts, options);
        if !options.labels_are_optional {
            wanted
                .names
                .extend(label.into_iter().chain(weight).map(String::as_str));
        }
        let given = options
            .feature_columns
            .iter()
            .chain(options.split_column().map(|(.., name)| name));
        wanted
            .names
            .extend(given.map(|given| name_and_kind(given).0));
        wanted.names.extend(
            options
                .earlier_columns()
                .iter()
                .map(|block| block.name.as_str()),
        );
        let is_complete = !texts.is_empty() && (label.is_some() || options.labels_are_optional);
        (wanted, is_complete)
    }

    /// Whether the column at `path` is needed.
    pub(super) fn has(&self, path: &str) -> bool {
        (self.has_verdicts && path == VERDICT_NAME)
            || self.names.iter().any(|name| overlap(name, path))
    }
}

/// Whether `key` is the `column`, or a path to something in it.
pub(super) fn is_within(key: &str, column: &str) -> bool {
    key.strip_prefix(column)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub(super) fn overlap(name: &str, path: &str) -> bool {
    same_name(name, path) || is_within(name, path) || is_within(path, name)
}
