//! Writes the arrays that version 1's metadata points at, and reads and checks them.

use irsmd_data::container::{Reader, Writer};
use irsmd_data::stored::v1::Features;
use irsmd_data::{Result, SeenIndices};

use crate::stored::v1;
use crate::{Classifier, Description, Model};

impl v1::Model {
    pub(crate) fn store(model: &Model, file: &mut Writer) -> Result<Self> {
        let features = Features::store(&model.features, file)?;
        let seen = file.array(&model.seen.encode())?;
        let mut classifiers = Vec::new();
        for classifier in &model.classifiers {
            classifiers.push(v1::Classifier::store(classifier, file)?);
        }
        Ok(Self {
            description: model.description.clone().into(),
            features,
            seen,
            classifiers,
        })
    }

    /// Reads and checks the arrays.
    pub fn load(self, file: &Reader) -> Result<Model> {
        let features = self.features.load(file)?;
        file.ensure(
            self.description.calibration.is_valid(),
            "its calibration is not valid",
        )?;

        let description = Description::from(self.description);
        let labels = description.labels.len();
        let labels_fit = if description.task.is_binary() {
            labels == 2 && self.classifiers.len() == 1
        } else {
            labels > 0 && self.classifiers.len() == labels
        };
        file.ensure(labels_fit, "its labels do not match its classifiers")?;

        let mut classifiers = Vec::new();
        for classifier in &self.classifiers {
            classifiers.push(classifier.load(file, features.names.len())?);
        }
        let seen = SeenIndices::decode(file.array(&self.seen)?);
        Ok(Model {
            description,
            features,
            seen,
            classifiers,
        })
    }
}

impl v1::Calibration {
    fn is_valid(&self) -> bool {
        let is_finite = (self.slope + self.offset + self.upper_slope).is_finite();
        is_finite && self.slope > 0.0 && self.upper_slope > 0.0
    }
}

impl v1::Classifier {
    fn store(classifier: &Classifier, file: &mut Writer) -> Result<Self> {
        Ok(Self {
            columns: file.array(&classifier.columns)?,
            weights: file.array(&classifier.weights)?,
            intercept: classifier.intercept,
            threshold: classifier.threshold,
        })
    }

    fn load(&self, file: &Reader, column_count: usize) -> Result<Classifier> {
        let columns = file.array(&self.columns)?;
        let weights = file.array(&self.weights)?;
        let is_valid = columns.len() == weights.len()
            && columns.is_sorted_by(|left, right| left < right)
            && columns
                .last()
                .is_none_or(|&last| (last as usize) < column_count)
            && weights.iter().all(|weight| weight.is_finite())
            && self.intercept.is_finite()
            && self.threshold.is_finite();
        file.ensure(is_valid, "its weights are not valid")?;
        Ok(Classifier {
            columns: columns.to_vec(),
            weights: weights.to_vec(),
            intercept: self.intercept,
            threshold: self.threshold,
        })
    }
}
