//! From a text or from features to a row in the model's columns.

use irsmd_core::text::Featurizer;
use irsmd_core::{Member, Observations, field_at};
use std::cell::RefCell;

use irsmd_core::text::{Scratch, tfidf};
use irsmd_core::{Features, Lookup, Renumbered, Row};

use crate::error::{Error, InputKind};

/// A thread gives its buffers back after a text of more bytes than this.
const LONG_TEXT: usize = 1 << 20;

thread_local! {
    /// Kept between calls: it has a counter for every term, which is slow to make for one text.
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// One row to score. A feature that the model does not know is ignored, and one that comes twice has
/// the sum of its values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input<'a> {
    /// For a model that was trained on raw text.
    Text(&'a str),
    /// LIBSVM indices, or places in a matrix, with their values.
    Indexed(&'a [(u64, f32)]),
    /// Names of features with their values.
    Named(&'a [(&'a str, f32)]),
    /// The fields of a record, by the names of the columns that the model was trained on. For a model
    /// of plain texts, that name is `text`.
    Record(&'a [Member<'a>]),
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Input<'a> {
    fn from(text: &'a T) -> Self {
        Self::Text(text.as_ref())
    }
}

impl Input<'_> {
    fn kind(self) -> InputKind {
        match self {
            Self::Text(_) | Self::Record(_) => InputKind::Text,
            Self::Indexed(_) => InputKind::Indexed,
            Self::Named(_) => InputKind::Named,
        }
    }
}

/// Turns the inputs of one model into its rows.
pub(crate) struct InputReader(Lookup);

impl InputReader {
    pub(crate) fn new(features: &Features) -> Self {
        Self(Lookup::new(features))
    }

    pub(crate) fn kind(&self) -> InputKind {
        match self.0 {
            Lookup::Text(_) => InputKind::Text,
            Lookup::Indexed(_) => InputKind::Indexed,
            Lookup::Named(_) => InputKind::Named,
        }
    }

    /// Gives `visit` the row that `input` becomes. The `features` are those of [`new`](Lookup::new).
    pub(crate) fn with_row<T>(
        &self,
        input: Input<'_>,
        features: &Features,
        visit: impl FnOnce(Row<'_>) -> T,
    ) -> Result<T, Error> {
        let entries = match (&self.0, input) {
            (Lookup::Text(featurizer), Input::Text(text)) => {
                if let Some(column) = features.columns.first() {
                    return Err(Error::MissingField(column.name.clone()));
                }
                return Ok(with_text(
                    featurizer,
                    &[text],
                    &Observations::default(),
                    visit,
                ));
            }
            (Lookup::Text(featurizer), Input::Record(record)) => {
                let field = |name: &str| {
                    field_at(record, name).ok_or_else(|| Error::MissingField(name.into()))
                };
                let mut texts = Vec::new();
                for name in text_columns(features) {
                    field(name)?.for_each_text(&mut |text| texts.push(text.to_owned()));
                }
                let mut observations = Observations::default();
                for (column, number) in features.columns.iter().zip(0..) {
                    let observed = column.observe(&*field(&column.name)?, &mut |observation| {
                        observations.push(number, observation)
                    });
                    observed.map_err(|fault| Error::WrongField(fault.to_string()))?;
                }
                return Ok(with_text(featurizer, &texts, &observations, visit));
            }
            (Lookup::Indexed(known), Input::Indexed(given)) => {
                placed(given, |index| known.get(index), features)?
            }
            (Lookup::Named(known), Input::Named(given)) => {
                placed(given, |name| known.get(name), features)?
            }
            _ => {
                return Err(Error::WrongInput {
                    given: input.kind(),
                    wanted: self.kind(),
                });
            }
        };
        Ok(visit(entries.row(&[], 1.0)))
    }
}

pub(crate) fn text_columns(features: &Features) -> Vec<&str> {
    match &features.table {
        Some(table) => table.texts.iter().map(String::as_str).collect(),
        None => vec!["text"],
    }
}

fn with_text<T>(
    featurizer: &Featurizer,
    texts: &[impl AsRef<str>],
    observations: &Observations,
    visit: impl FnOnce(Row<'_>) -> T,
) -> T {
    // Taken, so that a panic cannot leave counts behind for the next text.
    let mut scratch = SCRATCH.take();
    let observations = observations.get(0..observations.count());
    let result = visit(
        featurizer
            .record_entries(texts.iter().map(AsRef::as_ref), observations, &mut scratch)
            .row(&[], 1.0),
    );
    if texts.iter().all(|text| text.as_ref().len() <= LONG_TEXT) {
        SCRATCH.set(scratch);
    }
    result
}

fn placed<Key: Copy>(
    given: &[(Key, f32)],
    column_of: impl Fn(Key) -> Option<u32>,
    features: &Features,
) -> Result<Renumbered, Error> {
    let mut known = Vec::with_capacity(given.len());
    for (place, &(key, value)) in given.iter().enumerate() {
        if !value.is_finite() {
            return Err(Error::NotFinite { place, value });
        }
        known.extend(column_of(key).map(|column| (column, value)));
    }
    known.sort_by_key(|&(column, _)| column);
    known.dedup_by(|later, first| {
        let is_repeated = later.0 == first.0;
        if is_repeated {
            first.1 = (first.1 + later.1).clamp(f32::MIN, f32::MAX);
        }
        is_repeated
    });

    let mut entries = Renumbered::default();
    entries.fill(known.into_iter());
    tfidf::weigh_given(&mut entries, features);
    Ok(entries)
}
