//! The settings that come from the data. `docs/method.md` gives the reasons.

use irsmd_model::Task;
use irsmd_solver::lazy::Problem;
use irsmd_solver::{Loss, Schedule};

use crate::fault::Result;
use crate::settings::{Penalty, Settings};

pub(crate) const SEED: u64 = 1;
pub(crate) const DELTA: f64 = 0.1;
const AVERAGE_POWER: f64 = -3.0;
/// A run of the default length is this many offsets long, so its step size falls to about a third.
const STEPS_AN_OFFSET: f64 = 8.0;

/// What the defaults need to know of the rows.
pub(crate) struct Shape {
    pub rows: f64,
    pub columns: usize,
    pub entries: f64,
    /// `ρ²`
    pub squared_norm: f64,
}

/// The defaults, in units that do not depend on the data: `n` is the number of rows, and `ρ²` their
/// mean squared norm.
pub(crate) struct Defaults {
    epochs: f64,
    min_steps: f64,
    /// `γ·ρ²` at the end of a run of the default length.
    last_gamma: f64,
    /// `λ·n/ρ` at that point: the strength of `‖x‖₁`.
    l1: f64,
    /// `λ·μ·n/ρ²` at that point: the strength of `‖x‖²/2`.
    l2: f64,
    /// The intercept's rate over `ρ²`.
    intercept_rate: f64,
    pub tail: f64,
}

impl Defaults {
    pub(crate) fn of(task: Task, loss: Loss, rows: f64, classifiers: usize) -> Self {
        // A flatter loss takes longer steps, and is balanced by a weaker penalty.
        let (last_gamma, penalty) = match loss {
            Loss::Hinge => (0.6, 0.8),
            Loss::Logistic => (2.5, 0.35),
            _ => (0.3, 1.0),
        };
        let (l1, tail) = match task {
            // Rare labels have few rows of their own, and the many small weights that result are
            // cut more boldly.
            Task::Multilabel { .. } => (0.07, 4e-3),
            // The scores of the classes must compare, which needs more of the weights.
            Task::Multiclass => (
                (rows / classifiers as f64 / 40_000.0).clamp(0.035, 0.25),
                1.5e-3,
            ),
            // Few rows cannot show which columns matter, and their model is small anyway.
            Task::TwoClasses | Task::OneAgainstRest => {
                (0.25 * (rows / 20_000.0).sqrt().clamp(0.2, 1.0), 1.5e-3)
            }
        };
        Self {
            epochs: 4.0,
            // A small file is trained for longer, since that costs little.
            min_steps: 200_000.0 / (classifiers as f64).sqrt(),
            last_gamma,
            l1: l1 * penalty,
            l2: 0.4 * penalty,
            intercept_rate: 0.01,
            tail,
        }
    }

    /// The default length.
    pub(crate) fn steps(&self, rows: f64) -> f64 {
        (self.epochs * rows).max(self.min_steps)
    }

    /// The checked problem, with a schedule that reaches the default step size and penalty after
    /// `steps`.
    pub(crate) fn problem(
        &self,
        &Shape {
            rows,
            columns,
            entries,
            squared_norm,
        }: &Shape,
        steps: f64,
        given: &Settings,
    ) -> Result<Problem> {
        let norm = squared_norm.sqrt();
        let mu = given.mu.unwrap_or(rounded(self.l2 / self.l1 * norm));
        let mut schedule = Schedule::with_delta(1.0, 1.0, given.delta.unwrap_or(DELTA))?
            .average_power(given.average_power.unwrap_or(AVERAGE_POWER))
            .offset(if given.is_paper() {
                1.0
            } else {
                (steps / STEPS_AN_OFFSET).round().max(1.0)
            });
        let gamma0 = rounded(self.last_gamma / squared_norm / schedule.gamma(steps));
        let lambda0 = rounded(self.l1 * norm / rows / schedule.lambda(steps));
        // What the data chooses gives way to what the user chose, so that γ₀λ₀μ ≤ 1.
        schedule.gamma0 = given.gamma0.unwrap_or(
            given
                .lambda0
                .map_or(gamma0, |lambda0| gamma0.min(1.0 / (lambda0 * mu).abs())),
        );
        schedule.lambda0 = given
            .lambda0
            .unwrap_or(lambda0.min(1.0 / (schedule.gamma0 * mu).abs()));

        let intercept_rate = if given.is_paper() {
            1.0
        } else {
            self.intercept_rate * squared_norm
        };
        let problem = Problem {
            columns,
            loss: given.loss.unwrap_or_default(),
            mu,
            schedule,
            x0: given.x0.unwrap_or(0.0),
            bound: given.bound,
            intercept_rate: if given.no_intercept {
                0.0
            } else {
                intercept_rate
            },
            sampled_penalty: given.penalty == Some(Penalty::Sampled),
            typical_value: (squared_norm * rows / entries).sqrt(),
        };
        problem.check()?;
        Ok(problem)
    }
}

/// To three digits, so that a printed setting is the exact one.
pub(crate) fn rounded(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}
