//! The settings that come from the data. `docs/method.md` gives the reasons.

use irsmd_data::{Dataset, Weighting};
use irsmd_model::Task;
use irsmd_solver::lazy::{Problem, RowMargins};
use irsmd_solver::{Loss, Schedule};

use crate::fault::Result;
use crate::rows::RowWeights;
use crate::settings::{MirrorMap, Penalty, Settings};

pub(crate) const SEED: u64 = 1;
pub(crate) const DELTA: f64 = 0.1;
const AVERAGE_POWER: f64 = -3.0;
/// A run of the default length is this many offsets long, so its step size falls to about a third.
const STEPS_AN_OFFSET: f64 = 8.0;

/// What the defaults need to know of the rows.
pub(crate) struct Shape {
    pub rows: f64,
    /// `n`: the rows, with heavy ones counted as their copies.
    pub weighted_rows: f64,
    pub columns: usize,
    /// Whether the rows come from the compact text recipe.
    pub is_compact_text: bool,
    /// Whether each label sees only a shortlist of the rows.
    pub is_shortlisted: bool,
    pub entries: f64,
    /// The mean squared norm of the rows as they are given.
    pub given_squared_norm: f64,
    /// `ρ²`
    pub squared_norm: f64,
}

impl Shape {
    /// Without shortlists. The squared norm is left at 1, until the columns have their scales.
    pub(super) fn of(data: &Dataset, weights: Option<&RowWeights>) -> Self {
        let rows = data.rows() as f64;
        let square = |&norm: &f32| f64::from(norm).powi(2);
        Self {
            rows,
            weighted_rows: weights.map_or(rows, |weights| weights.rows),
            columns: data.features().names.len(),
            entries: data.nonzeros() as f64,
            is_shortlisted: false,
            is_compact_text: data.features().recipe.weighting == Weighting::Compact,
            given_squared_norm: data.column_norms().iter().map(square).sum::<f64>() / rows,
            squared_norm: 1.0,
        }
    }

    /// Whether the solver gets rows of few terms and of many, whose scores differ in size.
    fn has_uneven_rows(&self) -> bool {
        let is_dense = 2.0 * self.entries > self.rows * self.columns as f64;
        // Such rows have been divided by their length.
        let is_normalised = self.is_compact_text || (0.9..1.1).contains(&self.given_squared_norm);
        // A block on a shortlist sees only some of a row's columns, and so not its length.
        !is_dense && !is_normalised && !self.is_shortlisted
    }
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
    has_row_margins: bool,
    pub tail: f64,
    /// Pruning also keeps no more weights than this.
    pub weight_budget: Option<usize>,
}

impl Defaults {
    pub(crate) fn of(task: Task, settings: &Settings, shape: &Shape, classifiers: usize) -> Self {
        let mut defaults = Self::euclidean(task, shape.weighted_rows, classifiers);
        let loss = settings.loss.unwrap_or_default();
        if settings.mirror_map_or_default() == MirrorMap::Diagonal {
            defaults.adapt_to_the_map(task);
            // The map evens out the columns, and margins the rows.
            if loss.has_margin() && shape.has_uneven_rows() {
                defaults.adapt_to_row_margins();
            }
        }
        if shape.is_compact_text {
            defaults.adapt_to_text(task, shape, classifiers);
        }
        if settings.tune {
            defaults.weight_budget = None;
            // Tuning is for accuracy, so it trains for longer and prunes less.
            defaults.epochs = 4.0;
            defaults.last_gamma = 0.3;
            defaults.tail *= 0.02;
        }
        // With few columns the noise of long steps is most of the error, and short ones suffice.
        let steps = defaults.steps(shape.rows);
        defaults.last_gamma = defaults
            .last_gamma
            .min(3.0 * (shape.columns as f64 / steps).sqrt());
        defaults.intercept_rate = defaults.intercept_rate.max(1.0 / shape.columns as f64);
        // A model of few columns is small already, so pruning could only cost it accuracy.
        defaults.tail *= (shape.columns as f64 / 1000.0).min(1.0);
        // A flatter loss takes longer steps, and is balanced by a weaker penalty.
        let (step_factor, penalty_factor) = match loss {
            Loss::Hinge => (2.0, 0.8),
            Loss::Logistic => (25.0 / 3.0, 0.35),
            _ => (1.0, 1.0),
        };
        defaults.last_gamma *= step_factor;
        defaults.l1 *= penalty_factor;
        defaults.l2 *= penalty_factor;
        if shape.is_shortlisted {
            defaults.adapt_to_shortlists();
        }
        defaults
    }

    /// For the squared hinge.
    fn euclidean(task: Task, rows: f64, classifiers: usize) -> Self {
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
            last_gamma: 0.3,
            l1,
            l2: 0.4,
            intercept_rate: 0.01,
            has_row_margins: false,
            tail,
            weight_budget: None,
        }
    }

    /// The map learns rare columns sooner, and gives more of them a weight.
    fn adapt_to_the_map(&mut self, task: Task) {
        self.last_gamma = 0.45;
        self.l1 *= 1.15;
        if task.is_binary() {
            self.epochs = 2.0;
            self.min_steps = 50_000.0;
            self.tail *= 2.8;
        } else {
            self.epochs = 3.0;
        }
    }

    /// Long rows ask for more, which gives more columns a weight.
    fn adapt_to_row_margins(&mut self) {
        self.has_row_margins = true;
        self.l1 *= 1.15;
    }

    /// Chosen by cross-validation on the training rows of ten text sets.
    fn adapt_to_text(&mut self, task: Task, shape: &Shape, classifiers: usize) {
        let rows = shape.weighted_rows;
        // Among many classes, each classifier has few rows of its own to outweigh the penalty.
        self.l2 = 0.4 * (2.0 / classifiers.max(2) as f64).powf(0.2);
        self.last_gamma = 0.35;
        // Steps on short texts cost little.
        self.min_steps *= (150.0 * shape.rows / shape.entries).clamp(1.0, 2.5);
        // A short text says so little that the classes' own rates matter.
        self.intercept_rate = 0.08;
        // Pairs and prefixes are weak alone, so ℓ₁ has to wait until there are many rows.
        if !matches!(task, Task::Multilabel { .. }) {
            let rows_a_class = rows / classifiers.max(2) as f64;
            // Longer texts bring more terms that say nothing.
            let least = (2e-5 * shape.entries / shape.rows).clamp(0.002, 0.02);
            self.l1 = (0.3 * (rows_a_class / 75_000.0).powf(1.25)).clamp(least, 0.3);
            self.tail = 1e-3 + 0.01 * self.l1;
        }
        // Long texts in many classes would spend most weights on the last fraction of a point.
        self.weight_budget = Some((16.0 * rows).max(160_000.0) as usize);
    }

    /// A sampled row stands for many, so its steps are noisier.
    fn adapt_to_shortlists(&mut self) {
        self.last_gamma /= 4.0;
        self.intercept_rate *= 4.0;
        // Each of so many labels has few rows, and much of what they say is in terms seen once.
        self.weight_budget = self.weight_budget.map(|budget| budget * 5 / 2);
    }

    /// Parts that seldom meet each learn the same things, so more `parts` need more steps. Few
    /// iterates make up the average, so the steps must be short, unless many parts even out their
    /// noise.
    pub(crate) fn adapt_to_few_rounds(&mut self, parts: f64) {
        let crowd = (parts / 16.0).sqrt().min(1.0);
        self.epochs *= 1.0 + 2.0 * crowd;
        self.last_gamma *= 0.6 * crowd;
    }

    /// None if every row has the margin 1.
    pub(crate) fn row_margins(&self, shape: &Shape) -> Option<RowMargins> {
        self.has_row_margins
            .then(|| RowMargins::new(shape.squared_norm as f32))
    }

    /// The default length.
    pub(crate) fn steps(&self, rows: f64) -> f64 {
        (self.epochs * rows).max(self.min_steps)
    }

    /// The checked problem, with a schedule that reaches the default step size and penalty after
    /// `steps`.
    pub(crate) fn problem(&self, shape: &Shape, steps: f64, given: &Settings) -> Result<Problem> {
        let squared_norm = shape.squared_norm;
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
        let lambda0 = rounded(self.l1 * norm / shape.weighted_rows / schedule.lambda(steps));
        // What the data chooses gives way to what the user chose, so that γ₀λ₀μ ≤ 1.
        schedule.gamma0 = match (given.gamma0, given.lambda0) {
            (Some(gamma0), _) => gamma0,
            (None, Some(lambda0)) => gamma0.min(1.0 / (lambda0 * mu).abs()),
            (None, None) => gamma0,
        };
        schedule.lambda0 = given
            .lambda0
            .unwrap_or(lambda0.min(1.0 / (schedule.gamma0 * mu).abs()));

        let intercept_rate = if given.is_paper() {
            1.0
        } else {
            self.intercept_rate * squared_norm
        };
        let problem = Problem {
            columns: shape.columns,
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
            typical_value: (squared_norm * shape.rows / shape.entries).sqrt(),
        };
        problem.check()?;
        Ok(problem)
    }
}

/// To three digits, so that a printed setting is the exact one.
pub(crate) fn rounded(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}
