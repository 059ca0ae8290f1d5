//! Writes the arrays of version 2's features, and reads and checks them.

use crate::container::{Reader, Writer};
use crate::stored::features::{v1, v2};
use crate::{Block, Features, Names, Recipe, Result, Weighting};

impl v2::Features {
    pub fn store(features: &Features, file: &mut Writer<impl std::io::Write>) -> Result<Self> {
        Ok(Self {
            names: v1::Names::store(&features.names, file)?,
            idf: file.array(&features.encoding().idf)?,
            reading: features.into(),
        })
    }

    /// Reads and checks the arrays.
    pub fn load(&self, file: &Reader) -> Result<Features> {
        let names = self.names.load(file)?;
        let idf = file.array(&self.idf)?.to_vec();
        self.reading.features(names, idf, file)
    }
}

impl v2::Reading {
    /// Joins this with the `names` and `idf` that were read from `file`, if they fit.
    pub fn features(&self, names: Names, idf: Vec<f32>, file: &Reader) -> Result<Features> {
        let recipe = Recipe {
            weighting: self.weighting.into(),
            tokenizer: self.tokenizer.map(Into::into),
        };
        let has_idf = recipe.weighting == Weighting::TfIdf;
        let idf_len = if has_idf { names.len() } else { 0 };
        let is_valid = idf.len() == idf_len && idf.iter().all(|idf| idf.is_finite());
        file.ensure(is_valid, "its idf table is not valid")?;
        let mut features = Features::of_block(names, Block::new(recipe, idf));
        features.table = self.table.clone().map(Into::into);
        features.is_pruned = self.is_pruned;
        features.has_version_1_labels = self.has_version_1_labels;
        Ok(features)
    }
}
