//! Iterative regularized stochastic mirror descent (IR-SMD), after Amini and Yousefian, *An
//! iterative regularized mirror descent method for ill-posed nondifferentiable stochastic
//! optimization*.
//!
//! Among the minimisers of `f(x) = E[F(x, ξ)]`, the method finds the one that minimises
//! `h(x) = E[H(x, ξ)]`. This crate opens no file and prints nothing.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `error` | a setting outside the conditions of the method |
//! | `sampling`, `schedule` | which row each step takes, and `γ` and `λ` |
//! | `lazy` | the sparse trainer of linear classifiers |

#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod lazy;
mod sampling;
mod schedule;

pub use error::SettingError;
#[doc(hidden)]
pub use irsmd_loss::Link;
pub use irsmd_loss::Loss;
#[doc(hidden)]
pub use sampling::{Order, Sampler, Stream};
pub use schedule::Schedule;

/// `argmin_z threshold·|z| + (z − x)²/2`: moves `x` toward zero by `threshold`, and stops there.
#[inline]
#[doc(hidden)]
pub fn soft(x: f64, threshold: f64) -> f64 {
    // Comparisons, and not `max` and `min`, whose care for NaN slows a loop several times.
    let raised = if x > -threshold { x } else { -threshold };
    x - if raised < threshold {
        raised
    } else {
        threshold
    }
}
