//! The sparse trainer: linear classifiers under the elastic net `h(x) = ‖x‖₁ + (μ/2)‖x‖²`.
//!
//! ```text
//! x_{k+1} = clip( soft(x_k − γ_k g_F(x_k, ξ_k), γ_k λ_k) / (1 + γ_k λ_k μ) )
//! ```
//!
//! A step costs only the entries of its row. A column keeps two numbers, `u` and `c`; all columns
//! share a clock ([`window`]) with a scale `s`, a threshold `T` and the running sum
//! `A = Σ η_t s_t`. Then
//!
//! ```text
//! x = s·w,   Σ η_t x_t = c + w·A + P(m),   where m = clamp(u, −T, T) and w = u − m
//! ```
//!
//! and `P` is the area that a weight swept on its way to zero. A write changes `u`, and changes `c`
//! so that the sum stays. At the end of a window the clock is folded into the columns, and starts
//! again.
//!
//! Up to [`MAX_LANES`] classifiers share the rows and the clock, each in a vector lane.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `problem` | rows, lanes, and what all lanes share |
//! | `row_margins` | a margin for each row |
//! | `anchor` | a row whose scores must stay |
//! | `scaled` | the diagonal mirror map |
//! | `lane_settings` | the lanes as vectors, and their step lengths |
//! | `slots` | the memory of the columns |
//! | `simd` | vectors for each instruction set, the choice of one, and prefetching |
//! | `window` | the clock |
//! | `kernel` | the two passes over a row, in vectors |
//! | `scalar` | the writes that the kernels leave out |
//! | `fold` | folding the clock into the columns |
//! | `solver` | the state of a serial run |
//! | `step` | its main loop |
//! | `part` | the loop of one part in a round |

mod anchor;
mod fold;
mod kernel;
mod lane_settings;
mod part;
mod problem;
mod row_margins;
mod scalar;
mod scaled;
mod simd;
mod slots;
mod solver;
mod step;
mod window;

pub use anchor::Anchor;
pub use part::{Part, SeenLoss};
pub use problem::{Example, Lane, MAX_LANES, Problem};
pub use row_margins::RowMargins;
pub use scaled::scaled_value;
pub use simd::{Isa, Prefetcher};
pub use solver::{Position, Solver, Weights};
