//! Between version 1's types and the working ones, field by field.

use crate::Loss;

use crate::stored::model::v1;
use crate::{Calibration, Task};

impl From<v1::Task> for Task {
    fn from(task: v1::Task) -> Self {
        match task {
            v1::Task::TwoClasses => Self::TwoClasses,
            v1::Task::OneAgainstRest => Self::OneAgainstRest,
            v1::Task::Multiclass => Self::Multiclass,
            v1::Task::Multilabel { at_least_one } => Self::Multilabel { at_least_one },
        }
    }
}

impl From<v1::Loss> for Loss {
    fn from(loss: v1::Loss) -> Self {
        match loss {
            v1::Loss::Hinge => Self::Hinge,
            v1::Loss::SquaredHinge => Self::SquaredHinge,
            v1::Loss::Logistic => Self::Logistic,
        }
    }
}

impl From<Calibration> for v1::Calibration {
    fn from(calibration: Calibration) -> Self {
        Self {
            slope: calibration.slope,
            offset: calibration.offset,
            upper_slope: calibration.upper_slope,
            is_fitted: calibration.is_fitted,
        }
    }
}

impl From<v1::Calibration> for Calibration {
    fn from(calibration: v1::Calibration) -> Self {
        Self {
            slope: calibration.slope,
            offset: calibration.offset,
            upper_slope: calibration.upper_slope,
            is_fitted: calibration.is_fitted,
        }
    }
}
