//! The main loop: Algorithm 1 of the paper, one row at a time.
//!
//! | Algorithm 1 | Here |
//! | --- | --- |
//! | 1. Draw `ξ_k` and `ξ̃_k`. | The caller's [`Sampler`](crate::sampling::Sampler) has drawn `rows` and `penalty_rows`. |
//! | 2. Evaluate the subgradients. | The row's score gives `g_F`, a multiple of the row. A prox takes the place of `g_H`. |
//! | 3. Update `x`. | The row is added to its columns. The clock shrinks all columns without touching them. |
//! | 4. Update `S` and `x̄`. | The clock holds `S`, and each write keeps its column's running sum right. |
//! | 5. Update `γ` and `λ`. | They are read from the clock at the start of the next step. |
//!
//! The comments in the loop carry these numbers.

use super::fold::fold_columns;
use super::kernel::{InLanes, Kernel, Single, squared_norm};
use super::lane_settings::{LaneSettings, lane_steps};
use super::problem::Example;
use super::scalar;
use super::scaled::scaled_row;
use super::simd::{Eight, Portable, Prefetcher, Vector, VectorJob};
use super::solver::Solver;
use super::window::{Area, Window};
use crate::Loss;

impl Solver<'_> {
    /// Takes one step for each of `rows` (`ξ`). With a sampled penalty, `penalty_rows` holds a `ξ̃`
    /// for each.
    ///
    /// How a sequence of rows is cut into calls does not change the result.
    pub fn advance(&mut self, mut rows: &[Example<'_>], mut penalty_rows: &[Example<'_>]) {
        let penalty_rows_needed = if self.problem.sampled_penalty {
            rows.len()
        } else {
            0
        };
        assert_eq!(penalty_rows.len(), penalty_rows_needed);
        while !rows.is_empty() {
            let left_in_window = self.window.end() - self.position.step;
            let mut count = rows.len().min(left_in_window as usize);
            if let Some(interval) = self.anchor.as_ref().map(|anchor| anchor.interval) {
                let since = self.position.step % interval;
                if since == 0 {
                    self.hold_anchor();
                }
                count = count.min((interval - since) as usize);
            }
            take_steps(self, &rows[..count], penalty_rows);
            rows = &rows[count..];
            if self.problem.sampled_penalty {
                penalty_rows = &penalty_rows[count..];
            }
            if self.position.step == self.window.end() {
                self.fold();
            }
        }
    }

    /// Takes the anchor's step. It is rare, so it has no loop for each instruction set.
    fn hold_anchor(&mut self) {
        match self.slots.width() {
            1 => step_on_anchor::<1, Single<Portable>>(self),
            8 => step_on_anchor::<8, InLanes<Portable>>(self),
            _ => step_on_anchor::<16, InLanes<Portable>>(self),
        }
    }

    /// Folds the clock into the columns, and opens the next window.
    fn fold(&mut self) {
        let end = self.window.end();
        let total_weight = self.window.total_weight_at_end();
        let next = Window::open(&self.problem, end, total_weight);
        let now = self.window.at(end);
        let past = next.past_share();
        fold_columns(self.isa, &mut self.slots, &now, past);
        let position = &mut self.position;
        for (sum, intercept) in position.intercept_sums.iter_mut().zip(position.intercepts) {
            *sum = (*sum + intercept * now.tick.mass) * past;
        }
        position.window_start = end;
        position.total_weight = total_weight;
        self.window = next;
    }
}

fn step_on_anchor<const W: usize, K: Kernel<W>>(solver: &mut Solver<'_>) {
    let Some(anchor) = &solver.anchor else { return };
    let row = anchor.row();
    let position = &mut solver.position;
    let now = solver.window.at(position.step);
    let tick = &now.tick;
    let lanes = LaneSettings::<W>::new(&solver.lanes);
    let mut table = solver.slots.table::<W>();

    let dots = K::dot(&table, &row, tick.threshold);
    let score =
        |lane: usize| dots[lane] * tick.scale * lanes.l1_scales[lane] + position.intercepts[lane];
    let intercept_rate = solver.problem.intercept_rate as f32;
    let squared_norm = squared_norm::<Portable>(&row) + intercept_rate;
    let mut steps = anchor.steps::<W>(&std::array::from_fn(score), tick.gamma, squared_norm);
    for (lane, step) in steps.iter_mut().enumerate() {
        position.intercepts[lane] += *step * intercept_rate;
        position.intercept_sums[lane] -= *step * intercept_rate * tick.mass;
        *step *= tick.inverse_scale * lanes.inverse_l1_scales[lane];
    }
    match now.area {
        Area::Curve(curve) => K::add(&mut table, &row, &steps, tick, curve, solver.has_frozen),
        Area::Table(_) => scalar::add(&mut table, &row, &steps, &now),
    }
}

/// Runs the main loop with the solver's instruction set and width.
fn take_steps(solver: &mut Solver<'_>, rows: &[Example<'_>], penalty_rows: &[Example<'_>]) {
    struct Steps<'a, 'b, const W: usize> {
        solver: &'a mut Solver<'b>,
        rows: &'a [Example<'a>],
        penalty_rows: &'a [Example<'a>],
    }
    impl<const W: usize> VectorJob for Steps<'_, '_, W> {
        #[inline(always)]
        fn run<Narrow: Eight, Wide: Vector>(self) {
            let Self {
                solver,
                rows,
                penalty_rows,
            } = self;
            match W {
                1 => choose_loop::<1, Narrow, Single<Narrow>>(solver, rows, penalty_rows),
                8 => choose_loop::<8, Narrow, InLanes<Narrow>>(solver, rows, penalty_rows),
                _ => choose_loop::<16, Narrow, InLanes<Wide>>(solver, rows, penalty_rows),
            }
        }
    }
    let isa = solver.isa;
    match solver.slots.width() {
        1 => isa.run(Steps::<1> {
            solver,
            rows,
            penalty_rows,
        }),
        8 => isa.run(Steps::<8> {
            solver,
            rows,
            penalty_rows,
        }),
        _ => isa.run(Steps::<16> {
            solver,
            rows,
            penalty_rows,
        }),
    }
}

/// Takes a step for each row. All lie in the current window.
#[inline(always)]
fn choose_loop<const W: usize, V: Eight, K: Kernel<W>>(
    solver: &mut Solver<'_>,
    rows: &[Example<'_>],
    penalty_rows: &[Example<'_>],
) {
    let problem = &solver.problem;
    let is_plain = solver.window.is_smooth()
        && problem.loss == Loss::SquaredHinge
        && !problem.sampled_penalty
        && problem.bound.is_none()
        && !solver.has_frozen
        && solver.prior.is_empty();
    if is_plain {
        step_through::<W, V, K, true>(solver, rows, penalty_rows);
    } else {
        step_through::<W, V, K, false>(solver, rows, penalty_rows);
    }
}

#[inline(always)]
fn scores_of_prior<const W: usize>(prior: &[f32], row: &Example<'_>) -> [f32; W] {
    let prior = prior.as_chunks::<W>().0;
    let mut scores = [0.0; W];
    for (at, &column) in row.columns.iter().enumerate() {
        let value = row.value(at);
        for (score, weight) in scores.iter_mut().zip(&prior[column as usize]) {
            *score += weight * value;
        }
    }
    scores
}

/// `PLAIN` stands for the default settings, which get a copy of the loop from which the compiler
/// drops all other cases.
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
    let lanes = LaneSettings::<W>::new(&solver.lanes);
    let loss = if PLAIN {
        Loss::SquaredHinge
    } else {
        problem.loss
    };
    let intercept_rate = problem.intercept_rate as f32;
    let mut intercepts: [f32; W] = std::array::from_fn(|lane| position.intercepts[lane]);
    let mut intercept_sums: [f32; W] = std::array::from_fn(|lane| position.intercept_sums[lane]);
    let row_margins = solver.row_margins;
    let mut finite = true;
    let mut scaled_values = Vec::new();

    // (1) `row` is `ξ_k`.
    for (at, row) in rows.iter().enumerate() {
        let mut offsets = [0.0; W];
        if !PLAIN && !solver.prior.is_empty() {
            offsets = scores_of_prior(&solver.prior, row);
        }
        // The mirror map: the rest of the step is Euclidean in the scaled columns.
        let row = &scaled_row(row, solver.scales, &mut scaled_values);
        // A row's own margin needs its norm now. Otherwise only a row that moves will need it.
        let mut known_squared_norm = None;
        let mut wanted_margin = 1.0;
        if let Some(row_margins) = row_margins {
            let squared_norm = squared_norm::<V>(row);
            known_squared_norm = Some(squared_norm);
            wanted_margin = row_margins.of(squared_norm);
        }

        // (5) `γ_k` and `λ_k`. The clock also holds the shrinking of all earlier steps.
        let step = position.step + at as u64;
        let now = window.at_with::<V>(step);
        let tick = &now.tick;

        // (2) The score `⟨x_k, a⟩ + intercept`, on which `g_F(x_k, ξ_k)` depends.
        let dots = K::dot(&table, row, tick.threshold);
        // Later rows are fetched here, where that overlaps the wait for the score and does not
        // hold up the gather.
        if let Some(later) = rows.get(at + Prefetcher::AHEAD) {
            prefetcher.fetch(later);
        }
        if let Some(next) = rows.get(at + 1) {
            K::expect(&table, next);
        }
        let (targets, weights) = lanes.targets(row, loss);
        let mut scores = [0.0; W];
        let mut any_moves = false;
        // `&` and `|` keep this loop free of branches.
        for lane in 0..W {
            let scale = tick.scale * lanes.l1_scales[lane];
            scores[lane] = dots[lane] * scale + intercepts[lane];
            if !PLAIN {
                scores[lane] += offsets[lane];
            }
            finite &= scores[lane].is_finite();
            any_moves |=
                loss.has_slope(scores[lane], targets[lane], wanted_margin) & (weights[lane] > 0.0);
        }

        // (3) The loss's part of the update, `x − γ_k g_F`, and (4) the sums behind `x̄`.
        // Where the loss is flat in every lane, `g_F` is zero and nothing is written.
        if any_moves {
            let squared_norm = if loss.has_implicit_step() {
                match known_squared_norm {
                    Some(known) => known + intercept_rate,
                    None => squared_norm::<V>(row) + intercept_rate,
                }
            } else {
                0.0
            };
            let mut steps = lane_steps(
                loss,
                &scores,
                &targets,
                wanted_margin,
                &weights,
                tick.gamma,
                squared_norm,
            );
            for lane in 0..W {
                let length = steps[lane];
                intercepts[lane] += length * intercept_rate;
                intercept_sums[lane] -= length * intercept_rate * tick.mass;
                // From the units of `x` to those of the stored `u`.
                steps[lane] = length * (tick.inverse_scale * lanes.inverse_l1_scales[lane]);
            }
            let has_frozen = !PLAIN && solver.has_frozen;
            match now.area {
                Area::Curve(curve) => K::add(&mut table, row, &steps, tick, curve, has_frozen),
                Area::Table(_) if PLAIN => unreachable!("the clock is smooth"),
                Area::Table(_) => scalar::add(&mut table, row, &steps, &window.at(step)),
            }
        }

        // (3) The penalty's part, the prox of `γ_k λ_k H(·, ξ̃_k)`. Only a sampled penalty needs a
        // write; otherwise the clock applies it to all columns by moving on.
        if !PLAIN && problem.sampled_penalty {
            if let Some(later) = penalty_rows.get(at + Prefetcher::AHEAD) {
                prefetcher.fetch(later);
            }
            scalar::shrink(
                &mut table,
                &penalty_rows[at],
                solver.penalty_shares,
                problem.mu,
                &window.at(step),
            );
        }

        // (3) The projection on the box `X`. Only the columns just written can have left it.
        if !PLAIN
            && any_moves
            && let Some(bound) = problem.bound
        {
            let next = window.at(step + 1);
            scalar::clip(
                &mut table,
                row,
                bound as f32,
                &solver.lanes,
                &window.at(step),
                &next,
            );
        }
    }

    position.step += rows.len() as u64;
    position.intercepts[..W].copy_from_slice(&intercepts);
    position.intercept_sums[..W].copy_from_slice(&intercept_sums);
    solver.scores_are_finite &= finite;
}
