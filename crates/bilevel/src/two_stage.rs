//! Two-stage stochastic programs with finitely many scenarios, in the bilevel form of the paper's
//! Lemma 2.
//!
//! ```text
//! minimise    c(z) + Σ p_i q_i(y_i)
//! subject to  u_l(z) ≤ 0,   t_j(z) + w_ij(y_i) ≤ 0,   z ∈ Z,   y_i ∈ Y
//! ```
//!
//! With `x = (z, y_1, …, y_N)`, `F(x, i)` is the sum of scenario `i`'s violations, and
//! `H(x, i) = c(z) + q_i(y_i)`.

use std::ops::Range;
use std::sync::Arc;

use crate::{Bilevel, Oracle, Random, Set, Subgradient, Term};
use irsmd_solver::error::{is_positive, require};
use irsmd_solver::{Schedule, SettingError};

/// A convex function of one stage's variables.
pub trait Convex: Send + Sync {
    /// The number of variables.
    fn dimension(&self) -> usize;

    /// The value at `x`.
    fn value(&self, x: &[f64]) -> f64;

    /// Adds `scale` times a subgradient at `x` to `sum`.
    fn add_subgradient(&self, x: &[f64], scale: f64, sum: &mut [f64]);

    /// As [`Term::strong_convexity`]. Every cost needs it to be positive.
    fn strong_convexity(&self) -> f64 {
        0.0
    }
}

/// `constant + ⟨slopes, x⟩ + (curvature/2)‖x‖²`
#[derive(Clone, Debug, PartialEq)]
pub struct Quadratic {
    constant: f64,
    slopes: Vec<f64>,
    curvature: f64,
}

impl Quadratic {
    /// A cost, with a `curvature` above 0.
    pub fn new(slopes: Vec<f64>, curvature: f64) -> Self {
        Self {
            constant: 0.0,
            slopes,
            curvature,
        }
    }

    /// A function without curvature.
    pub fn affine(slopes: Vec<f64>, constant: f64) -> Self {
        Self {
            constant,
            slopes,
            curvature: 0.0,
        }
    }
}

impl Convex for Quadratic {
    fn dimension(&self) -> usize {
        self.slopes.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        let terms = x
            .iter()
            .zip(&self.slopes)
            .map(|(x, slope)| x * (slope + self.curvature / 2.0 * x));
        self.constant + terms.sum::<f64>()
    }

    fn add_subgradient(&self, x: &[f64], scale: f64, sum: &mut [f64]) {
        for ((sum, x), slope) in sum.iter_mut().zip(x).zip(&self.slopes) {
            *sum += scale * (slope + self.curvature * x);
        }
    }

    fn strong_convexity(&self) -> f64 {
        self.curvature
    }
}

/// One outcome, with its own cost and constraints on the second stage.
#[must_use]
pub struct Scenario {
    probability: f64,
    cost: Box<dyn Convex>,
    constraints: Vec<[Box<dyn Convex>; 2]>,
}

impl Scenario {
    /// `p_i` and `q_i`.
    pub fn new(probability: f64, cost: impl Convex + 'static) -> Self {
        Self {
            probability,
            cost: Box::new(cost),
            constraints: Vec::new(),
        }
    }

    /// Requires `first_stage(z) + second_stage(y) ≤ 0`.
    pub fn constraint(
        mut self,
        first_stage: impl Convex + 'static,
        second_stage: impl Convex + 'static,
    ) -> Self {
        self.constraints
            .push([Box::new(first_stage), Box::new(second_stage)]);
        self
    }
}

/// Collects the parts of a [`TwoStage`].
#[must_use]
pub struct Builder(Program);

struct Program {
    cost: Box<dyn Convex>,
    sets: [Set; 2],
    constraints: Vec<Box<dyn Convex>>,
    scenarios: Vec<Scenario>,
    /// The running sum of the probabilities.
    cumulative: Vec<f64>,
}

impl Builder {
    /// Requires `constraint(z) ≤ 0`.
    pub fn constraint(mut self, constraint: impl Convex + 'static) -> Self {
        self.0.constraints.push(Box::new(constraint));
        self
    }

    /// Adds a scenario.
    pub fn scenario(mut self, scenario: Scenario) -> Self {
        let so_far = self.0.cumulative.last().copied().unwrap_or(0.0);
        self.0.cumulative.push(so_far + scenario.probability);
        self.0.scenarios.push(scenario);
        self
    }

    /// Checks that the parts fit together. The program must also be feasible, which is not checked.
    pub fn build(self) -> Result<TwoStage, SettingError> {
        let Program {
            cost,
            constraints,
            scenarios,
            cumulative,
            ..
        } = &self.0;
        let total = cumulative.last().copied().unwrap_or(0.0);
        let is_distribution = (total - 1.0).abs() < 1e-9
            && scenarios
                .iter()
                .all(|scenario| is_positive(scenario.probability));
        require(
            is_distribution,
            "scenarios whose probabilities are above 0 and add up to 1",
            format_args!("they add up to {total}"),
        )?;
        let dimensions = [cost.dimension(), scenarios[0].cost.dimension()];
        let fits = |scenario: &Scenario| {
            let pair_fits = |[first, second]: &[Box<dyn Convex>; 2]| {
                [first.dimension(), second.dimension()] == dimensions
            };
            scenario.cost.dimension() == dimensions[1] && scenario.constraints.iter().all(pair_fits)
        };
        let all_fit = scenarios.iter().all(fits)
            && constraints
                .iter()
                .all(|constraint| constraint.dimension() == dimensions[0]);
        require(
            all_fit,
            "each function to have its stage's dimension",
            format_args!("some differ from {dimensions:?}"),
        )?;
        let program = Arc::new(self.0);
        Ok(TwoStage {
            violation: Violation(program.clone()),
            cost: Cost(program),
        })
    }
}

impl Program {
    fn first(&self) -> Range<usize> {
        0..self.cost.dimension()
    }

    fn second(&self, scenario: usize) -> Range<usize> {
        let start = self.cost.dimension();
        let length = self.scenarios[0].cost.dimension();
        start + scenario * length..start + (scenario + 1) * length
    }

    fn dimension(&self) -> usize {
        self.second(self.scenarios.len()).start
    }

    fn draw(&self, random: &mut Random) -> usize {
        let level = random.uniform();
        self.cumulative
            .partition_point(|&sum| sum <= level)
            .min(self.scenarios.len() - 1)
    }
}

/// `F`
struct Violation(Arc<Program>);
/// `H`
struct Cost(Arc<Program>);

impl Term for Violation {
    type Sample = usize;

    fn draw(&self, random: &mut Random) -> usize {
        self.0.draw(random)
    }
}

impl Subgradient for Violation {
    fn add_subgradient(&self, x: &[f64], &scenario: &usize, scale: f64, sum: &mut [f64]) {
        let first = self.0.first();
        let second = self.0.second(scenario);
        let z = &x[first.clone()];
        let y = &x[second.clone()];
        for constraint in &self.0.constraints {
            if constraint.value(z) > 0.0 {
                constraint.add_subgradient(z, scale, &mut sum[first.clone()]);
            }
        }
        for [t, w] in &self.0.scenarios[scenario].constraints {
            if t.value(z) + w.value(y) > 0.0 {
                t.add_subgradient(z, scale, &mut sum[first.clone()]);
                w.add_subgradient(y, scale, &mut sum[second.clone()]);
            }
        }
    }
}

impl Term for Cost {
    type Sample = usize;

    fn draw(&self, random: &mut Random) -> usize {
        self.0.draw(random)
    }

    fn strong_convexity(&self) -> f64 {
        let second = self
            .0
            .scenarios
            .iter()
            .map(|scenario| scenario.probability * scenario.cost.strong_convexity());
        second.fold(self.0.cost.strong_convexity(), f64::min)
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.0.dimension())
    }
}

impl Subgradient for Cost {
    fn add_subgradient(&self, x: &[f64], &scenario: &usize, scale: f64, sum: &mut [f64]) {
        let first = self.0.first();
        self.0
            .cost
            .add_subgradient(&x[first.clone()], scale, &mut sum[first]);
        let second = self.0.second(scenario);
        self.0.scenarios[scenario].cost.add_subgradient(
            &x[second.clone()],
            scale,
            &mut sum[second],
        );
    }
}

/// A checked two-stage program.
pub struct TwoStage {
    violation: Violation,
    cost: Cost,
}

impl TwoStage {
    /// Starts a program from its first-stage cost `c`, the set `Z`, and the set `Y` of every
    /// scenario.
    pub fn builder(cost: impl Convex + 'static, first_set: Set, second_set: Set) -> Builder {
        let sets = [first_set, second_set];
        Builder(Program {
            cost: Box::new(cost),
            sets,
            constraints: Vec::new(),
            scenarios: Vec::new(),
            cumulative: Vec::new(),
        })
    }

    /// The bilevel problem over `Z × Yᴺ`, ready to solve.
    pub fn bilevel(&self, schedule: Schedule) -> Bilevel<'_> {
        let program = &self.cost.0;
        let [first_set, second_set] = &program.sets;
        let mut parts = vec![(program.first().len(), first_set.clone())];
        for scenario in 0..program.scenarios.len() {
            parts.push((program.second(scenario).len(), second_set.clone()));
        }
        Bilevel::new(
            Oracle::subgradient(&self.violation),
            Oracle::subgradient(&self.cost),
            schedule,
        )
        .set(Set::Product(parts))
    }

    /// The length of `x`.
    pub fn dimension(&self) -> usize {
        self.cost.0.dimension()
    }

    /// `z`
    pub fn first_stage<'x>(&self, x: &'x [f64]) -> &'x [f64] {
        &x[self.cost.0.first()]
    }

    /// The `y` of a scenario, counted from 0.
    pub fn second_stage<'x>(&self, x: &'x [f64], scenario: usize) -> &'x [f64] {
        &x[self.cost.0.second(scenario)]
    }

    /// `c(z) + Σ p_i q_i(y_i)`
    pub fn objective(&self, x: &[f64]) -> f64 {
        let scenarios = self.cost.0.scenarios.iter().enumerate();
        let expected: f64 = scenarios
            .map(|(at, it)| it.probability * it.cost.value(self.second_stage(x, at)))
            .sum();
        self.cost.0.cost.value(self.first_stage(x)) + expected
    }

    /// By how much the worst constraint is broken; 0 if all hold.
    pub fn worst_violation(&self, x: &[f64]) -> f64 {
        let program = &self.cost.0;
        let z = self.first_stage(x);
        let mut worst = 0.0_f64;
        for constraint in &program.constraints {
            worst = worst.max(constraint.value(z));
        }
        for (at, scenario) in program.scenarios.iter().enumerate() {
            for [t, w] in &scenario.constraints {
                worst = worst.max(t.value(z) + w.value(self.second_stage(x, at)));
            }
        }
        worst
    }
}
