//! The model file. A checkpoint starts with the same metadata, so it opens as a model too.

use std::path::Path;

use irsmd_data::container::{Array, Kind, Reader, Writer, scratch_capacity};
use irsmd_data::{Result, SeenIndices, StoredFeatures};
use serde::{Deserialize, Serialize};

use crate::{Calibration, Classifier, Description, Model};

/// A [`Model`] as it stands in a file's metadata.
#[derive(Debug, Serialize, Deserialize)]
pub struct StoredModel {
    /// All but the columns and weights.
    pub description: Description,
    features: StoredFeatures,
    seen: Array<u8>,
    classifiers: Vec<StoredClassifier>,
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredClassifier {
    columns: Array<u32>,
    weights: Array<f32>,
    intercept: f32,
    threshold: f32,
}

impl Model {
    /// Opens a model file, or the exact average in a checkpoint.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(&Reader::open(
            path.as_ref(),
            &[Kind::Model, Kind::Checkpoint],
        )?)
    }

    /// Writes the model. An earlier file at `path` stays until the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut file = Writer::create(path.as_ref(), Kind::Model)?;
        let stored = self.store(&mut file)?;
        file.finish(&stored)
    }

    /// The bytes of the model's file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut file = Writer::scratch(Kind::Model, scratch_capacity())?;
        let stored = self.store(&mut file)?;
        Ok(file.finish_and_open(&stored)?.bytes().to_vec())
    }

    /// Undoes [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(&Reader::from_stream(
            bytes,
            Path::new("the model's bytes"),
            &[Kind::Model, Kind::Checkpoint],
        )?)
    }

    /// Reads a container that is open already.
    #[doc(hidden)]
    pub fn read(file: &Reader) -> Result<Self> {
        file.metadata::<StoredModel>()?.load(file)
    }

    /// Writes the arrays, and returns the metadata that points at them.
    #[doc(hidden)]
    pub fn store(&self, file: &mut Writer) -> Result<StoredModel> {
        let (features, seen) = (self.features.store(file)?, file.array(&self.seen.encode())?);
        let store = |&Classifier {
                         ref columns,
                         ref weights,
                         intercept,
                         threshold,
                     }| {
            Ok(StoredClassifier {
                columns: file.array(columns)?,
                weights: file.array(weights)?,
                intercept,
                threshold,
            })
        };
        let classifiers = self.classifiers.iter().map(store).collect::<Result<_>>()?;
        Ok(StoredModel {
            description: self.description.clone(),
            features,
            seen,
            classifiers,
        })
    }
}

impl StoredModel {
    /// Reads and checks the arrays.
    pub fn load(self, file: &Reader) -> Result<Model> {
        let (features, description) = (self.features.load(file)?, self.description);
        let shape = (description.labels.len(), self.classifiers.len());
        let fits = if description.task.is_binary() {
            shape == (2, 1)
        } else {
            shape.0 == shape.1 && shape.0 > 0
        };
        let Calibration {
            slope,
            offset,
            upper_slope,
            ..
        } = description.calibration;
        file.ensure(
            slope > 0.0 && upper_slope > 0.0 && (slope + offset + upper_slope).is_finite(),
            "its calibration is not valid",
        )?;
        file.ensure(fits, "its labels do not match its classifiers")?;
        let load = |StoredClassifier {
                        columns,
                        weights,
                        intercept,
                        threshold,
                    }| {
            let (columns, weights) = (file.array(&columns)?, file.array(&weights)?);
            let valid = columns.len() == weights.len()
                && columns.is_sorted_by(|left, right| left < right)
                && columns
                    .last()
                    .is_none_or(|&last| (last as usize) < features.names.len())
                && weights
                    .iter()
                    .chain([&intercept, &threshold])
                    .all(|number| number.is_finite());
            file.ensure(valid, "its weights are not valid")?;
            Ok(Classifier {
                columns: columns.to_vec(),
                weights: weights.to_vec(),
                intercept,
                threshold,
            })
        };
        let classifiers = self
            .classifiers
            .into_iter()
            .map(load)
            .collect::<Result<_>>()?;
        Ok(Model {
            description,
            features,
            seen: SeenIndices::decode(file.array(&self.seen)?),
            classifiers,
        })
    }
}
