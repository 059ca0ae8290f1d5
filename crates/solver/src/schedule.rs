use serde::{Deserialize, Serialize};

use crate::SettingError;
use crate::error::{is_positive, require};

/// The step sizes `γ_k = γ₀/(1 + k/offset)^a`, the penalties `λ_k = λ₀/(1 + k/offset)^b`, and the
/// weights `γ_k^r` of the average. An offset of 1 gives the paper's sequences.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Schedule {
    /// The first step size.
    pub gamma0: f64,
    /// The first penalty.
    pub lambda0: f64,
    /// The exponent of the step size.
    pub a: f64,
    /// The exponent of the penalty.
    pub b: f64,
    /// The power of the average: 0 weighs all iterates alike, and less favours late ones.
    pub r: f64,
    /// The number of steps over which the sequences start to fall.
    pub offset: f64,
}

impl Schedule {
    /// Theorem 1's sequences, with the plain average. They are checked when a run starts.
    pub fn new(gamma0: f64, lambda0: f64, a: f64, b: f64) -> Self {
        Self {
            gamma0,
            lambda0,
            a,
            b,
            r: 0.0,
            offset: 1.0,
        }
    }

    /// Theorem 2's sequences, `a = 0.5 + δ/2` and `b = 0.5 − δ`, with the plain average.
    pub fn with_delta(gamma0: f64, lambda0: f64, delta: f64) -> Result<Self, SettingError> {
        require(
            delta > 0.0 && delta < 0.5,
            "0 < delta < 0.5",
            format_args!("delta is {delta}"),
        )?;
        Ok(Self::new(gamma0, lambda0, 0.5 + delta / 2.0, 0.5 - delta))
    }

    /// Sets [`r`](Self::r).
    #[must_use]
    pub fn average_power(self, r: f64) -> Self {
        Self { r, ..self }
    }

    /// Sets [`offset`](Self::offset).
    #[must_use]
    pub fn offset(self, offset: f64) -> Self {
        Self { offset, ..self }
    }

    /// Checks the conditions of Theorem 1, for an `h` of strong convexity `mu` and a mirror map
    /// whose gradient has the Lipschitz constant `smoothness` (1 if it is Euclidean).
    pub fn check(&self, mu: f64, smoothness: f64) -> Result<(), SettingError> {
        let Self {
            gamma0,
            lambda0,
            a,
            b,
            r,
            offset,
        } = *self;
        require(
            is_positive(gamma0),
            "a finite gamma0 > 0",
            format_args!("gamma0 is {gamma0}"),
        )?;
        require(
            is_positive(lambda0),
            "a finite lambda0 > 0",
            format_args!("lambda0 is {lambda0}"),
        )?;
        require(
            is_positive(mu),
            "a finite mu > 0",
            format_args!("mu is {mu}"),
        )?;
        require(
            a > b && b > 0.0,
            "a > b > 0",
            format_args!("a is {a} and b is {b}"),
        )?;
        require(a > 0.5, "a > 0.5", format_args!("a is {a}"))?;
        require(
            a + b < 1.0,
            "a + b < 1",
            format_args!("a is {a} and b is {b}"),
        )?;
        // Theorem 1 also needs a·r ≤ 1, which follows. The floor keeps the weights within floating
        // point.
        require(
            (-1000.0..1.0).contains(&r),
            "an average power r < 1 (and r ≥ -1000)",
            format_args!("r is {r}"),
        )?;
        require(
            offset >= 1.0 && offset.is_finite(),
            "a finite offset ≥ 1",
            format_args!("it is {offset}"),
        )?;
        require(
            // Two of the paper's own settings lie on the bound, so rounding must not refuse them.
            gamma0 * lambda0 * mu <= smoothness * (1.0 + 1e-12),
            "gamma0 * lambda0 ≤ L/mu, where L is 1 for Euclidean steps",
            format_args!(
                "gamma0 * lambda0 is {} and L/mu is {}",
                gamma0 * lambda0,
                smoothness / mu
            ),
        )
    }

    /// `γ_k`
    pub fn gamma(&self, step: f64) -> f64 {
        self.gamma0 * (1.0 + step / self.offset).powf(-self.a)
    }

    /// `λ_k`
    pub fn lambda(&self, step: f64) -> f64 {
        self.lambda0 * (1.0 + step / self.offset).powf(-self.b)
    }

    /// The weight in the average of iterate `step`, over that of iterate `base`. Unlike `γ^r`, it
    /// cannot overflow.
    #[doc(hidden)]
    pub fn weight_ratio(&self, step: f64, base: f64) -> f64 {
        ((step + self.offset) / (base + self.offset)).powf(-self.a * self.r)
    }
}
