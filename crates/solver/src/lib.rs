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
//! | `loss`, `sampling`, `schedule` | the losses, which row each step takes, and `γ` and `λ` |
//! | `lazy` | the sparse trainer of linear classifiers |

// Scoring alone leaves some of what it shares with training unused.
#![cfg_attr(not(feature = "full"), allow(dead_code, unused_imports))]

#[cfg(feature = "full")]
#[doc(hidden)]
pub mod error;
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod lazy;
mod loss;
#[cfg(feature = "full")]
mod sampling;
#[cfg(feature = "full")]
mod schedule;

#[cfg(feature = "full")]
pub use error::SettingError;
pub use loss::Loss;
#[cfg(feature = "full")]
#[doc(hidden)]
pub use sampling::{Order, Sampler, Stream};
#[cfg(feature = "full")]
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
