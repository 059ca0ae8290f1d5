//! The losses: all that the solver, the trainer and a model need to know of each.
//!
//! [`Loss`] may gain variants, so other crates could only match it with a catch-all arm. They ask
//! its methods instead, and every `match` on it is here, where the compiler checks it.

use serde::{Deserialize, Serialize};

/// The loss `F` of one row with the score `s = ⟨x, a⟩ + intercept`. A classifier's goes by the margin
/// `m = y·s`.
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
    /// `(s − y)²`, for regression.
    Squared,
    /// `|s − y|`, for regression on targets with outliers.
    Absolute,
}

/// What the best score of a row stands for, if the row has its label with the probability `p`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// `2p − 1`
    Linear,
    /// `ln(p / (1 − p))`
    Logit,
}

impl Loss {
    /// Every loss for classes.
    pub const ALL: &[Self] = &[Self::Hinge, Self::SquaredHinge, Self::Logistic];
    /// Every loss, those for regression too.
    pub const WITH_REGRESSION: &[Self] = &[
        Self::Hinge,
        Self::SquaredHinge,
        Self::Logistic,
        Self::Squared,
        Self::Absolute,
    ];

    /// Whether the target is any number, and not a class.
    #[inline(always)]
    pub fn is_for_regression(self) -> bool {
        match self {
            Self::Hinge | Self::SquaredHinge | Self::Logistic => false,
            Self::Squared | Self::Absolute => true,
        }
    }

    /// The name by which users choose it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hinge => "hinge",
            Self::SquaredHinge => "squared-hinge",
            Self::Logistic => "logistic",
            Self::Squared => "squared",
            Self::Absolute => "absolute",
        }
    }

    /// The loss at `margin`.
    #[inline]
    pub fn value(self, margin: f64) -> f64 {
        self.at(margin, 1.0)
    }

    /// Whether the loss is zero from some margin on, so that rows can have margins of their own. A
    /// logistic score stays the log of the odds.
    pub fn has_margin(self) -> bool {
        match self {
            Self::Hinge | Self::SquaredHinge => true,
            Self::Logistic | Self::Squared | Self::Absolute => false,
        }
    }
}

/// For the other crates of irsmd. A `target` is the number that a row's score should follow: for a
/// classifier, 1 if the row has its label and −1 if not; in regression, any number.
/// `wanted_margin` replaces the hinges' 1.
#[doc(hidden)]
impl Loss {
    /// The loss of a row with this `score`.
    #[inline]
    pub fn at(self, score: f64, target: f64) -> f64 {
        let margin = target * score;
        match self {
            Self::Hinge => (1.0 - margin).max(0.0),
            Self::SquaredHinge => (1.0 - margin).max(0.0).powi(2),
            // In this form, no margin overflows the exponential.
            Self::Logistic => (-margin).max(0.0) + (-margin.abs()).exp().ln_1p(),
            Self::Squared => (score - target).powi(2),
            Self::Absolute => (score - target).abs(),
        }
    }

    /// Whether the loss is not flat at `score`, so that the row asks for a step.
    #[inline(always)]
    pub fn has_slope(self, score: f32, target: f32, wanted_margin: f32) -> bool {
        let margin = target * score;
        match self {
            Self::Hinge | Self::SquaredHinge => margin < wanted_margin,
            // The slope is below the precision of 32 bits from here on.
            Self::Logistic => margin < 17.0,
            Self::Squared | Self::Absolute => score != target,
        }
    }

    /// Whether the slope is taken where the step ends, so that no step size overshoots. Only such a
    /// step needs the row's squared norm.
    #[inline(always)]
    pub fn has_implicit_step(self) -> bool {
        match self {
            Self::SquaredHinge | Self::Squared | Self::Absolute => true,
            Self::Hinge | Self::Logistic => false,
        }
    }

    /// The multiple of the row that a step of size `gamma` adds, where the loss
    /// [has a slope](Self::has_slope).
    #[inline(always)]
    pub fn step(
        self,
        score: f32,
        target: f32,
        wanted_margin: f32,
        gamma: f32,
        squared_norm: f32,
    ) -> f32 {
        let margin = target * score;
        match self {
            Self::Hinge => target * (gamma / wanted_margin),
            Self::SquaredHinge => {
                let damping = wanted_margin * wanted_margin + 2.0 * gamma * squared_norm;
                target * (2.0 * gamma * (wanted_margin - margin) / damping)
            }
            Self::Logistic => target * (gamma / (1.0 + margin.exp())),
            Self::Squared => 2.0 * gamma * (target - score) / (1.0 + 2.0 * gamma * squared_norm),
            // It stops at the target.
            Self::Absolute => ((target - score) / squared_norm).min(gamma).max(-gamma),
        }
    }

    /// How far a row falls short of its target. It is quick, and only its trend is used.
    #[inline(always)]
    pub fn shortfall(self, score: f32, target: f32, wanted_margin: f32) -> f32 {
        match self {
            Self::Hinge | Self::SquaredHinge | Self::Logistic => {
                (wanted_margin - target * score).max(0.0)
            }
            Self::Squared | Self::Absolute => (target - score).abs(),
        }
    }

    /// What a score stands for.
    pub fn link(self) -> Link {
        match self {
            Self::Hinge | Self::SquaredHinge | Self::Squared | Self::Absolute => Link::Linear,
            Self::Logistic => Link::Logit,
        }
    }

    /// No solver of LIBLINEAR has the elastic net, so one with the same loss lends its name.
    pub fn liblinear_solver(self) -> &'static str {
        match self {
            Self::Hinge => "L2R_L1LOSS_SVC_DUAL",
            Self::SquaredHinge => "L2R_L2LOSS_SVC",
            Self::Logistic => "L2R_LR",
            Self::Squared => "L2R_L2LOSS_SVR",
            Self::Absolute => "L2R_L1LOSS_SVR_DUAL",
        }
    }

    /// The number that stands for it in a file. A released one never changes.
    pub fn code(self) -> u8 {
        match self {
            Self::Hinge => 0,
            Self::SquaredHinge => 1,
            Self::Logistic => 2,
            Self::Squared => 3,
            Self::Absolute => 4,
        }
    }

    /// Undoes [`code`](Self::code).
    pub fn from_code(code: u8) -> Option<Self> {
        Self::WITH_REGRESSION
            .iter()
            .copied()
            .find(|loss| loss.code() == code)
    }
}
