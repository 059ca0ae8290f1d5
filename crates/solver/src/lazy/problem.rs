//! What the sparse trainer is asked to solve.

use serde::{Deserialize, Serialize};

use crate::error::{is_positive, require};
use crate::{Loss, Schedule, SettingError};

/// The most classifiers in one [`Solver`](super::Solver): a cache line of weights for each column.
pub const MAX_LANES: usize = 16;

/// One row.
#[derive(Clone, Copy, Debug)]
pub struct Example<'a> {
    pub(super) columns: &'a [u32],
    pub(super) values: Option<&'a [f32]>,
    /// Held by value, which spares the step a trip to memory. Under a loss for regression, the
    /// bits of the target.
    pub(super) first_label: u32,
    pub(super) other_labels: &'a [u32],
    pub(super) weight: f32,
}

impl<'a> Example<'a> {
    /// A row with distinct `columns`, whose `values` are none when all are 1. It is positive for
    /// the lanes whose label is among its `labels`, and `weight` multiplies its loss.
    #[inline]
    pub fn new(
        columns: &'a [u32],
        values: Option<&'a [f32]>,
        labels: &'a [u32],
        weight: f32,
    ) -> Self {
        let (&first_label, other_labels) = labels.split_first().unwrap_or((&u32::MAX, &[]));
        Self {
            columns,
            values,
            first_label,
            other_labels,
            weight,
        }
    }

    /// This row with a `target`, which a loss for regression needs in place of labels.
    #[inline]
    #[must_use]
    pub fn with_target(self, target: f32) -> Self {
        Self {
            first_label: target.to_bits(),
            ..self
        }
    }

    /// The value of the row's entry number `at`.
    #[inline(always)]
    pub(super) fn value(&self, at: usize) -> f32 {
        match self.values {
            Some(values) => values[at],
            None => 1.0,
        }
    }
}

/// What all classifiers of a run share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    /// The number of columns.
    pub columns: usize,
    /// `F`
    pub loss: Loss,
    /// The weight of the squares in `h`.
    pub mu: f64,
    /// `γ`, `λ` and `r`.
    pub schedule: Schedule,
    /// Where every weight starts.
    pub x0: f64,
    /// Keeps every weight within this distance of zero.
    pub bound: Option<f64>,
    /// The square of the constant feature behind the intercept; 0 for no intercept.
    pub intercept_rate: f64,
    /// Whether `H` is the penalty on the columns of a second row, and not `h` itself.
    pub sampled_penalty: bool,
    /// The size of a typical entry. It says how small a threshold is beside a step, and so which
    /// clock is exact enough.
    pub typical_value: f64,
}

impl Problem {
    /// Checks the conditions of the paper's theorems.
    pub fn check(&self) -> Result<(), SettingError> {
        self.schedule.check(self.mu, 1.0)?;
        let x0 = self.x0;
        let typical_value = self.typical_value;
        require(
            (x0 as f32).is_finite(),
            "a finite x0",
            format_args!("x0 is {x0}"),
        )?;
        require(
            is_positive(typical_value),
            "finite data",
            format_args!("a typical entry is {typical_value}"),
        )?;
        let Some(bound) = self.bound else {
            return Ok(());
        };
        require(
            is_positive(bound),
            "a finite bound > 0",
            format_args!("the bound is {bound}"),
        )?;
        require(
            x0.abs() <= bound,
            "a start inside the box, |x0| ≤ bound",
            format_args!("x0 is {x0} and the bound is {bound}"),
        )
    }
}

/// What sets one classifier of a run apart.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lane {
    /// The label that it tells from the rest.
    pub label: u32,
    /// Multiplies `‖x‖₁` in its penalty. The lane stores `x` over this, so that all lanes share one
    /// threshold.
    pub l1_scale: f32,
    /// Multiplies the loss of a positive row.
    pub positive_weight: f32,
    /// Multiplies the loss of a negative row.
    pub negative_weight: f32,
}

impl Lane {
    /// `label` against the rest, with the problem's own penalty and loss.
    pub fn plain(label: u32) -> Self {
        Self {
            label,
            l1_scale: 1.0,
            positive_weight: 1.0,
            negative_weight: 1.0,
        }
    }
}
