//! The main loop.

use super::kernel::{Eight, Kernel, Prefetcher, squared_norm};
use super::window::Area;
use super::{Example, Lane, Solver, scalar};
use crate::Loss;

/// Takes a step for each row. All lie in the current window.
#[inline(always)]
pub(super) fn take_steps<const W: usize, V: Eight, K: Kernel<W>>(
    solver: &mut Solver<'_>,
    rows: &[Example<'_>],
    penalty_rows: &[Example<'_>],
) {
    let Solver {
        problem, window, ..
    } = solver;
    // The default path gets a copy of the loop from which the compiler drops the rest.
    if window.is_smooth()
        && problem.loss == Loss::SquaredHinge
        && !problem.sampled_penalty
        && problem.bound.is_none()
        && !solver.has_frozen
    {
        step_through::<W, V, K, true>(solver, rows, penalty_rows);
    } else {
        step_through::<W, V, K, false>(solver, rows, penalty_rows);
    }
}

#[inline(always)]
fn step_through<const W: usize, V: Eight, K: Kernel<W>, const PLAIN: bool>(
    solver: &mut Solver<'_>,
    rows: &[Example<'_>],
    penalty_rows: &[Example<'_>],
) {
    let Solver {
        problem,
        window,
        position,
        ..
    } = solver;
    let prefetcher = Prefetcher::beside(size_of_val(solver.slots.numbers()));
    let mut table = solver.slots.table::<W>();
    let lanes = Lanes::<W>::new(&solver.lanes);
    let (loss, intercept_rate) = (
        if PLAIN {
            Loss::SquaredHinge
        } else {
            problem.loss
        },
        problem.intercept_rate as f32,
    );
    let mut intercepts: [f32; W] = std::array::from_fn(|lane| position.intercepts[lane]);
    let mut intercept_sums: [f32; W] = std::array::from_fn(|lane| position.intercept_sums[lane]);
    let mut finite = true;

    for (at, row) in rows.iter().enumerate() {
        let step = position.step + at as u64;
        let now = window.at_with::<V>(step);
        let tick = &now.tick;

        let dots = K::dot(&table, row, tick.threshold);
        // Here, where it overlaps the wait for the score and does not hold up the gather.
        if let Some(later) = rows.get(at + Prefetcher::AHEAD) {
            prefetcher.fetch(later);
        }
        if let Some(next) = rows.get(at + 1) {
            K::expect(&table, next);
        }
        let (signs, weights) = lanes.targets(row);
        let (mut margins, mut any_moves) = ([0.0; W], false);
        for lane in 0..W {
            margins[lane] = signs[lane]
                * (dots[lane] * (tick.scale * lanes.l1_scales[lane]) + intercepts[lane]);
            finite &= margins[lane].is_finite();
            any_moves |= (margins[lane] < loss.flat_from()) & (weights[lane] > 0.0);
        }

        if any_moves {
            let squared_norm = if loss == Loss::SquaredHinge {
                squared_norm::<V>(row) + intercept_rate
            } else {
                0.0
            };
            let mut steps = lane_steps(loss, &margins, &weights, tick.gamma, squared_norm);
            for lane in 0..W {
                let length = signs[lane] * steps[lane];
                intercepts[lane] += length * intercept_rate;
                intercept_sums[lane] -= length * intercept_rate * tick.mass;
                steps[lane] = length * (tick.inverse_scale * lanes.inverse_l1_scales[lane]);
            }
            match now.area {
                Area::Curve(curve) => K::add(
                    &mut table,
                    row,
                    &steps,
                    tick,
                    curve,
                    !PLAIN && solver.has_frozen,
                ),
                Area::Table(_) if PLAIN => unreachable!("the clock is smooth"),
                Area::Table(_) => scalar::add(&mut table, row, &steps, &window.at(step)),
            }
        }
        if !PLAIN && problem.sampled_penalty {
            penalty_rows
                .get(at + Prefetcher::AHEAD)
                .into_iter()
                .for_each(|later| prefetcher.fetch(later));
            scalar::shrink(
                &mut table,
                &penalty_rows[at],
                solver.penalty_shares,
                problem.mu,
                &window.at(step),
            );
        }
        if let Some(bound) = problem.bound.filter(|_| !PLAIN && any_moves) {
            scalar::clip(
                &mut table,
                row,
                bound as f32,
                &solver.lanes,
                [&window.at(step), &window.at(step + 1)],
            );
        }
    }

    position.step += rows.len() as u64;
    position.intercepts[..W].copy_from_slice(&intercepts);
    position.intercept_sums[..W].copy_from_slice(&intercept_sums);
    solver.scores_are_finite &= finite;
}

#[inline(always)]
fn lane_steps<const W: usize>(
    loss: Loss,
    margins: &[f32; W],
    weights: &[f32; W],
    gamma: f32,
    squared_norm: f32,
) -> [f32; W] {
    let mut steps = [0.0; W];
    for lane in 0..W {
        let step = loss.step(margins[lane], gamma * weights[lane], squared_norm);
        steps[lane] = if margins[lane] < loss.flat_from() {
            step
        } else {
            0.0
        };
    }
    steps
}

/// The lanes' settings, a vector for each. Spare lanes have no weight, so they never move.
struct Lanes<const W: usize> {
    labels: [u32; W],
    l1_scales: [f32; W],
    inverse_l1_scales: [f32; W],
    positive_weights: [f32; W],
    negative_weights: [f32; W],
}

impl<const W: usize> Lanes<W> {
    fn new(lanes: &[Lane]) -> Self {
        let spare = Lane {
            positive_weight: 0.0,
            negative_weight: 0.0,
            ..Lane::plain(u32::MAX)
        };
        let lanes: [Lane; W] =
            std::array::from_fn(|lane| lanes.get(lane).copied().unwrap_or(spare));
        Self {
            labels: lanes.map(|lane| lane.label),
            l1_scales: lanes.map(|lane| lane.l1_scale),
            inverse_l1_scales: lanes.map(|lane| lane.l1_scale.recip()),
            positive_weights: lanes.map(|lane| lane.positive_weight),
            negative_weights: lanes.map(|lane| lane.negative_weight),
        }
    }

    /// For each lane, the row's `y` and the weight of its loss.
    #[inline(always)]
    fn targets(&self, row: &Example<'_>) -> ([f32; W], [f32; W]) {
        let mut positive = [0u32; W];
        for (positive, &own) in positive.iter_mut().zip(&self.labels) {
            *positive = u32::from(own == row.first_label);
        }
        for &label in row.other_labels {
            for (positive, &own) in positive.iter_mut().zip(&self.labels) {
                *positive |= u32::from(own == label);
            }
        }
        let (mut signs, mut weights) = ([0.0; W], [0.0; W]);
        // Arithmetic, since a branch on the class cannot be predicted.
        for lane in 0..W {
            let is_positive = positive[lane] as i32 as f32;
            signs[lane] = 2.0 * is_positive - 1.0;
            weights[lane] = row.weight
                * (is_positive * self.positive_weights[lane]
                    + (1.0 - is_positive) * self.negative_weights[lane]);
        }
        (signs, weights)
    }
}
