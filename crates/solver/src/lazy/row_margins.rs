//! A margin for each row, in place of the hinge's 1.
//!
//! ```text
//! c⁴ = (‖a‖²/ρ² + floor) / (1 + floor)      F(x, ξ) = loss(y·score / c)
//! ```
//!
//! A long row's score adds up more terms, and more noise. Under one margin for all, the weights are
//! too large for long rows and too small for short ones.

use serde::{Deserialize, Serialize};

/// `c⁴` stops here, so that a wild entry cannot make it infinite.
const LARGEST_FOURTH_POWER: f32 = 1e4;

/// Asks a wider margin of longer rows. Only for a loss that [has a margin](crate::Loss::has_margin).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowMargins {
    typical_squared_norm: f32,
    floor: f32,
}

impl RowMargins {
    /// A row with the squared norm `ρ²`, under the mirror map, keeps the margin 1.
    /// The `floor` gives an empty row a margin too.
    pub fn new(typical_squared_norm: f32, floor: f32) -> Self {
        Self {
            typical_squared_norm,
            floor,
        }
    }

    /// `ρ²`
    pub fn typical_squared_norm(self) -> f32 {
        self.typical_squared_norm
    }

    /// `c`. Square roots are exact, so it is the same on every machine.
    #[inline(always)]
    pub(super) fn of(self, squared_norm: f32) -> f32 {
        let unit = ((1.0 + self.floor) * self.typical_squared_norm).recip();
        let fourth_power = squared_norm * unit + self.floor / (1.0 + self.floor);
        fourth_power.min(LARGEST_FOURTH_POWER).sqrt().sqrt()
    }
}
