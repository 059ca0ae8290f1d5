//! Format version 4 of the features of a data file, and of the [`Reading`] in a model.
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.
#![allow(missing_docs, reason = "the working types document the fields")]

use std::io::Write;

use serde::{Deserialize, Serialize};

use super::v1::{Names, Tokenizer};
use super::v2::{self, ColumnChoice, Weighting};
use crate::container::{Array, Reader, Writer};
use crate::{Recipe, Result};

#[derive(Debug, Serialize, Deserialize)]
pub struct Features {
    pub names: Names,
    pub idf: Array<f32>,
    pub reading: Reading,
}

/// How input is read: all of the features but their arrays.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reading {
    pub blocks: Vec<Block>,
    pub table: Option<ColumnChoice>,
    pub detected_separator: Option<u8>,
    pub has_negative_rows: bool,
    pub is_pruned: bool,
    pub has_version_1_labels: bool,
}

/// A new kind of block is a further variant.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Block {
    Text(Weighting, Tokenizer),
    Given(Weighting),
}

impl Block {
    fn new(weighting: Weighting, tokenizer: Option<Tokenizer>) -> Self {
        tokenizer.map_or(Self::Given(weighting), |own| Self::Text(weighting, own))
    }

    fn recipe(self) -> Recipe {
        let (weighting, tokenizer) = match self {
            Self::Text(weighting, tokenizer) => (weighting, Some(tokenizer.into())),
            Self::Given(weighting) => (weighting, None),
        };
        Recipe {
            weighting: weighting.into(),
            tokenizer,
        }
    }
}

impl Features {
    /// Writes the arrays.
    pub fn store(features: &crate::Features, file: &mut Writer<impl Write>) -> Result<Self> {
        Ok(Self {
            names: Names::store(&features.names, file)?,
            idf: file.array(&features.encoding().idf)?,
            reading: features.into(),
        })
    }

    /// Reads and checks the arrays.
    pub fn load(&self, file: &Reader) -> Result<crate::Features> {
        let names = self.names.load(file)?;
        let idf = file.array(&self.idf)?.to_vec();
        self.reading.features(names, idf, file)
    }
}

impl Reading {
    /// Joins this with the `names` and `idf` that were read from `file`, if they fit.
    pub fn features(
        &self,
        names: crate::Names,
        idf: Vec<f32>,
        file: &Reader,
    ) -> Result<crate::Features> {
        let [block] = self.blocks[..] else {
            return Err(file.damaged("its blocks of features are not valid"));
        };
        let recipe = block.recipe();
        let has_idf = recipe.weighting == crate::Weighting::TfIdf;
        let idf_len = if has_idf { names.len() } else { 0 };
        let is_valid = idf.len() == idf_len && idf.iter().all(|idf| idf.is_finite());
        file.ensure(is_valid, "its idf table is not valid")?;

        let mut features = crate::Features::of_block(names, crate::Block::new(recipe, idf));
        features.table = self.table.clone().map(Into::into);
        features.reading.detected_separator = self.detected_separator;
        features.reading.has_negative_rows = self.has_negative_rows;
        features.is_pruned = self.is_pruned;
        features.has_version_1_labels = self.has_version_1_labels;
        Ok(features)
    }
}

impl From<&crate::Features> for Reading {
    fn from(features: &crate::Features) -> Self {
        let stored = |block: &crate::Block| {
            let recipe = &block.encoding().recipe;
            Block::new(recipe.weighting.into(), recipe.tokenizer.map(Into::into))
        };
        Self {
            blocks: features.blocks().iter().map(stored).collect(),
            table: features.table.clone().map(Into::into),
            detected_separator: features.reading.detected_separator,
            has_negative_rows: features.reading.has_negative_rows,
            is_pruned: features.is_pruned,
            has_version_1_labels: features.has_version_1_labels,
        }
    }
}

impl From<v2::Reading> for Reading {
    fn from(reading: v2::Reading) -> Self {
        Self {
            blocks: vec![Block::new(reading.weighting, reading.tokenizer)],
            table: reading.table,
            detected_separator: None,
            has_negative_rows: false,
            is_pruned: reading.is_pruned,
            has_version_1_labels: reading.has_version_1_labels,
        }
    }
}

impl From<v2::Features> for Features {
    fn from(features: v2::Features) -> Self {
        Self {
            names: features.names,
            idf: features.idf,
            reading: features.reading.into(),
        }
    }
}
