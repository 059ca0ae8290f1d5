//! A model in the formats of other programs.

mod liblinear;
mod onnx;
mod protobuf;
mod tsv;

use irsmd_core::wording::Wording;
use irsmd_core::{Error, Result};

use crate::Model;
use crate::fault::Unsupported;
use irsmd_core::Task;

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

    /// The name by which a user asks for it.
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

impl Exported {
    fn text(text: String) -> Self {
        Self {
            bytes: text.into(),
            columns: None,
        }
    }
}

impl Model {
    /// A regression whose weights give the number by themselves. Any other model stays as it is.
    #[doc(hidden)]
    #[must_use]
    pub fn in_target_units(&self) -> Self {
        let mut model = self.clone();
        if self.is_regression() {
            let (spread, center) = self.units();
            let parts = model.to_mut();
            parts.calibration = irsmd_core::Calibration::of_units(0.0, 1.0);
            let only = &mut parts.classifiers[0];
            only.intercept = (f64::from(only.intercept) * spread + center) as f32;
            only.weights
                .iter_mut()
                .for_each(|weight| *weight *= spread as f32);
        }
        model
    }

    /// Writes the model in another format, or says what the format cannot hold.
    pub fn export(&self, format: ExportFormat) -> Result<Exported> {
        let model = &self.in_target_units();
        let exported = match format {
            ExportFormat::Tsv => Ok(Exported::text(tsv::write(model))),
            ExportFormat::Liblinear => liblinear::write(model).map(Exported::text),
            ExportFormat::Onnx => onnx::write(model),
        };
        exported.map_err(|part| Error::Invalid(part.worded(format.name(), Wording::default())))
    }
}

/// Fails for a model that needs more than the best of some linear scores of its input.
fn require_plain(model: &Model) -> Result<(), Unsupported> {
    if model.features.has_text() || model.features.has_fixed_vocabulary() {
        return Err(Unsupported::TextRecipe);
    }
    if matches!(model.task, Task::Multilabel { .. }) {
        return Err(Unsupported::SeveralLabels);
    }
    Ok(())
}
