//! One part's share of a round: loss steps of one size from a given iterate.
//!
//! The penalty and the average belong to whoever combines the parts. So there is no clock here, and
//! a column keeps only its weight. An iterate has `width` numbers for each column, then as many for
//! the intercept.

use std::io;

use super::kernel::{LanesPart, PartKernel, SinglePart};
use super::lane_settings::{LaneSettings, lane_steps};
use super::problem::{Example, Lane, MAX_LANES, Problem};
use super::row_margins::RowMargins;
use super::simd::{Eight, Isa, Prefetcher, Vector, VectorJob};
use super::slots::Slots;
use super::solver::Solver;
use crate::Loss;

/// The loss that the rows had when they were drawn, over all lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SeenLoss {
    /// The sum over the rows.
    pub sum: f64,
    /// The sum of each row's square.
    pub squares: f64,
}

/// Takes the loss steps of up to [`MAX_LANES`] classifiers.
pub struct Part<'a> {
    loss: Loss,
    intercept_rate: f32,
    lanes: Vec<Lane>,
    /// The mirror map; empty for the Euclidean one.
    scales: &'a [f32],
    row_margins: Option<RowMargins>,
    isa: Isa,
    /// A single classifier keeps a column's weight and its scale side by side, so that one load
    /// gets both. Several keep only the weights, two columns in each slot.
    slots: Slots,
    intercepts: [f32; MAX_LANES],
    seen: SeenLoss,
}

impl<'a> Part<'a> {
    /// Fails if there is no memory for the weights.
    pub fn new(problem: &Problem, lanes: &[Lane], scales: &'a [f32], isa: Isa) -> io::Result<Self> {
        assert!((1..=MAX_LANES).contains(&lanes.len()));
        let slots = match Solver::width(lanes.len()) {
            1 => {
                let mut slots = Slots::new(problem.columns, 1)?;
                for (column, (_, scale)) in slots.columns_mut().enumerate() {
                    scale[0] = scales.get(column).copied().unwrap_or(1.0);
                }
                slots
            }
            width => Slots::new(problem.columns.div_ceil(2), width)?,
        };
        Ok(Self {
            loss: problem.loss,
            intercept_rate: problem.intercept_rate as f32,
            lanes: lanes.to_vec(),
            scales,
            row_margins: None,
            isa,
            slots,
            intercepts: [0.0; MAX_LANES],
            seen: SeenLoss::default(),
        })
    }

    /// Gives each row a margin of its own. Without `row_margins`, it is 1 for all.
    #[must_use]
    pub fn with_row_margins(self, row_margins: Option<RowMargins>) -> Self {
        Self {
            row_margins,
            ..self
        }
    }

    /// The numbers that an iterate has for each column.
    pub fn width(&self) -> usize {
        self.slots.width()
    }

    /// Starts a round.
    pub fn start_from(&mut self, iterate: &[f32]) {
        let width = self.width();
        let (weights, intercepts) = iterate.split_at(iterate.len() - width);
        let numbers = self.slots.numbers_mut();
        if width == 1 {
            for (slot, &weight) in numbers.as_chunks_mut::<2>().0.iter_mut().zip(weights) {
                *slot = [weight, slot[1]];
            }
        } else {
            numbers[..weights.len()].copy_from_slice(weights);
        }
        self.intercepts[..width].copy_from_slice(intercepts);
        self.seen = SeenLoss::default();
    }

    /// Takes a step of size `gamma` for each row.
    pub fn advance(&mut self, rows: &[Example<'_>], gamma: f32) {
        take_part_steps(self.isa, self, rows, gamma);
    }

    /// Adds to `sums` how far the weights from `first_column` on have moved from their `start`.
    pub fn add_changes(&self, first_column: usize, start: &[f32], sums: &mut [f32]) {
        let numbers = self.slots.numbers();
        if self.width() == 1 {
            let slots = &numbers.as_chunks::<2>().0[first_column..];
            for ((sum, start), slot) in sums.iter_mut().zip(start).zip(slots) {
                *sum += slot[0] - start;
            }
        } else {
            let weights = &numbers[first_column * self.width()..];
            for ((sum, start), weight) in sums.iter_mut().zip(start).zip(weights) {
                *sum += weight - start;
            }
        }
    }

    /// One for each number of the width.
    pub fn intercepts(&self) -> &[f32] {
        &self.intercepts[..self.width()]
    }

    /// Since the round started.
    pub fn seen(&self) -> SeenLoss {
        self.seen
    }

    /// PartSteps 2 and 3 of Algorithm 1, without the penalty.
    #[inline(always)]
    fn take_steps<const W: usize, K: PartKernel<W>>(&mut self, rows: &[Example<'_>], gamma: f32) {
        let prefetcher = Prefetcher::beside(size_of_val(self.slots.numbers()));
        let lanes = LaneSettings::<W>::new(&self.lanes);
        let loss = self.loss;
        let row_margins = self.row_margins;
        let mut intercepts: [f32; W] = std::array::from_fn(|lane| self.intercepts[lane]);
        let mut kernel = K::default();
        for (at, row) in rows.iter().enumerate() {
            let (dots, squared_norm) = kernel.dot(&mut self.slots, self.scales, row);
            if let Some(later) = rows.get(at + Prefetcher::AHEAD) {
                prefetcher.fetch(later);
            }
            let wanted_margin = row_margins.map_or(1.0, |margins| margins.of(squared_norm));
            let (targets, weights) = lanes.targets(row, loss);
            let mut scores = [0.0; W];
            let mut any_moves = false;
            for lane in 0..W {
                scores[lane] = dots[lane] + intercepts[lane];
                any_moves |= loss.has_slope(scores[lane], targets[lane], wanted_margin)
                    & (weights[lane] > 0.0);
            }
            if !any_moves {
                continue;
            }
            let steps = lane_steps(
                loss,
                &scores,
                &targets,
                wanted_margin,
                &weights,
                gamma,
                squared_norm + self.intercept_rate,
            );
            let mut row_loss = 0.0;
            for lane in 0..W {
                row_loss +=
                    weights[lane] * loss.shortfall(scores[lane], targets[lane], wanted_margin);
                intercepts[lane] += steps[lane] * self.intercept_rate;
            }
            self.seen.sum += f64::from(row_loss);
            self.seen.squares += f64::from(row_loss).powi(2);
            kernel.add(&mut self.slots, row, &steps);
        }
        self.intercepts[..W].copy_from_slice(&intercepts);
    }
}

/// Runs a part's loop with this instruction set.
fn take_part_steps(isa: Isa, part: &mut Part<'_>, rows: &[Example<'_>], gamma: f32) {
    struct PartSteps<'a, 'b>(&'a mut Part<'b>, &'a [Example<'a>], f32);
    impl VectorJob for PartSteps<'_, '_> {
        #[inline(always)]
        fn run<Narrow: Eight, Wide: Vector>(self) {
            let Self(part, rows, gamma) = self;
            match part.width() {
                1 => part.take_steps::<1, SinglePart<Narrow>>(rows, gamma),
                8 => part.take_steps::<8, LanesPart<Narrow>>(rows, gamma),
                _ => part.take_steps::<16, LanesPart<Wide>>(rows, gamma),
            }
        }
    }
    isa.run(PartSteps(part, rows, gamma));
}
