//! From version 1's metadata to version 2's. The arrays are the same in both.

use crate::stored::features::{v1, v2};

impl From<v1::Features> for v2::Features {
    fn from(features: v1::Features) -> Self {
        Self {
            names: features.names,
            idf: features.idf,
            reading: v2::Reading {
                weighting: features.recipe.weighting.into(),
                tokenizer: features.recipe.tokenizer,
                table: features.table.map(Into::into),
                is_pruned: false,
                has_version_1_labels: true,
            },
        }
    }
}

impl From<v1::Weighting> for v2::Weighting {
    fn from(weighting: v1::Weighting) -> Self {
        match weighting {
            v1::Weighting::Given => Self::Given,
            v1::Weighting::Binary => Self::Binary,
            v1::Weighting::TfIdf => Self::TfIdf,
        }
    }
}

impl From<v1::ColumnChoice> for v2::ColumnChoice {
    fn from(choice: v1::ColumnChoice) -> Self {
        Self {
            label: choice.label,
            texts: choice.texts,
            weight: choice.weight,
            width: choice.width,
            label_separator: choice.label_separator,
            label_shape: v2::LabelShape::Names,
            indicators: Vec::new(),
            separator: None,
            header: None,
            encoding: None,
        }
    }
}
