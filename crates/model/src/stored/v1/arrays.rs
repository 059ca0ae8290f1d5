//! Reads the arrays that version 1's metadata points at.

use irsmd_data::container::Reader;
use irsmd_data::stored::v2::Features;
use irsmd_data::{Result, SeenIndices};

use crate::stored::v1;
use crate::{Classifier, Model};

impl v1::Model {
    pub(crate) fn load(self, file: &Reader) -> Result<Model> {
        let mut classifiers = Vec::new();
        for classifier in &self.classifiers {
            classifiers.push(Classifier {
                columns: file.array(&classifier.columns)?.to_vec(),
                weights: file.array(&classifier.weights)?.to_vec(),
                intercept: classifier.intercept,
                threshold: classifier.threshold,
            });
        }
        Ok(Model {
            description: self.description.into(),
            features: Features::from(self.features).load(file)?,
            seen: SeenIndices::decode(file.array(&self.seen)?),
            classifiers,
        })
    }
}
