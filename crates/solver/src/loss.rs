//! The losses. Each has a name, a value, a step, and a margin from which it is flat.

use serde::{Deserialize, Serialize};

/// The loss `F` of one row, as a function of its margin `m = y·(⟨x, a⟩ + intercept)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Loss {
    /// `max(0, 1 − m)`, the paper's.
    Hinge,
    /// `max(0, 1 − m)²`
    #[default]
    SquaredHinge,
    /// `ln(1 + e⁻ᵐ)`
    Logistic,
}

impl Loss {
    /// Every loss.
    pub const ALL: &[Self] = &[Self::Hinge, Self::SquaredHinge, Self::Logistic];

    /// The name by which users choose it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hinge => "hinge",
            Self::SquaredHinge => "squared-hinge",
            Self::Logistic => "logistic",
        }
    }

    /// The loss at `margin`.
    #[inline]
    pub fn value(self, margin: f64) -> f64 {
        match self {
            Self::Hinge => (1.0 - margin).max(0.0),
            Self::SquaredHinge => (1.0 - margin).max(0.0).powi(2),
            // In this form, no margin overflows the exponential.
            Self::Logistic => (-margin).max(0.0) + (-margin.abs()).exp().ln_1p(),
        }
    }

    /// Whether the loss is zero from some margin on, so that rows can have
    /// [margins of their own](crate::lazy::RowMargins). A logistic score stays the log of the odds.
    pub fn has_margin(self) -> bool {
        match self {
            Self::Hinge | Self::SquaredHinge => true,
            Self::Logistic => false,
        }
    }

    /// The margin from which a row asks for no step. `wanted_margin` replaces the hinges' 1.
    #[inline]
    pub(crate) fn flat_from(self, wanted_margin: f32) -> f32 {
        match self {
            Self::Hinge | Self::SquaredHinge => wanted_margin,
            // The slope is below the precision of 32 bits here.
            Self::Logistic => 17.0,
        }
    }

    /// The multiple of `y·a` that a step of size `gamma` adds, for a margin below
    /// [`flat_from`](Self::flat_from).
    #[inline(always)]
    pub(crate) fn step(
        self,
        margin: f32,
        wanted_margin: f32,
        gamma: f32,
        squared_norm: f32,
    ) -> f32 {
        match self {
            Self::Hinge => gamma / wanted_margin,
            // Implicit: the slope is taken where the step ends, so that no step size overshoots.
            Self::SquaredHinge => {
                2.0 * gamma * (wanted_margin - margin)
                    / (wanted_margin * wanted_margin + 2.0 * gamma * squared_norm)
            }
            Self::Logistic => gamma / (1.0 + margin.exp()),
        }
    }
}
