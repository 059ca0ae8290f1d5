//! Format version 4 of the features of a data file, and of the [`Reading`] in a model.
//!
//! The encoding has no names, so the order and the types of these fields and variants are the
//! format. Once it is released, a change belongs in a new version's module.
#![allow(missing_docs, reason = "the working types document the fields")]

use crate::{ColumnBlock, ColumnKind, HeldOutBy};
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
    pub first: Block,
    pub columns: Vec<Column>,
    pub table: Option<ColumnChoice>,
    pub detected_separator: Option<u8>,
    pub has_negative_rows: bool,
    /// A column's name, and whether it holds times and not groups.
    pub held_out_by: Option<(String, bool)>,
    pub is_pruned: bool,
    pub has_version_1_labels: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Column {
    name: String,
    kind: Kind,
    points: Vec<f64>,
    scale: f32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Kind {
    Category,
    Number(bool),
    Date(bool),
    Vector(u32),
}

impl Column {
    fn store(block: &ColumnBlock) -> Self {
        let kind = match block.kind {
            ColumnKind::Category => Kind::Category,
            ColumnKind::Number { has_decimal_comma } => Kind::Number(has_decimal_comma),
            ColumnKind::Date { is_day_first } => Kind::Date(is_day_first),
            ColumnKind::Vector(length) => Kind::Vector(length),
        };
        Self {
            name: block.name.clone(),
            kind,
            points: block.points.clone(),
            scale: block.scale,
        }
    }

    fn load(&self, file: &Reader) -> Result<ColumnBlock> {
        let rises = self.points.is_sorted_by(|left, right| left < right);
        let (kind, points_fit) = match self.kind {
            Kind::Category => (ColumnKind::Category, self.points.is_empty()),
            Kind::Number(has_decimal_comma) => (ColumnKind::Number { has_decimal_comma }, rises),
            Kind::Date(is_day_first) => (ColumnKind::Date { is_day_first }, rises),
            Kind::Vector(length) => (
                ColumnKind::Vector(length),
                self.points.len() == length as usize,
            ),
        };
        let is_finite = self.scale.is_finite() && self.points.iter().all(|point| point.is_finite());
        file.ensure(
            points_fit && is_finite,
            "a column of its table is not valid",
        )?;
        Ok(ColumnBlock {
            name: self.name.clone(),
            kind,
            points: self.points.clone(),
            scale: self.scale,
        })
    }
}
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
        let recipe = self.first.recipe();
        let has_idf = recipe.weighting == crate::Weighting::TfIdf;
        let idf_len = if has_idf { names.len() } else { 0 };
        let is_valid = idf.len() == idf_len && idf.iter().all(|idf| idf.is_finite());
        file.ensure(is_valid, "its idf table is not valid")?;

        let mut features = crate::Features::of_block(names, crate::Block::new(recipe, idf));
        features.table = self.table.clone().map(Into::into);
        features.reading.detected_separator = self.detected_separator;
        features.reading.has_negative_rows = self.has_negative_rows;
        features.columns = self
            .columns
            .iter()
            .map(|column| column.load(file))
            .collect::<Result<_>>()?;
        features.reading.held_out_by = self.held_out_by.clone().map(|(name, is_time)| {
            (
                if is_time {
                    HeldOutBy::Time
                } else {
                    HeldOutBy::Group
                },
                name,
            )
        });
        features.is_pruned = self.is_pruned;
        features.has_version_1_labels = self.has_version_1_labels;
        Ok(features)
    }
}

impl From<&crate::Features> for Reading {
    fn from(features: &crate::Features) -> Self {
        let recipe = &features.encoding().recipe;
        Self {
            first: Block::new(recipe.weighting.into(), recipe.tokenizer.map(Into::into)),
            columns: features.columns.iter().map(Column::store).collect(),
            held_out_by: features
                .reading
                .held_out_by
                .clone()
                .map(|(by, name)| (name, by == HeldOutBy::Time)),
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
            first: Block::new(reading.weighting, reading.tokenizer),
            columns: Vec::new(),
            held_out_by: None,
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
