//! Between version 2's types and the working ones, field by field.

use crate::stored::features::v2;
use crate::{ColumnChoice, LabelShape, Weighting};

impl From<Weighting> for v2::Weighting {
    fn from(weighting: Weighting) -> Self {
        match weighting {
            Weighting::Given => Self::Given,
            Weighting::Binary => Self::Binary,
            Weighting::TfIdf => Self::TfIdf,
            Weighting::Compact => Self::Compact,
            Weighting::Robust => Self::Robust,
        }
    }
}

impl From<v2::Weighting> for Weighting {
    fn from(weighting: v2::Weighting) -> Self {
        match weighting {
            v2::Weighting::Given => Self::Given,
            v2::Weighting::Binary => Self::Binary,
            v2::Weighting::TfIdf => Self::TfIdf,
            v2::Weighting::Compact => Self::Compact,
            v2::Weighting::Robust => Self::Robust,
        }
    }
}

impl From<ColumnChoice> for v2::ColumnChoice {
    fn from(choice: ColumnChoice) -> Self {
        Self {
            label: choice.label,
            texts: choice.texts,
            weight: choice.weight,
            width: choice.width,
            label_separator: choice.label_separator,
            label_shape: choice.label_shape.into(),
            indicators: choice.indicators,
            separator: choice.separator,
            header: choice.header,
            encoding: choice.encoding,
        }
    }
}

impl From<v2::ColumnChoice> for ColumnChoice {
    fn from(choice: v2::ColumnChoice) -> Self {
        Self {
            label: choice.label,
            texts: choice.texts,
            weight: choice.weight,
            width: choice.width,
            label_separator: choice.label_separator,
            label_shape: choice.label_shape.into(),
            indicators: choice.indicators,
            separator: choice.separator,
            header: choice.header,
            encoding: choice.encoding,
        }
    }
}

impl From<LabelShape> for v2::LabelShape {
    fn from(shape: LabelShape) -> Self {
        match shape {
            LabelShape::Names => Self::Names,
            LabelShape::BareLists => Self::BareLists,
            LabelShape::Positions => Self::Positions,
        }
    }
}

impl From<v2::LabelShape> for LabelShape {
    fn from(shape: v2::LabelShape) -> Self {
        match shape {
            v2::LabelShape::Names => Self::Names,
            v2::LabelShape::BareLists => Self::BareLists,
            v2::LabelShape::Positions => Self::Positions,
        }
    }
}
