//! A model in the formats of other programs.

mod liblinear;
mod onnx;
mod tsv;

use irsmd_data::{Error, Result};

use crate::Model;

/// A format that a model can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A table of `label`, `feature` and `weight`, safe to open in a spreadsheet.
    Tsv,
    /// What `liblinear-predict` reads.
    Liblinear,
    /// A `LinearClassifier` over the columns that have a weight.
    Onnx,
}

impl ExportFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Tsv, Self::Liblinear, Self::Onnx];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tsv => "tsv",
            Self::Liblinear => "liblinear",
            Self::Onnx => "onnx",
        }
    }
}

/// A model in another format.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The file.
    pub bytes: Vec<u8>,
    /// For ONNX, the feature that each column of the input holds.
    pub columns: Option<Vec<String>>,
}

impl Model {
    /// Writes the model in another format, or says what the format cannot hold.
    pub fn export(&self, format: ExportFormat) -> Result<Exported> {
        let exported = match format {
            ExportFormat::Tsv => Ok(Exported {
                bytes: tsv::write(self).into(),
                columns: None,
            }),
            ExportFormat::Liblinear => liblinear::write(self).map(|text| Exported {
                bytes: text.into(),
                columns: None,
            }),
            ExportFormat::Onnx => onnx::write(self),
        };
        exported.map_err(|what| {
            Error::Invalid(format!(
                "the {} format cannot hold {what}; --format tsv holds any model",
                format.name()
            ))
        })
    }
}

/// Fails for a model that needs more than the best of some linear scores of its input.
fn require_plain(model: &Model) -> Result<(), String> {
    if model.features.recipe.tokenizer.is_some() || !model.features.idf.is_empty() {
        return Err("the way that this model turns text into features".into());
    }
    match model.description.task {
        crate::Task::Multilabel { .. } => {
            Err("several labels a row (train one with --positive)".into())
        }
        _ => Ok(()),
    }
}
