//! The paper's Algorithm 1, on any problem: minimise `h(x) = E[H(x, ξ̃)]` among the minimisers of
//! `f(x) = E[F(x, ξ)]`.
//!
//! ```text
//! x_{k+1} = argmin_{z ∈ X}  γ_k ⟨g_F(x_k, ξ_k) + λ_k g_H(x_k, ξ̃_k), z⟩ + D(x_k, z)
//! x̄_{k+1} = (S_k x̄_k + γ_{k+1}^r x_{k+1}) / S_{k+1}
//! ```
//!
//! Of all solutions of `x₁ + x₂ = 2`, the elastic net selects `(1, 1)`:
//!
//! ```
//! use irsmd_solver::Schedule;
//! use irsmd_bilevel::{Bilevel, ElasticNet, LeastSquares, Oracle};
//!
//! let (fit, penalty) = (LeastSquares::new(vec![1.0, 1.0], vec![2.0])?, ElasticNet::new(1.0));
//! let schedule = Schedule::with_delta(0.4, 1.0, 0.1)?.average_power(-2.0);
//! let solution = Bilevel::new(Oracle::subgradient(&fit), Oracle::subgradient(&penalty), schedule)
//!     .solve(&[5.0, -5.0], 200_000)?;
//! assert!(solution.average.iter().all(|x| (x - 1.0).abs() < 0.05));
//! # Ok::<(), irsmd_solver::SettingError>(())
//! ```

mod geometry;
mod oracle;
mod terms;
pub mod two_stage;

use std::ops::ControlFlow;

pub use geometry::{Mirror, Set};
pub use oracle::{Oracle, Prox, Random, Subgradient, Term};
pub use terms::{ElasticNet, LeastSquares};

use irsmd_solver::error::require;
use irsmd_solver::{Schedule, SettingError, Stream};

/// A problem, with the method's settings. By default the steps are Euclidean, in the whole space.
#[must_use]
pub struct Bilevel<'a> {
    inner: Oracle<'a>,
    outer: Oracle<'a>,
    schedule: Schedule,
    mirror: Mirror,
    set: Set,
    seed: u64,
}

/// What the observer sees after each step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The steps taken.
    pub steps: u64,
    /// `x_k`
    pub last: &'a [f64],
    /// `x̄_k`
    pub average: &'a [f64],
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It took all its steps.
    Finished,
    /// The observer asked.
    Observer,
    /// The iterate overflowed. Take a smaller `γ₀`, a prox step or a bounded set.
    NotFinite,
}

/// The end of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// `x̄_N`, the method's answer.
    pub average: Vec<f64>,
    /// `x_N`
    pub last: Vec<f64>,
    /// The steps taken.
    pub steps: u64,
    /// Why it ended.
    pub stop: Stop,
}

impl<'a> Bilevel<'a> {
    /// `inner` is `F`, whose minimisers are wanted; `outer` is `H`, which selects among them.
    pub fn new(inner: Oracle<'a>, outer: Oracle<'a>, schedule: Schedule) -> Self {
        Self {
            inner,
            outer,
            schedule,
            mirror: Mirror::Euclidean,
            set: Set::Whole,
            seed: 1,
        }
    }

    /// Sets the mirror map.
    pub fn mirror(self, mirror: Mirror) -> Self {
        Self { mirror, ..self }
    }

    /// Sets `X`.
    pub fn set(self, set: Set) -> Self {
        Self { set, ..self }
    }

    /// Chooses the samples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Takes `steps` steps from `x0`. Fails at once if a condition of Theorem 1 is broken.
    pub fn solve(&self, x0: &[f64], steps: u64) -> Result<Solution, SettingError> {
        self.solve_observed(x0, steps, |_| ControlFlow::Continue(()))
    }

    /// As [`solve`](Self::solve), with an `observer` that sees each step and may stop the run.
    pub fn solve_observed(
        &self,
        x0: &[f64],
        steps: u64,
        mut observer: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Solution, SettingError> {
        /// Looking at every step would cost as much as a cheap step itself.
        const STEPS_A_FINITE_CHECK: u64 = 64;
        self.check(x0)?;
        let Self {
            inner,
            outer,
            schedule,
            mirror,
            set,
            ..
        } = self;
        let mut xi = Random::of(Stream::Loss, self.seed);
        let mut xi_tilde = Random::of(Stream::Penalty, self.seed);
        let mut x = x0.to_vec();
        let mut average = x0.to_vec();
        let mut direction = vec![0.0; x0.len()];
        let rates = mirror.rates();
        // `S_k/γ_k^r`
        let mut total_weight = 1.0;
        let mut taken = 0;
        let mut stop = Stop::Finished;

        while taken < steps {
            let k = taken as f64;
            let gamma = schedule.gamma(k);
            let lambda = schedule.lambda(k);

            // The prox mapping, which gives `x_{k+1}`.
            if !(inner.is_prox() && outer.is_prox()) {
                direction.fill(0.0);
                inner.add_subgradient(&x, &mut xi, gamma, &mut direction);
                outer.add_subgradient(&x, &mut xi_tilde, gamma * lambda, &mut direction);
                mirror.descend(&mut x, &direction, &rates);
            }
            inner.apply_prox(&mut x, &mut xi, gamma, &rates);
            outer.apply_prox(&mut x, &mut xi_tilde, gamma * lambda, &rates);
            mirror.project(&mut x, set, &rates);

            // The weighted average, which gives `x̄_{k+1}`.
            total_weight = total_weight * schedule.weight_ratio(k, k + 1.0) + 1.0;
            let share = total_weight.recip();
            for (mean, x) in average.iter_mut().zip(&x) {
                *mean += share * (x - *mean);
            }
            taken += 1;

            let is_check_due = taken % STEPS_A_FINITE_CHECK == 0 || taken == steps;
            if is_check_due && !average.iter().all(|x| x.is_finite()) {
                stop = Stop::NotFinite;
                break;
            }
            let progress = Progress {
                steps: taken,
                last: &x,
                average: &average,
            };
            if observer(progress).is_break() {
                stop = Stop::Observer;
                break;
            }
        }
        Ok(Solution {
            average,
            last: x,
            steps: taken,
            stop,
        })
    }

    fn check(&self, x0: &[f64]) -> Result<(), SettingError> {
        let dimension = x0.len();
        for oracle in [&self.inner, &self.outer] {
            let Some(wanted) = oracle.dimension else {
                continue;
            };
            require(
                wanted == dimension,
                "a start of the terms' dimension",
                format_args!("it has {dimension} and not {wanted}"),
            )?;
        }
        self.set.check(x0)?;
        self.mirror.check(
            dimension,
            &self.set,
            self.inner.is_prox() || self.outer.is_prox(),
        )?;
        self.schedule
            .check(self.outer.strong_convexity, self.mirror.smoothness())
    }
}
