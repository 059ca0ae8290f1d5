//! The state of a serial run: how it starts, is read, and is restored. `step.rs` advances it.

use super::anchor::Anchor;
use super::problem::{Lane, MAX_LANES, Problem};
use super::row_margins::RowMargins;
use super::simd::Isa;
use super::slots::{FROZEN, Slots};
use super::window::Window;

/// With the slots, all that a run needs to go on.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    /// The steps taken.
    pub step: u64,
    /// The first step of the open window.
    pub window_start: u64,
    /// `S/η` at the start of the window.
    pub total_weight: f64,
    /// One for each lane.
    pub intercepts: [f32; MAX_LANES],
    /// The `c` of the intercepts.
    pub intercept_sums: [f32; MAX_LANES],
}

/// The weights of one classifier.
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    /// One for each column.
    pub columns: Vec<f32>,
    /// Not penalised, and not bounded.
    pub intercept: f32,
}

/// A run of the sparse trainer.
pub struct Solver<'a> {
    pub(super) problem: Problem,
    pub(super) lanes: Vec<Lane>,
    /// For each column, `n / rows with it`; empty unless the penalty is sampled.
    pub(super) penalty_shares: &'a [f32],
    /// The mirror map; empty for the Euclidean one.
    pub(super) scales: &'a [f32],
    pub(super) row_margins: Option<RowMargins>,
    /// For each column, a weight for each lane of the vector; empty if all are zero.
    pub(super) prior: Vec<f32>,
    pub(super) anchor: Option<Anchor>,
    pub(super) isa: Isa,
    pub(super) slots: Slots,
    pub(super) window: Window,
    pub(super) position: Position,
    pub(super) scores_are_finite: bool,
    pub(super) has_frozen: bool,
}

impl<'a> Solver<'a> {
    /// Starts at step 0. `problem` must have passed its check, and `lanes` hold 1 to [`MAX_LANES`]
    /// classifiers.
    ///
    /// Fails if there is no memory for the weights.
    pub fn new(
        problem: &Problem,
        lanes: &[Lane],
        penalty_shares: &'a [f32],
        isa: Isa,
    ) -> std::io::Result<Self> {
        assert!((1..=MAX_LANES).contains(&lanes.len()));
        let shares_needed = if problem.sampled_penalty {
            problem.columns
        } else {
            0
        };
        assert_eq!(penalty_shares.len(), shares_needed);
        let mut solver = Self {
            problem: problem.clone(),
            lanes: lanes.to_vec(),
            penalty_shares,
            scales: &[],
            row_margins: None,
            prior: Vec::new(),
            anchor: None,
            isa,
            slots: Slots::new(problem.columns, Self::width(lanes.len()))?,
            window: Window::open(problem, 0, 1.0),
            position: Position {
                step: 0,
                window_start: 0,
                total_weight: 1.0,
                intercepts: [0.0; MAX_LANES],
                intercept_sums: [0.0; MAX_LANES],
            },
            scores_are_finite: true,
            has_frozen: false,
        };
        if problem.x0 != 0.0 {
            let past = solver.window.past_share();
            for (u, c) in solver.slots.columns_mut() {
                for (at, lane) in lanes.iter().enumerate() {
                    u[at] = problem.x0 as f32 / lane.l1_scale;
                    c[at] = u[at] * past;
                }
            }
        }
        Ok(solver)
    }

    /// Takes steps under the diagonal mirror map with these `scales`, one for each column. The
    /// weights and the penalty are then those of the scaled columns. Empty scales change nothing.
    #[must_use]
    pub fn with_scales(self, scales: &'a [f32]) -> Self {
        assert!(scales.is_empty() || scales.len() == self.problem.columns);
        Self { scales, ..self }
    }

    /// Gives each row a margin of its own. Without `row_margins`, it is 1 for all.
    #[must_use]
    pub fn with_row_margins(self, row_margins: Option<RowMargins>) -> Self {
        Self {
            row_margins,
            ..self
        }
    }

    /// Centres a lane's penalty on a prior: these columns' weights, which are for the rows as they are given.
    /// They add to each score, and the solver's own weights are then the distance from them.
    pub fn set_prior(&mut self, lane: usize, weights: impl Iterator<Item = (u32, f32)>) {
        let width = self.slots.width();
        self.prior.resize(self.problem.columns * width, 0.0);
        for (column, weight) in weights {
            self.prior[column as usize * width + lane] = weight;
        }
    }

    /// Holds the scores of one more row near their targets.
    pub fn set_anchor(&mut self, anchor: Anchor) {
        assert!(anchor.interval > 0);
        self.anchor = Some(anchor);
    }

    /// Holds every weight at zero, but those that [`start_from`](Self::start_from) then sets. Only
    /// for a new solver.
    pub fn freeze(&mut self) {
        self.has_frozen = true;
        for (u, c) in self.slots.columns_mut() {
            u.fill(0.0);
            c.fill(FROZEN);
        }
    }

    /// Starts a lane from these columns' weights. Only for a new solver.
    pub fn start_from(
        &mut self,
        lane: usize,
        weights: impl Iterator<Item = (u32, f32)>,
        intercept: f32,
    ) {
        let past = self.window.past_share();
        let l1_scale = self.lanes[lane].l1_scale;
        for (column, weight) in weights {
            let (u, c) = self.slots.column_mut(column);
            u[lane] = weight / l1_scale;
            c[lane] = u[lane] * past;
        }
        self.position.intercepts[lane] = intercept;
        self.position.intercept_sums[lane] = intercept * past;
    }

    /// The vector width that holds `lanes` classifiers. A column takes 8 bytes for each.
    pub fn width(lanes: usize) -> usize {
        if lanes == 1 {
            1
        } else {
            lanes.next_multiple_of(8)
        }
    }

    /// The steps taken.
    pub fn step(&self) -> u64 {
        self.position.step
    }

    /// The steps of the open window. Its end visits every column.
    #[doc(hidden)]
    pub fn steps_per_window(&self) -> u64 {
        self.window.end() - self.position.window_start
    }

    /// The classifiers.
    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// Whether every score so far was finite. It costs nothing; [`is_finite`](Self::is_finite) is
    /// the full test.
    pub fn scores_are_finite(&self) -> bool {
        self.scores_are_finite
    }

    /// Whether every score so far and every weight is finite.
    pub fn is_finite(&self) -> bool {
        self.scores_are_finite
            && all_finite(self.slots.numbers())
            && all_finite(&self.position.intercepts)
            && all_finite(&self.position.intercept_sums)
    }

    /// The paper's `x̄`, for each lane.
    pub fn average(&self) -> Vec<Weights> {
        let now = self.window.at(self.position.step);
        let inverse_mass = 1.0 / (self.window.past_share() + now.tick.mass);
        let weight = |u, c| {
            if c == FROZEN {
                0.0
            } else {
                (c + now.swept(u)) * inverse_mass
            }
        };
        let intercept = |lane: usize| {
            let in_window = self.position.intercepts[lane] * now.tick.mass;
            (self.position.intercept_sums[lane] + in_window) * inverse_mass
        };
        self.read(weight, intercept)
    }

    /// The last iterate, for each lane.
    pub fn last(&self) -> Vec<Weights> {
        let now = self.window.at(self.position.step);
        let weight = |u, _c| now.weight(u);
        let intercept = |lane: usize| self.position.intercepts[lane];
        self.read(weight, intercept)
    }

    /// Each lane's weights, from a column's `u` and `c`, and its intercept, from the lane's number.
    fn read(
        &self,
        weight: impl Fn(f32, f32) -> f32,
        intercept: impl Fn(usize) -> f32,
    ) -> Vec<Weights> {
        // Rounding must not leave the box.
        let bound = self.problem.bound.unwrap_or(f64::INFINITY) as f32;
        let mut all = Vec::with_capacity(self.lanes.len());
        for lane in 0..self.lanes.len() {
            all.push(Weights {
                columns: Vec::with_capacity(self.problem.columns),
                intercept: intercept(lane),
            });
        }
        // A stretch of columns stays in the cache while each lane takes its share of it.
        let width = self.slots.width();
        for stretch in self.slots.numbers().chunks(2 * width * 128) {
            for (at, (weights, lane)) in all.iter_mut().zip(&self.lanes).enumerate() {
                let of_slot = |slot: &[f32]| {
                    (lane.l1_scale * weight(slot[at], slot[width + at])).clamp(-bound, bound)
                };
                weights
                    .columns
                    .extend(stretch.chunks_exact(2 * width).map(of_slot));
            }
        }
        all
    }

    /// The state to store: the position and the slots.
    pub fn state(&self) -> (&Position, &[f32]) {
        (&self.position, self.slots.numbers())
    }

    /// Goes on from a stored state of the same problem. Returns false, and changes nothing, if it
    /// cannot be one.
    #[must_use]
    pub fn restore(&mut self, position: &Position, slots: &[f32]) -> bool {
        let plausible = position.total_weight >= 1.0
            && position.window_start <= position.step
            && position.step < 1 << 62;
        if !plausible || slots.len() != self.slots.numbers().len() {
            return false;
        }
        let window = Window::open(&self.problem, position.window_start, position.total_weight);
        if position.step >= window.end() {
            return false;
        }
        self.slots.numbers_mut().copy_from_slice(slots);
        self.window = window;
        self.position = position.clone();
        true
    }
}

fn all_finite(numbers: &[f32]) -> bool {
    // No early return, so that the loop vectorises.
    let mut finite = true;
    for number in numbers {
        finite &= number.is_finite();
    }
    finite
}
