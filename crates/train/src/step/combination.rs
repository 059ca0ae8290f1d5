//! Combines the parts' changes after a round, takes the penalty's prox, and keeps the average. The
//! cores of one machine and Spark's executors both go through it.
//!
//! A mean of the changes would starve rare columns, which one part alone sees. A sum would
//! overshoot in common ones, which every part settles by itself. If one part closes the share
//! `a/(1 + a)` of a column's gap, then `P` parts in turn would close `Pa/(1 + Pa)`. So the sum is
//! multiplied by `(1 + a)/(1 + Pa)`, where `a` follows from the column's curvature.

use std::ops::Range;

use irsmd_constants::TABLE;
use irsmd_solver::lazy::{Problem, Weights};
use rayon::prelude::*;

/// Past this, the sum is a plain mean already.
const MAX_COUPLING: f64 = 1e4;
/// So many numbers are combined at a time, in the first-level cache.
const STRETCH: usize = 2048;
/// The most numbers that an iterate may have for a column.
pub(crate) const MAX_WIDTH: usize = STRETCH;

/// What the parts did in a round.
pub(crate) trait Changes: Sync {
    /// Adds the parts' changes of the weights from `first_column` on, which began at `start`.
    fn add_weights(&self, first_column: usize, start: &[f32], sums: &mut [f32]);
    /// Likewise for the intercepts.
    fn add_intercepts(&self, start: &[f32], sums: &mut [f32]);
}

/// Where a run in rounds stands between two of them.
#[derive(Clone, Debug)]
pub(crate) struct Iterates {
    /// `width` numbers for each column, then as many for the intercept.
    pub iterate: Vec<f32>,
    /// Likewise.
    pub average: Vec<f32>,
    /// The weights of the average so far, over that of its latest iterate.
    pub total_weight: f64,
    /// How many entries of a row are taken to move with each one.
    pub coupling: f64,
    /// The steps of the rounds so far.
    pub step: u64,
}

impl Iterates {
    /// Columns moved together more than was assumed, so later sums are nearer to a plain mean.
    pub(crate) fn take_more_care(&mut self) {
        self.coupling = (TABLE.setback_coupling * self.coupling).min(MAX_COUPLING);
    }
}

pub(crate) struct Combination {
    problem: Problem,
    pub lanes: usize,
    /// The numbers that a column has in an iterate.
    pub width: usize,
    /// For each column, the mean of its squared entry over the rows.
    curvatures: Vec<f32>,
    /// `ρ²`
    squared_norm: f64,
    parts: f64,
}

impl Combination {
    /// For iterates of this `width`. Unequal `parts` count as so many of the largest.
    pub(crate) fn new(
        problem: &Problem,
        lanes: usize,
        width: usize,
        curvatures: Vec<f32>,
        parts: f64,
    ) -> Self {
        let squared_norm = curvatures.iter().copied().map(f64::from).sum();
        Self {
            problem: problem.clone(),
            lanes,
            width,
            curvatures,
            squared_norm,
            parts,
        }
    }

    /// Before the first round, for rows of so many entries. Without `intercepts`, they start at 0.
    pub(crate) fn start(&self, row_length: f64, intercepts: Option<&[f32]>) -> Iterates {
        let numbers = (self.curvatures.len() + 1) * self.width;
        let mut iterate = vec![0.0; numbers];
        if let Some(intercepts) = intercepts {
            iterate[numbers - self.width..][..self.lanes].copy_from_slice(intercepts);
        }
        Iterates {
            iterate,
            average: vec![0.0; numbers],
            total_weight: 0.0,
            coupling: (TABLE.coupling * row_length).max(TABLE.least_coupling),
            step: 0,
        }
    }

    /// The step size that all parts use in the round of these `steps`.
    pub(crate) fn gamma(&self, steps: &Range<u64>) -> f64 {
        self.problem.schedule.gamma(middle(steps))
    }

    /// Ends the round of these `steps`, whose parts took steps of size `gamma`.
    pub(crate) fn combine(
        &self,
        iterates: &mut Iterates,
        steps: Range<u64>,
        gamma: f64,
        changes: &dyn Changes,
    ) {
        let schedule = &self.problem.schedule;
        let count = (steps.end - steps.start) as f64;
        let implicit_gamma = gamma / (1.0 + 2.0 * gamma * self.squared_norm);
        // Each iterate counts for its round's steps, times `γ^r`.
        let fading = (schedule.gamma(steps.start as f64) / schedule.gamma(steps.end as f64))
            .powf(schedule.r);
        iterates.total_weight = iterates.total_weight * fading + count;
        iterates.step = steps.end;
        let rule = Rule {
            rate: (iterates.coupling * implicit_gamma * count / self.parts) as f32,
            parts: self.parts as f32,
            shrink: (gamma * schedule.lambda(middle(&steps)) * count) as f32,
            mu: self.problem.mu as f32,
            share_of_average: (count / iterates.total_weight) as f32,
        };

        let weights = self.curvatures.len() * self.width;
        let (iterate, intercepts) = iterates.iterate.split_at_mut(weights);
        let (average, mean_intercepts) = iterates.average.split_at_mut(weights);
        let stretch_columns = STRETCH / self.width;
        let stretches = iterate
            .par_chunks_mut(stretch_columns * self.width)
            .zip(average.par_chunks_mut(stretch_columns * self.width));
        stretches
            .enumerate()
            .with_min_len(8)
            .for_each(|(number, (iterate, average))| {
                let first_column = number * stretch_columns;
                let mut sums = [0.0; STRETCH];
                let sums = &mut sums[..iterate.len()];
                changes.add_weights(first_column, iterate, sums);
                let curvatures = &self.curvatures[first_column..];
                // A width that the compiler knows makes the loop faster.
                match self.width {
                    1 => rule.apply(1, curvatures, sums, iterate, average),
                    8 => rule.apply(8, curvatures, sums, iterate, average),
                    width => rule.apply(width, curvatures, sums, iterate, average),
                }
            });

        let mut sums = vec![0.0; self.width];
        changes.add_intercepts(intercepts, &mut sums);
        let curvatures = vec![self.problem.intercept_rate as f32; self.width];
        Rule {
            shrink: 0.0,
            ..rule
        }
        .apply(1, &curvatures, &sums, intercepts, mean_intercepts);
    }

    /// The average of one lane.
    pub(crate) fn average(&self, iterates: &Iterates, lane: usize) -> Weights {
        let mut columns: Vec<f32> = iterates.average[lane..]
            .iter()
            .step_by(self.width)
            .copied()
            .collect();
        let intercept = columns.pop().unwrap_or_default();
        Weights { columns, intercept }
    }
}

fn middle(steps: &Range<u64>) -> f64 {
    (steps.start + steps.end) as f64 / 2.0
}

/// The constants of one round.
#[derive(Clone, Copy)]
struct Rule {
    /// `a` over the column's curvature.
    rate: f32,
    parts: f32,
    /// `Σ γλ`
    shrink: f32,
    mu: f32,
    share_of_average: f32,
}

impl Rule {
    #[inline(always)]
    fn apply(
        self,
        width: usize,
        curvatures: &[f32],
        sums: &[f32],
        iterate: &mut [f32],
        average: &mut [f32],
    ) {
        let columns = iterate
            .chunks_exact_mut(width)
            .zip(average.chunks_exact_mut(width));
        let given = sums.chunks_exact(width).zip(curvatures);
        for ((x, mean), (sums, curvature)) in columns.zip(given) {
            let a = self.rate * curvature;
            let damping = 1.0 / (1.0 + self.parts * a);
            // A column that settles within the round also undoes most of the round's shrinking.
            let threshold = self.shrink * damping;
            let decay = 1.0 / (1.0 + threshold * self.mu);
            for lane in 0..width {
                let moved = x[lane] + sums[lane] * (1.0 + a) * damping;
                // Comparisons, and not `clamp`, so that the loop vectorises and a NaN stays one.
                let raised = if moved > -threshold {
                    moved
                } else {
                    -threshold
                };
                let within = if raised < threshold {
                    raised
                } else {
                    threshold
                };
                x[lane] = (moved - within) * decay;
                mean[lane] += (x[lane] - mean[lane]) * self.share_of_average;
            }
        }
    }
}
