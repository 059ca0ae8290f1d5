//! What can go wrong in scoring.

use std::fmt;

use irsmd_core::labels::some_of;

/// The kind of rows that a model was trained on, and so takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputKind {
    /// Raw text.
    Text,
    /// Features by number, as in a LIBSVM file.
    Indexed,
    /// Features by name, as in a Vowpal Wabbit file.
    Named,
}

impl fmt::Display for InputKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Text => "raw text",
            Self::Indexed => "numbered features",
            Self::Named => "named features",
        })
    }
}

/// Why a model did not open, or gave no answer.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The model cannot be read, is damaged, or is of a later format version.
    File(irsmd_core::Error),
    /// The model takes another kind of input.
    WrongInput {
        /// What it was given.
        given: InputKind,
        /// What it takes.
        wanted: InputKind,
    },
    /// A feature's value is NaN or infinite.
    NotFinite {
        /// The feature's place in the input, from 0.
        place: usize,
        /// Its value.
        value: f32,
    },
    /// The model has no such label.
    UnknownLabel {
        /// As it was given.
        label: String,
        /// The model's labels.
        known: Vec<String>,
    },
    /// A least probability lies outside 0 to 1.
    NotAProbability(f64),
    /// The model predicts a number, and was asked for labels or probabilities.
    NoLabels,
    /// The model predicts labels that are no numbers, and was asked for a number.
    NoNumber,
    /// The model needs the field with this name, and the input has none.
    MissingField(String),
    /// A field is not of its column's kind, as a word among numbers is not.
    WrongField(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(fault) => fault.fmt(out),
            Self::MissingField(name) => write!(
                out,
                "the model needs the field `{name}`; give it a record that has one, even if that is null"
            ),
            Self::WrongField(problem) => out.write_str(problem),
            Self::NoLabels => out.write_str(
                "the model predicts a number, and no labels or probabilities; ask for its value",
            ),
            Self::NoNumber => out.write_str(
                "the model's classes are not numbers, so it has no value; ask for its labels",
            ),
            Self::WrongInput { given, wanted } => {
                write!(
                    out,
                    "the model was not trained on {given}; give it {wanted}"
                )
            }
            Self::NotFinite { place, value } => {
                write!(
                    out,
                    "value {place} of the row is {value}; give finite numbers"
                )
            }
            Self::UnknownLabel { label, known } => {
                write!(
                    out,
                    "the model has no label `{label}`; it has {}",
                    some_of(known)
                )
            }
            Self::NotAProbability(given) => {
                write!(
                    out,
                    "the least probability must be from 0 to 1, but it is {given}"
                )
            }
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::File(fault) => fault.source(),
            _ => None,
        }
    }
}

impl From<irsmd_core::Error> for Error {
    fn from(fault: irsmd_core::Error) -> Self {
        Self::File(fault)
    }
}
