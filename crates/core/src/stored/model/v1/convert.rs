//! Between version 1's types and the working ones, field by field.

use crate::Loss;

use crate::stored::model::v1;
use crate::{Calibration, Description, Task};

impl From<v1::Description> for Description {
    fn from(description: v1::Description) -> Self {
        Self {
            task: description.task.into(),
            labels: description.labels,
            loss: description.loss.into(),
            mu: description.mu,
            calibration: description.calibration.into(),
            step: description.step,
            settings: description.settings,
        }
    }
}

impl From<Task> for v1::Task {
    fn from(task: Task) -> Self {
        match task {
            Task::TwoClasses => Self::TwoClasses,
            Task::OneAgainstRest => Self::OneAgainstRest,
            Task::Multiclass => Self::Multiclass,
            Task::Multilabel { at_least_one } => Self::Multilabel { at_least_one },
        }
    }
}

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

impl From<Loss> for v1::Loss {
    fn from(loss: Loss) -> Self {
        match loss {
            Loss::Hinge => Self::Hinge,
            Loss::SquaredHinge => Self::SquaredHinge,
            Loss::Logistic => Self::Logistic,
            // `Loss` is open to new variants, so the test below stands in for the compiler.
            _ => unreachable!("format version 1 has no {loss:?} loss"),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_loss_can_be_stored() {
        for &loss in Loss::ALL {
            assert_eq!(Loss::from(v1::Loss::from(loss)), loss);
        }
    }
}
