//! The clock that all columns share, over a window of steps.
//!
//! With `d_k = γ_k λ_k`, each step does `T += d/s` and `s /= 1 + dμ`. The weights `η` of the
//! average are divided by their total at the end of the window. A window follows from its first
//! step alone, so checkpoints change nothing.
//!
//! Where one step's threshold is tiny beside a step, the clock is a few polynomials, which keeps
//! `pow` and look-ups out of the step. Elsewhere, as under the paper's own settings, it is an exact
//! table.

use super::problem::Problem;
use super::simd::{Eight, Portable};

/// Coefficients of the polynomials in time, and of the area.
const TIME_TERMS: usize = 6;
pub(super) const AREA_TERMS: usize = 4;
/// Shorter windows are tables.
const MIN_SMOOTH_STEPS: f64 = 64.0;
/// The polynomial for the area rounds off corners, by at most an eighth of this share of one step.
const MAX_SMOOTH_THRESHOLD: f64 = 4e-3;
const MAX_TABLE_STEPS: f64 = 65_536.0;
/// An `f32` must count the steps of a window exactly.
const MAX_SMOOTH_STEPS: f64 = 8_388_608.0;

/// The clock at one step.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Tick {
    /// `T`
    pub threshold: f32,
    /// `s`
    pub scale: f32,
    /// `1/s`
    pub inverse_scale: f32,
    /// `A = Σ η s`
    pub scaled_mass: f32,
    /// `Σ η`
    pub mass: f32,
    /// `P(T) = Σ η_t s_t (T − T_t)`
    pub area: f32,
    pub gamma: f32,
    /// `γλ`
    pub shrink: f32,
}

/// `P(m) = m·(p₀ + p₁z + p₂z² + p₃z³)`, where `z = |m|·inverse_range`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct AreaCurve {
    pub terms: [f32; AREA_TERMS],
    pub inverse_range: f32,
}

impl AreaCurve {
    /// `P(m)/m`
    #[inline(always)]
    pub(super) fn mean_height(&self, m: f32) -> f32 {
        let z = m.abs() * self.inverse_range;
        let [p0, p1, p2, p3] = self.terms;
        ((p3 * z + p2) * z + p1) * z + p0
    }
}

enum Clock {
    Table(Vec<Tick>),
    Smooth {
        terms: [[f32; 8]; TIME_TERMS],
        inverse_steps: f32,
        area: AreaCurve,
    },
}

pub(super) struct Window {
    start: u64,
    steps: u64,
    clock: Clock,
    past_share: f32,
    total_weight_at_end: f64,
}

/// How a [`Moment`] finds the area `P`.
#[derive(Clone, Copy)]
pub(super) enum Area<'a> {
    /// The ticks up to now.
    Table(&'a [Tick]),
    Curve(&'a AreaCurve),
}

/// The clock at one step, with its past.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub tick: Tick,
    pub area: Area<'a>,
}

impl Moment<'_> {
    /// `w` and `m`: the part of `u` beyond the threshold, and the part within it.
    #[inline(always)]
    pub(super) fn split(&self, u: f32) -> (f32, f32) {
        let m = if u.abs() > self.tick.threshold {
            self.tick.threshold.copysign(u)
        } else {
            u
        };
        (u - m, m)
    }

    /// `x = s·w`
    #[inline(always)]
    pub(super) fn weight(&self, u: f32) -> f32 {
        let (w, _) = self.split(u);
        self.tick.scale * w
    }

    /// `Σ η_t x_t` over the window so far, had the column always held `u`.
    #[inline(always)]
    pub(super) fn swept(&self, u: f32) -> f32 {
        let (w, m) = self.split(u);
        let area = match self.area {
            Area::Curve(curve) => m * curve.mean_height(m),
            Area::Table(_) if m == 0.0 => 0.0,
            Area::Table(_) if w != 0.0 => self.tick.area.copysign(m),
            Area::Table(ticks) => {
                // The weight was alive until the threshold passed it.
                let ticks_alive = ticks.partition_point(|tick| tick.threshold <= m.abs());
                let last_alive = ticks[ticks_alive.saturating_sub(1)];
                let rest = (m.abs() - last_alive.threshold) * last_alive.scaled_mass;
                (last_alive.area + rest).copysign(m)
            }
        };
        w * self.tick.scaled_mass + area
    }
}

impl Window {
    /// The window from step `start`, where the weights of the average add up to `total_weight`
    /// times the latest.
    pub(super) fn open(problem: &Problem, start: u64, total_weight: f64) -> Self {
        let sequences = Sequences {
            problem,
            start: start as f64,
        };
        let schedule = &problem.schedule;
        let relative_threshold =
            sequences.decay(0.0) / (schedule.gamma(sequences.start) * problem.typical_value);
        // Within a window, the sequences change by at most a quarter, and so does the scale.
        let steepest_power = (schedule.a * schedule.r).abs().max(1.0);
        let sequence_limit = (sequences.start + schedule.offset) / (4.0 * steepest_power);
        let scale_limit = 0.25 / (sequences.decay(0.0) * problem.mu);
        // `T` stays too small to cost `u` its precision.
        let precision_limit = 1024.0 / relative_threshold;
        let steps = sequence_limit.min(scale_limit).min(precision_limit);

        let is_smooth = steps >= MIN_SMOOTH_STEPS && relative_threshold <= MAX_SMOOTH_THRESHOLD;
        let most_steps = if is_smooth {
            MAX_SMOOTH_STEPS
        } else {
            MAX_TABLE_STEPS
        };
        let steps = steps.min(most_steps).max(1.0).floor();
        let (clock, total) = if is_smooth {
            sequences.fit(steps, total_weight)
        } else {
            sequences.tabulate(steps, total_weight)
        };
        let past_share = (total_weight / total) as f32;
        Self {
            start,
            steps: steps as u64,
            clock,
            past_share,
            total_weight_at_end: total / sequences.weight(steps),
        }
    }

    pub(super) fn is_smooth(&self) -> bool {
        matches!(self.clock, Clock::Smooth { .. })
    }

    pub(super) fn end(&self) -> u64 {
        self.start + self.steps
    }

    /// The share that earlier iterates have in the average at the end of this window.
    pub(super) fn past_share(&self) -> f32 {
        self.past_share
    }

    pub(super) fn total_weight_at_end(&self) -> f64 {
        self.total_weight_at_end
    }

    pub(super) fn at(&self, step: u64) -> Moment<'_> {
        self.at_with::<Portable>(step)
    }

    #[inline(always)]
    pub(super) fn at_with<V: Eight>(&self, step: u64) -> Moment<'_> {
        let elapsed = (step - self.start) as u32;
        match &self.clock {
            Clock::Table(ticks) => Moment {
                tick: ticks[elapsed as usize],
                area: Area::Table(&ticks[..=elapsed as usize]),
            },
            Clock::Smooth {
                terms,
                inverse_steps,
                area,
            } => {
                let fields = polynomials::<V, TIME_TERMS>(terms, elapsed as f32 * inverse_steps);
                Moment {
                    tick: bytemuck::cast(fields),
                    area: Area::Curve(area),
                }
            }
        }
    }
}

/// The polynomials with the coefficients `terms`, lowest power first, at `time`.
#[inline(always)]
fn polynomials<V: Eight, const N: usize>(terms: &[[f32; 8]; N], time: f32) -> [f32; 8] {
    let mut sum = V::load(&terms[N - 1]);
    for term in terms[..N - 1].iter().rev() {
        sum = sum.mul_add(V::splat(time), V::load(term));
    }
    let mut values = [0.0; 8];
    sum.store(&mut values);
    values
}

/// The schedule, with time counted from the start of a window.
struct Sequences<'a> {
    problem: &'a Problem,
    start: f64,
}

/// The running sums behind a [`Tick`], before they are divided by the total weight.
#[derive(Clone, Copy, Default)]
struct ClockSums {
    threshold: f64,
    scaled_mass: f64,
    mass: f64,
    area: f64,
}

impl Sequences<'_> {
    fn shrink(&self, time: f64) -> f64 {
        self.problem.schedule.gamma(self.start + time)
            * self.problem.schedule.lambda(self.start + time)
    }

    /// The shrinking that falls on all columns: none if the penalty is sampled.
    fn decay(&self, time: f64) -> f64 {
        if self.problem.sampled_penalty {
            0.0
        } else {
            self.shrink(time)
        }
    }

    fn weight(&self, time: f64) -> f64 {
        self.problem
            .schedule
            .weight_ratio(self.start + time, self.start)
    }

    /// The two recurrences give `1/s = 1 + μT`.
    fn inverse_scale(&self, threshold: f64) -> f64 {
        1.0 + self.problem.mu * threshold
    }

    /// The fields of a [`Tick`], in order.
    fn fields(&self, time: f64, sums: ClockSums, total: f64) -> [f64; 8] {
        let inverse_scale = self.inverse_scale(sums.threshold);
        [
            sums.threshold,
            1.0 / inverse_scale,
            inverse_scale,
            sums.scaled_mass / total,
            sums.mass / total,
            sums.area / total,
            self.problem.schedule.gamma(self.start + time),
            self.shrink(time),
        ]
    }

    /// The exact clock, with a tick for each step, and the total weight at the window's end.
    fn tabulate(&self, steps: f64, total_weight: f64) -> (Clock, f64) {
        let mut all = vec![ClockSums::default()];
        let mut now = ClockSums::default();
        for time in (0..steps as u32).map(f64::from) {
            let rise = self.decay(time) * self.inverse_scale(now.threshold);
            now.threshold += rise;
            now.area += rise * now.scaled_mass;
            now.mass += self.weight(time + 1.0);
            now.scaled_mass += self.weight(time + 1.0) / self.inverse_scale(now.threshold);
            all.push(now);
        }
        let total = total_weight + now.mass;
        let mut ticks = Vec::with_capacity(all.len());
        for (time, sums) in all.into_iter().enumerate() {
            let fields = self.fields(time as f64, sums, total);
            ticks.push(bytemuck::cast(fields.map(|field| field as f32)));
        }
        (Clock::Table(ticks), total)
    }

    /// The clock as polynomials in time, and the total weight at the window's end.
    fn fit(&self, steps: f64, total_weight: f64) -> (Clock, f64) {
        let mu = self.problem.mu;
        // `1 + μT` is the product of `1 + dμ` over the steps so far.
        let threshold = |time: f64| {
            let log_inverse_scale = smooth_sum(0.0, time - 1.0, |t| (self.decay(t) * mu).ln_1p());
            log_inverse_scale.exp_m1() / mu
        };
        let scaled_weight = |time: f64| self.weight(time) / self.inverse_scale(threshold(time));
        let sums = |time: f64| {
            let now = threshold(time);
            ClockSums {
                threshold: now,
                scaled_mass: smooth_sum(1.0, time, scaled_weight),
                mass: smooth_sum(1.0, time, |t| self.weight(t)),
                area: smooth_sum(1.0, time, |t| scaled_weight(t) * (now - threshold(t))),
            }
        };
        let end = sums(steps);
        let total = total_weight + end.mass;

        // Each field of a tick becomes a polynomial in the share of the window that has passed.
        let nodes = chebyshev_nodes::<TIME_TERMS>(0);
        let values = nodes.map(|node| self.fields(node * steps, sums(node * steps), total));
        let by_field: [_; 8] =
            std::array::from_fn(|field| interpolate(nodes, values.map(|fields| fields[field])));
        let terms = std::array::from_fn(|power| by_field.map(|terms| terms[power]));

        // `P(m)/m` becomes a polynomial in `m`, unless the threshold stays at zero.
        let mut area = AreaCurve::default();
        if (end.threshold as f32).is_normal() {
            let points = chebyshev_nodes::<AREA_TERMS>(1).map(|node| sums(node * steps));
            let heights = points.map(|point| point.area / (total * point.threshold));
            let places = points.map(|point| point.threshold / end.threshold);
            area.terms = interpolate(places, heights);
            area.inverse_range = end.threshold.recip() as f32;
        }
        let clock = Clock::Smooth {
            terms,
            inverse_steps: steps.recip() as f32,
            area,
        };
        (clock, total)
    }
}

/// `Σ term(t)` for `t` from `first` to `last`, as the integral over half a step more on each side
/// (Gauss–Legendre).
fn smooth_sum(first: f64, last: f64, term: impl Fn(f64) -> f64) -> f64 {
    const NODES_AND_WEIGHTS: [(f64, f64); 2] = [
        (0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
        (0.861_136_311_594_052_6, 0.347_854_845_137_453_9),
    ];
    let middle = (first + last) / 2.0;
    let half = (last - first + 1.0) / 2.0;
    let pair = |(node, weight): (f64, f64)| {
        weight * (term(middle - half * node) + term(middle + half * node))
    };
    half * NODES_AND_WEIGHTS.into_iter().map(pair).sum::<f64>()
}

/// The Chebyshev–Lobatto nodes of `[0, 1]`, without the first `skipped`.
fn chebyshev_nodes<const N: usize>(skipped: usize) -> [f64; N] {
    let intervals = (N + skipped - 1) as f64;
    std::array::from_fn(|at| {
        let angle = std::f64::consts::PI * (at + skipped) as f64 / intervals;
        (1.0 - angle.cos()) / 2.0
    })
}

/// The coefficients, lowest power first, of the polynomial through the points (Björck–Pereyra).
fn interpolate<const N: usize>(x: [f64; N], mut y: [f64; N]) -> [f32; N] {
    for order in 1..N {
        for at in (order..N).rev() {
            y[at] = (y[at] - y[at - 1]) / (x[at] - x[at - order]);
        }
    }
    for node in (0..N - 1).rev() {
        for at in node..N - 1 {
            y[at] -= x[node] * y[at + 1];
        }
    }
    y.map(|coefficient| coefficient as f32)
}
