//! Reads the arrays that version 1's metadata points at.

use crate::container::Reader;
use crate::stored::features::v2::Features;
use crate::{Result, SeenIndices};

use crate::stored::model::v1;
use crate::{Classifier, LinearModel};

impl v1::Model {
    pub(crate) fn load(self, file: &Reader) -> Result<LinearModel> {
        let mut classifiers = Vec::new();
        for classifier in &self.classifiers {
            classifiers.push(Classifier {
                columns: file.array(&classifier.columns)?.to_vec(),
                weights: file.array(&classifier.weights)?.to_vec(),
                intercept: classifier.intercept,
                threshold: classifier.threshold,
            });
        }
        Ok(LinearModel {
            description: self.description.into(),
            features: Features::from(self.features).load(file)?,
            seen: SeenIndices::decode(file.array(&self.seen)?),
            classifiers,
        })
    }
}
