//! Why a model cannot do what it is asked.

use irsmd_core::labels::some_of;
use irsmd_core::wording::{Setting, Wording};
use irsmd_core::{Error, OtherRecipe};

/// Why a model cannot score some data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// The data's features do not fit the model's.
    OtherRecipe,
    /// The model predicts numbers, and this label is none.
    NotANumber(String),
    /// The model predicts numbers, and was asked for labels or probabilities.
    NoClasses,
    /// No row has a label.
    NoLabels,
    /// No row has a label that the model knows.
    OtherLabels {
        /// The data's labels.
        data: Vec<String>,
        /// The model's labels.
        model: Vec<String>,
    },
}

impl Mismatch {
    /// The message, in a front end's words.
    pub fn worded(&self, wording: Wording) -> String {
        match self {
            Self::OtherRecipe => OtherRecipe.worded(wording),
            Self::NotANumber(word) => format!(
                "the model predicts numbers, but a row has the label `{word}`; check the label column"
            ),
            Self::NoClasses => {
                "the model predicts a number, and no labels or probabilities; ask for its scores"
                    .into()
            }
            Self::NoLabels => {
                let mut message = String::from("the rows have no labels to score against");
                if let Some(predict) = wording.command("predict") {
                    message += &format!("; `{predict}` needs none");
                }
                message
            }
            Self::OtherLabels { data, model } => format!(
                "the data's labels ({}) are not the model's ({}); spell them alike",
                some_of(data),
                some_of(model)
            ),
        }
    }
}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Self {
        Self::Invalid(mismatch.worded(Wording::default()))
    }
}

/// The part of a model that an export format cannot hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unsupported {
    TextRecipe,
    BinaryRecipe,
    SeveralLabels,
    NamedFeatures,
    Label(String),
    IndexZero,
    LargeIndex(u64),
    DenseTable { columns: usize, labels: usize },
}

impl Unsupported {
    /// The message for the format called `format`, in a front end's words.
    pub(crate) fn worded(&self, format: &str, wording: Wording) -> String {
        let part = match self {
            Self::TextRecipe => "the way that this model turns text into features".into(),
            Self::BinaryRecipe => {
                let binary = wording.name(Setting::Binary);
                format!("the {binary} recipe (train on a file whose values are all 1)")
            }
            Self::SeveralLabels => {
                let cure = wording.advise(Setting::Positive, |name| {
                    format!(" (train one with {name})")
                });
                format!("several labels a row{cure}")
            }
            Self::NamedFeatures => "names for features".into(),
            Self::Label(label) => {
                format!("the label `{label}`, since its labels are 32-bit integers")
            }
            Self::IndexZero => "index 0 (number the features from 1)".into(),
            Self::LargeIndex(index) => {
                format!("index {index}, since it needs a line for every smaller one")
            }
            Self::DenseTable { columns, labels } => {
                format!("a dense table of {columns} columns by {labels} labels")
            }
        };
        let setting = wording.name(Setting::Format);
        format!("the {format} format cannot hold {part}; {setting} tsv holds any model")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_command_line_is_told_of_commands_and_flags() {
        let plain = Wording::new(|setting| Some(setting.key().into()));
        for (mismatch, cure) in [
            (Mismatch::OtherRecipe, "`irsmd ingest --like MODEL`"),
            (Mismatch::NoLabels, "`irsmd predict`"),
        ] {
            assert!(mismatch.worded(Wording::FLAGS).contains(cure));
            assert!(!mismatch.worded(plain).contains("irsmd"));
        }
        let several = Unsupported::SeveralLabels;
        assert!(
            several
                .worded("onnx", Wording::FLAGS)
                .contains("--positive")
        );
        assert!(!several.worded("onnx", plain).contains("--"));
    }
}
