//! Mirror maps and sets: together, the paper's prox mapping.

use irsmd_solver::SettingError;
use irsmd_solver::error::{is_positive, require};

/// How far outside a set rounding may leave a start.
const SLACK: f64 = 1e-9;

/// For each coordinate, the factor on its steps; none when all are 1.
pub(super) type Rates = Option<Vec<f64>>;

/// The function `ω` whose Bregman distance `D` measures a step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mirror {
    /// `‖x‖²/2`
    Euclidean,
    /// `Σ d_j x_j²/2`, for these `d_j > 0`. Coordinate `j` takes steps of `γ/d_j`.
    Diagonal(Vec<f64>),
    /// `Σ (x_j + ε) ln(x_j + ε)`, on the simplex, with subgradient steps. The `ε` gives the
    /// Lipschitz gradient, `1/ε`, that the paper needs and plain entropy lacks.
    Entropy {
        /// `ε > 0`
        smoothing: f64,
    },
}

/// The closed convex set `X`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Set {
    /// No constraint. The theorems assume a bounded set, so they hold here only while the iterates
    /// stay bounded.
    Whole,
    /// Each coordinate between its bounds, which may be infinite.
    Box {
        /// One for each coordinate.
        lower: Vec<f64>,
        /// One for each coordinate.
        upper: Vec<f64>,
    },
    /// `‖x‖₂ ≤ radius`
    Ball {
        /// Above 0.
        radius: f64,
    },
    /// `x ≥ 0` and `Σ x_j = 1`.
    Simplex,
    /// Consecutive runs of coordinates, each with its length and its own set.
    Product(Vec<(usize, Set)>),
}

impl Mirror {
    pub(super) fn check(
        &self,
        dimension: usize,
        set: &Set,
        has_prox: bool,
    ) -> Result<(), SettingError> {
        match self {
            Self::Euclidean => Ok(()),
            Self::Diagonal(weights) => {
                let usable = weights
                    .iter()
                    .filter(|&&weight| is_positive(weight))
                    .count();
                let fits = weights.len() == dimension && usable == dimension;
                require(
                    fits,
                    "a finite diagonal weight > 0 for each coordinate",
                    format_args!("{usable} of {} are, for {dimension}", weights.len()),
                )
            }
            &Self::Entropy { smoothing } => {
                require(
                    is_positive(smoothing),
                    "a finite smoothing > 0",
                    format_args!("it is {smoothing}"),
                )?;
                require(
                    *set == Set::Simplex,
                    "the simplex under the entropy",
                    format_args!("the set is another"),
                )?;
                require(
                    !has_prox,
                    "subgradient steps under the entropy",
                    format_args!("a term gives its prox"),
                )
            }
        }
    }

    /// `L_ω`
    pub(super) fn smoothness(&self) -> f64 {
        match self {
            Self::Euclidean => 1.0,
            Self::Diagonal(weights) => weights.iter().copied().fold(0.0, f64::max),
            Self::Entropy { smoothing } => smoothing.recip(),
        }
    }

    pub(super) fn rates(&self) -> Rates {
        let Self::Diagonal(weights) = self else {
            return None;
        };
        Some(weights.iter().map(|weight| weight.recip()).collect())
    }

    /// The step without the set. Under the entropy it gives `x + ε` up to a factor, which `project`
    /// finds.
    pub(super) fn descend(&self, x: &mut [f64], direction: &[f64], rates: &Rates) {
        let moves = x.iter_mut().zip(direction);
        if let Self::Entropy { smoothing } = self {
            let least = direction.iter().copied().fold(f64::INFINITY, f64::min);
            for (x, step) in moves {
                *x = (*x + smoothing) * (least - step).exp();
            }
        } else if let Some(rates) = rates {
            for ((x, step), rate) in moves.zip(rates) {
                *x -= rate * step;
            }
        } else {
            for (x, step) in moves {
                *x -= step;
            }
        }
    }

    /// The nearest point of `set`, by this map's distance.
    pub(super) fn project(&self, x: &mut [f64], set: &Set, rates: &Rates) {
        match *self {
            Self::Entropy { smoothing } => onto_simplex(x, |_, x| (-smoothing, x)),
            _ => set.project(x, rates.as_deref()),
        }
    }
}

impl Set {
    /// The box `[lower, upper]` in each of `dimension` coordinates.
    pub fn cube(dimension: usize, lower: f64, upper: f64) -> Self {
        Self::Box {
            lower: vec![lower; dimension],
            upper: vec![upper; dimension],
        }
    }

    pub(super) fn check(&self, x0: &[f64]) -> Result<(), SettingError> {
        let finite = !x0.is_empty() && x0.iter().all(|x| x.is_finite());
        require(
            finite,
            "a finite start",
            format_args!("it is empty, infinite or NaN"),
        )?;
        require(
            self.contains(x0),
            "a start x0 in the set, and of its dimension",
            format_args!("it is not"),
        )
    }

    fn contains(&self, mut x: &[f64]) -> bool {
        match self {
            Self::Whole => true,
            Self::Box { lower, upper } => {
                let is_within = |at: usize| {
                    lower[at] <= upper[at]
                        && (lower[at] - SLACK..=upper[at] + SLACK).contains(&x[at])
                };
                lower.len() == x.len() && upper.len() == x.len() && (0..x.len()).all(is_within)
            }
            &Self::Ball { radius } => {
                radius > 0.0
                    && x.iter().map(|x| x * x).sum::<f64>().sqrt() <= radius * (1.0 + SLACK)
            }
            Self::Simplex => {
                x.iter().all(|&x| x >= -SLACK) && (x.iter().sum::<f64>() - 1.0).abs() <= SLACK
            }
            Self::Product(parts) => {
                for (length, set) in parts {
                    let Some(part) = x.split_off(..*length) else {
                        return false;
                    };
                    if !set.contains(part) {
                        return false;
                    }
                }
                x.is_empty()
            }
        }
    }

    /// `argmin_{z ∈ X} Σ (z_j − x_j)²/rate_j`
    fn project(&self, x: &mut [f64], rates: Option<&[f64]>) {
        let rate = |at: usize| rates.map_or(1.0, |rates| rates[at]);
        match self {
            Self::Whole => {}
            Self::Box { lower, upper } => {
                // Written so that a NaN stays, and is noticed.
                let clip = |x: f64, lower: f64, upper: f64| {
                    let raised = if x < lower { lower } else { x };
                    if raised > upper { upper } else { raised }
                };
                for ((x, &lower), &upper) in x.iter_mut().zip(lower).zip(upper) {
                    *x = clip(*x, lower, upper);
                }
            }
            &Self::Ball { radius } => onto_ball(x, radius, rate),
            Self::Simplex => onto_simplex(x, |at, x| (x, rate(at))),
            Self::Product(parts) => {
                let mut start = 0;
                for (length, set) in parts {
                    set.project(
                        &mut x[start..start + length],
                        rates.map(|rates| &rates[start..start + length]),
                    );
                    start += length;
                }
            }
        }
    }
}

/// `z_j = x_j/(1 + ν·rate_j)`, with Newton's method on `1/‖z‖ = 1/radius`, which rises to `ν` from
/// below.
fn onto_ball(x: &mut [f64], radius: f64, rate: impl Fn(usize) -> f64) {
    const MAX_ITERATIONS: usize = 100;
    let mut multiplier = 0.0;
    for _ in 0..MAX_ITERATIONS {
        let mut squares = 0.0;
        let mut slope = 0.0;
        for (at, x) in x.iter().enumerate() {
            let divisor = 1.0 + multiplier * rate(at);
            squares += (x / divisor).powi(2);
            slope += (x / divisor).powi(2) * rate(at) / divisor;
        }
        let excess = squares.sqrt() / radius - 1.0;
        if excess <= 1e-14 {
            break;
        }
        multiplier += excess * squares / slope;
    }
    for (at, x) in x.iter_mut().enumerate() {
        *x /= 1.0 + multiplier * rate(at);
    }
}

/// Sets `x_j = max(0, base_j + t·slope_j)`, with the `t` that makes the sum 1. `line` gives the
/// base and the slope.
///
/// Solving for the coordinates that are still positive only ever drops more of them (Michelot's
/// method).
fn onto_simplex(x: &mut [f64], line: impl Fn(usize, f64) -> (f64, f64)) {
    let mut t: Option<f64> = None;
    let mut last_count = None;
    loop {
        let mut count = 0_usize;
        let mut bases = 0.0;
        let mut slopes = 0.0;
        for (at, &x) in x.iter().enumerate() {
            let (base, slope) = line(at, x);
            if t.is_none_or(|t| base + t * slope > 0.0) {
                count += 1;
                bases += base;
                slopes += slope;
            }
        }
        if count == 0 || last_count.is_some_and(|last| count >= last) {
            break;
        }
        t = Some((1.0 - bases) / slopes);
        last_count = Some(count);
    }
    for (at, x) in x.iter_mut().enumerate() {
        let (base, slope) = line(at, *x);
        let value = base + t.unwrap_or(0.0) * slope;
        *x = if value < 0.0 { 0.0 } else { value };
    }
}
