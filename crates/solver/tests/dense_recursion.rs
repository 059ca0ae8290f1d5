//! Holds every path of the lazy trainer, last iterate and average, to the plain dense recursion in
//! f64.

use irsmd_solver::lazy::{Anchor, Example, Isa, Lane, Part, Problem, RowMargins, Solver, Weights};
use irsmd_solver::{Loss, Schedule};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// The largest error in a weight, over the largest weight (or the last step size, where all weights
/// have vanished).
const TOLERANCE: f64 = 2e-4;
const COLUMNS: usize = 60;
const ROWS: usize = 200;

struct Row {
    columns: Vec<u32>,
    values: Option<Vec<f32>>,
    labels: Vec<u32>,
    weight: f32,
}

struct Data {
    rows: Vec<Row>,
    shares: Vec<f32>,
    /// The mirror map; empty for the Euclidean one.
    scales: Vec<f32>,
    row_margins: Option<RowMargins>,
    /// The weights on which the penalty is centred.
    prior: Vec<f32>,
    anchor: Option<Anchor>,
    random: Xoshiro256PlusPlus,
}

fn uniform(random: &mut Xoshiro256PlusPlus) -> f64 {
    (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

impl Data {
    /// Rows of 0 to about 30 entries, with common and rare columns.
    fn new(seed: u64, with_values: bool) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut next = || uniform(&mut random);
        let rows: Vec<_> = (0..ROWS)
            .map(|_| {
                let density = 12.0 * next().powi(2);
                let columns: Vec<u32> = (0..COLUMNS as u32)
                    .filter(|&j| next() < density / f64::from(j + 2))
                    .collect();
                let values = with_values.then(|| {
                    columns
                        .iter()
                        .map(|_| (3.0 * next() - 1.0) as f32)
                        .collect()
                });
                let labels = (0..16)
                    .filter(|label| columns.contains(&(label + 2)) != (next() < 0.1))
                    .collect();
                Row {
                    columns,
                    values,
                    labels,
                    weight: if with_values {
                        (2.0 * next()) as f32
                    } else {
                        1.0
                    },
                }
            })
            .collect();
        let share = |column| {
            ROWS as f32
                / rows
                    .iter()
                    .filter(|row| row.columns.contains(&column))
                    .count()
                    .max(1) as f32
        };
        Self {
            shares: (0..COLUMNS as u32).map(share).collect(),
            scales: Vec::new(),
            row_margins: None,
            prior: vec![0.0; COLUMNS],
            anchor: None,
            rows,
            random,
        }
    }

    fn draw(&mut self, steps: usize) -> Vec<usize> {
        (0..steps)
            .map(|_| (uniform(&mut self.random) * ROWS as f64) as usize)
            .collect()
    }

    fn examples(&self, drawn: &[usize]) -> Vec<Example<'_>> {
        let rows = drawn.iter().map(|&row| &self.rows[row]);
        rows.map(|row| Example::new(&row.columns, row.values.as_deref(), &row.labels, row.weight))
            .collect()
    }
}

/// The last iterate and the average, each with the intercept last; and how near a margin came to
/// the hinge's corner.
fn dense(
    problem: &Problem,
    lane: Lane,
    data: &Data,
    [rows, penalty_rows]: &[Vec<usize>; 2],
) -> ([Vec<f64>; 2], f64) {
    let Schedule {
        gamma0,
        lambda0,
        a,
        b,
        r,
        offset,
        ..
    } = problem.schedule;
    let gamma = |k: usize| gamma0 * (offset / (k as f64 + offset)).powf(a);
    let mut x = vec![problem.x0; COLUMNS + 1];
    x[COLUMNS] = 0.0;
    let (mut average, mut total, mut nearest_corner) = (x.clone(), gamma0.powf(r), f64::INFINITY);
    for (k, row) in rows.iter().map(|&row| &data.rows[row]).enumerate() {
        if let Some(anchor) = &data.anchor
            && (k as u64).is_multiple_of(anchor.interval)
        {
            let target = anchor.targets[lane.label as usize].into();

            step_on_anchor(&mut x, anchor, target, gamma(k), problem.intercept_rate);
        }
        let entries = || {
            row.columns.iter().enumerate().map(|(at, &j)| {
                (
                    j as usize,
                    row.values.as_ref().map_or(1.0, |v| v[at].into()),
                )
            })
        };
        let (y, class_weight) = if row.labels.contains(&lane.label) {
            (1.0, lane.positive_weight)
        } else {
            (-1.0, lane.negative_weight)
        };
        let part = |(j, value): (usize, f64)| (f64::from(data.prior[j]) + x[j]) * value;
        let margin = y * (x[COLUMNS] + entries().map(part).sum::<f64>());
        let size = gamma(k) * f64::from(class_weight) * f64::from(row.weight);
        let norm = problem.intercept_rate + entries().map(|(_, value)| value * value).sum::<f64>();
        nearest_corner = nearest_corner.min((margin - 1.0).abs());
        let length = y * match problem.loss {
            Loss::Hinge => size * f64::from(margin < 1.0),
            Loss::SquaredHinge => 2.0 * size * (1.0 - margin).max(0.0) / (1.0 + 2.0 * size * norm),
            _ => size / (1.0 + margin.exp()),
        };
        entries().for_each(|(j, value)| x[j] += length * value);
        x[COLUMNS] += length * problem.intercept_rate;
        let shrink = gamma(k) * lambda0 * (offset / (k as f64 + offset)).powf(b);
        for (j, x) in x[..COLUMNS].iter_mut().enumerate() {
            let share = |&second: &usize| {
                f64::from(data.rows[second].columns.contains(&(j as u32)))
                    * f64::from(data.shares[j])
            };
            let strength = shrink * penalty_rows.get(k).map_or(1.0, share);
            *x = x.signum() * (x.abs() - strength * f64::from(lane.l1_scale)).max(0.0)
                / (1.0 + strength * problem.mu);
            *x = problem.bound.map_or(*x, |bound| x.clamp(-bound, bound));
        }
        let weight = gamma(k + 1).powf(r);
        average
            .iter_mut()
            .zip(&x)
            .for_each(|(mean, x)| *mean = (total * *mean + weight * x) / (total + weight));
        total += weight;
    }
    ([x, average], nearest_corner)
}

/// The proximal step on `weight·(score − target)²`.
fn step_on_anchor(x: &mut [f64], anchor: &Anchor, target: f64, gamma: f64, intercept_rate: f64) {
    let columns = anchor.columns.iter().map(|&j| j as usize);
    let entries: Vec<_> = columns
        .zip(anchor.values.iter().copied().map(f64::from))
        .collect();
    let score = x[COLUMNS] + entries.iter().map(|&(j, value)| x[j] * value).sum::<f64>();
    let norm = intercept_rate + entries.iter().map(|(_, value)| value * value).sum::<f64>();
    let size = 2.0 * gamma * f64::from(anchor.weight);
    let length = size * (target - score) / (1.0 + size * norm);
    for (j, value) in entries {
        x[j] += length * value;
    }
    x[COLUMNS] += length * intercept_rate;
}

fn lanes(count: usize) -> Vec<Lane> {
    let varied = |label| Lane {
        label,
        l1_scale: 1.0 / (1 + label % 3) as f32,
        positive_weight: 1.5,
        negative_weight: 0.75,
    };
    (0..count as u32)
        .map(|label| {
            if label == 0 {
                Lane::plain(0)
            } else {
                varied(label)
            }
        })
        .collect()
}

fn error(got: &Weights, wanted: &[f64], floor: f64) -> f64 {
    let gaps = got
        .columns
        .iter()
        .chain([&got.intercept])
        .zip(wanted)
        .map(|(&got, wanted)| (f64::from(got) - wanted).abs());
    gaps.fold(0.0, |worst, gap| if gap <= worst { worst } else { gap })
        / wanted.iter().fold(floor, |most, x| most.max(x.abs()))
}

fn hold_to_dense(problem: &Problem, lane_counts: &[usize], steps: usize, with_values: bool) {
    problem.check().unwrap();
    for &count in lane_counts {
        let lanes = lanes(count);
        // Rounding may put a margin on the other side of the hinge's corner. Such a path proves
        // nothing, so skip it.
        let compared = (0..200).any(|seed| {
            let mut data = Data::new(seed, with_values);
            let drawn = [
                data.draw(steps),
                data.draw(if problem.sampled_penalty { steps } else { 0 }),
            ];
            let [rows, penalty_rows] = [data.examples(&drawn[0]), data.examples(&drawn[1])];
            let wanted =
                [0, count - 1].map(|lane| (lane, dense(problem, lanes[lane], &data, &drawn)));
            if problem.loss == Loss::Hinge && wanted.iter().any(|(_, (_, corner))| *corner < 2e-5) {
                return false;
            }
            for isa in Isa::available() {
                let shares = if problem.sampled_penalty {
                    &data.shares[..]
                } else {
                    &[]
                };
                let mut solver = Solver::new(problem, &lanes, shares, isa).unwrap();
                solver.advance(&rows, &penalty_rows);
                for (lane, (wanted, _)) in &wanted {
                    for (got, wanted) in [solver.last(), solver.average()].iter().zip(wanted) {
                        let error =
                            error(&got[*lane], wanted, problem.schedule.gamma(steps as f64));
                        assert!(
                            error < TOLERANCE,
                            "error {error} in lane {lane} of {count}, {isa:?}, {problem:?}"
                        );
                    }
                }
            }
            true
        });
        assert!(compared, "every path came near the corner: {problem:?}");
    }
}

fn problem(loss: Loss, mu: f64, schedule: Schedule) -> Problem {
    Problem {
        columns: COLUMNS,
        loss,
        mu,
        schedule,
        x0: 0.0,
        bound: None,
        intercept_rate: 0.5,
        sampled_penalty: false,
        typical_value: 1.0,
    }
}

/// Like the defaults: a small penalty and a long offset, so that the vector kernels do the writing.
fn tuned(loss: Loss) -> Problem {
    problem(
        loss,
        3.0,
        Schedule::with_delta(0.03, 1e-3, 0.1)
            .unwrap()
            .offset(4000.0)
            .average_power(-2.0),
    )
}

#[test]
fn the_papers_pairs_and_starts() {
    for (gamma0, lambda0) in [(10.0, 1.0), (1.0, 10.0), (0.1, 0.1)] {
        for x0 in [-10.0, 0.0, 10.0] {
            for (&loss, r) in Loss::ALL.iter().zip([0.5, -2.0, 0.0]) {
                let schedule = Schedule::with_delta(gamma0, lambda0, 0.1)
                    .unwrap()
                    .average_power(r);
                hold_to_dense(
                    &Problem {
                        x0,
                        intercept_rate: 0.0,
                        ..problem(loss, 0.1, schedule)
                    },
                    &[1, 5],
                    3000,
                    false,
                );
            }
        }
    }
}

#[test]
fn the_tuned_path_at_every_width() {
    for &loss in Loss::ALL {
        for with_values in [false, true] {
            hold_to_dense(&tuned(loss), &[1, 3, 16], 6000, with_values);
        }
    }
}

#[test]
fn a_box_and_a_sampled_penalty() {
    let strong = problem(
        Loss::Logistic,
        0.1,
        Schedule::with_delta(1.0, 0.1, 0.2).unwrap(),
    );
    for base in [tuned(Loss::SquaredHinge), strong] {
        for (bound, sampled_penalty) in [(Some(0.2), false), (None, true), (Some(0.2), true)] {
            hold_to_dense(
                &Problem {
                    bound,
                    sampled_penalty,
                    x0: 0.1,
                    ..base.clone()
                },
                &[1, 9],
                5000,
                true,
            );
        }
    }
}

#[test]
fn random_settings() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut between = |low: f64, high: f64| low * (high / low).powf(uniform(&mut random));
    for case in 0..40 {
        let schedule =
            Schedule::with_delta(between(1e-3, 0.3), between(1e-5, 0.1), between(0.01, 0.49))
                .unwrap();
        let schedule = schedule
            .offset(between(1.0, 1e5))
            .average_power(1.0 - between(0.1, 12.0));
        let problem = problem(Loss::ALL[1 + case % 2], between(1e-3, 30.0), schedule);
        hold_to_dense(
            &problem,
            &[1 + case % 16],
            between(10.0, 20_000.0) as usize,
            case % 3 == 0,
        );
    }
}

#[test]
fn a_million_steps_do_not_drift() {
    hold_to_dense(&tuned(Loss::SquaredHinge), &[1], 1_000_000, true);
}

#[test]
fn stopping_and_restoring_anywhere_changes_no_bit() {
    let mut data = Data::new(3, true);
    let (problem, drawn) = (tuned(Loss::SquaredHinge), data.draw(5000));
    let start = || Solver::new(&problem, &lanes(3), &[], Isa::best()).unwrap();
    let (rows, mut unbroken, mut broken) = (data.examples(&drawn), start(), start());
    unbroken.advance(&rows, &[]);
    for piece in rows.chunks(101) {
        let (mut restored, (position, slots)) = (start(), broken.state());
        assert!(restored.restore(position, slots));
        restored.advance(piece, &[]);
        broken = restored;
    }
    assert_eq!(broken.average(), unbroken.average());
}

#[test]
fn settings_outside_the_theorems_name_their_condition() {
    let condition = |gamma0, lambda0, a, b, r| {
        Schedule::new(gamma0, lambda0, a, b)
            .average_power(r)
            .check(0.1, 1.0)
            .unwrap_err()
            .condition
    };
    assert!(condition(10.0, 2.0, 0.55, 0.4, 0.0).starts_with("gamma0 * lambda0 ≤"));
    assert_eq!(condition(1.0, 1.0, 0.5, 0.4, 0.0), "a > 0.5");
    assert_eq!(condition(1.0, 1.0, 0.6, 0.4, 0.0), "a + b < 1");
    assert_eq!(condition(1.0, 1.0, 0.6, 0.0, 0.0), "a > b > 0");
    assert!(condition(1.0, 1.0, 0.55, 0.4, 1.0).contains("r < 1"));
    assert!(condition(f64::NAN, 1.0, 0.55, 0.4, 0.0).contains("gamma0 > 0"));
}

#[test]
fn frozen_columns_act_as_if_the_rows_lacked_them() {
    let strong = problem(
        Loss::Logistic,
        0.1,
        Schedule::with_delta(1.0, 0.1, 0.2).unwrap(),
    );
    for (problem, count) in [
        (tuned(Loss::Logistic), 1),
        (tuned(Loss::Logistic), 16),
        (strong, 3),
    ] {
        let (mut data, lanes, is_kept) = (Data::new(5, false), lanes(count), |column: &u32| {
            column.is_multiple_of(3)
        });
        let drawn = [data.draw(5000), Vec::new()];
        let mut solver = Solver::new(&problem, &lanes, &[], Isa::best()).unwrap();
        solver.freeze();
        solver.start_from(
            count - 1,
            (0..COLUMNS as u32)
                .filter(is_kept)
                .map(|column| (column, 0.5)),
            0.0,
        );
        solver.advance(&data.examples(&drawn[0]), &[]);

        data.rows
            .iter_mut()
            .for_each(|row| row.columns.retain(is_kept));
        let ([_, mut wanted], _) = dense(
            &Problem { x0: 0.5, ..problem },
            lanes[count - 1],
            &data,
            &drawn,
        );
        (0..COLUMNS as u32)
            .filter(|column| !is_kept(column))
            .for_each(|column| wanted[column as usize] = 0.0);
        assert!(error(&solver.average()[count - 1], &wanted, 0.0) < TOLERANCE);
    }
}

/// Mirror descent under `ω(x) = ½ Σ (x_j/d_j)²`, written in the original columns, with either
/// hinge. The penalty is `h(x/d)`. A row with a margin of its own is divided by it, and so is the
/// constant behind the intercept. Returns the last iterate and the average.
fn dense_under_map(problem: &Problem, lane: Lane, data: &Data, drawn: &[usize]) -> [Vec<f64>; 2] {
    let schedule = problem.schedule;
    let d: Vec<f64> = data.scales.iter().map(|&scale| scale.into()).collect();
    let mut x = vec![0.0; COLUMNS + 1];
    let mut average = x.clone();
    let mut total = schedule.gamma0.powf(schedule.r);
    for (k, &row) in drawn.iter().enumerate() {
        let row = &data.rows[row];
        let mut a = vec![0.0; COLUMNS];
        for (at, &column) in row.columns.iter().enumerate() {
            a[column as usize] = row.values.as_ref().map_or(1.0, |values| values[at].into());
        }
        let (y, class_weight) = match row.labels.contains(&lane.label) {
            true => (1.0, lane.positive_weight),
            false => (-1.0, lane.negative_weight),
        };
        let gamma = schedule.gamma(k as f64);
        let size = gamma * f64::from(class_weight * row.weight);
        let squares = |a: &[f64]| (0..COLUMNS).map(|j| (d[j] * a[j]).powi(2)).sum::<f64>();
        let constant = data.row_margins.map_or(1.0, |margins| {
            let relative = squares(&a) / f64::from(margins.typical_squared_norm());
            ((relative + 0.1) / 1.1).powf(-0.25)
        });
        a.iter_mut().for_each(|value| *value *= constant);
        let margin = y * (x[COLUMNS] * constant + (0..COLUMNS).map(|j| x[j] * a[j]).sum::<f64>());
        let dual_norm = problem.intercept_rate * constant * constant + squares(&a);
        let length = y * match problem.loss {
            Loss::Hinge => size * f64::from(margin < 1.0),
            _ => 2.0 * size * (1.0 - margin).max(0.0) / (1.0 + 2.0 * size * dual_norm),
        };
        let shrink = gamma * schedule.lambda(k as f64);
        for j in 0..COLUMNS {
            let moved = x[j] + length * d[j] * d[j] * a[j];
            let threshold = shrink * d[j] * f64::from(lane.l1_scale);
            x[j] =
                moved.signum() * (moved.abs() - threshold).max(0.0) / (1.0 + shrink * problem.mu);
        }
        x[COLUMNS] += length * problem.intercept_rate * constant;
        let weight = schedule.gamma(k as f64 + 1.0).powf(schedule.r);
        total += weight;
        for (mean, x) in average.iter_mut().zip(&x) {
            *mean += (x - *mean) * weight / total;
        }
    }
    [x, average]
}

/// The lanes, whether rows have values, whether they have margins of their own, and the loss.
const MAP_CASES: [(usize, bool, bool, Loss); 8] = [
    (1, false, false, Loss::SquaredHinge),
    (1, true, false, Loss::SquaredHinge),
    (3, false, false, Loss::SquaredHinge),
    (16, true, false, Loss::SquaredHinge),
    (1, false, true, Loss::SquaredHinge),
    (16, true, true, Loss::SquaredHinge),
    (1, true, true, Loss::Hinge),
    (3, false, true, Loss::Hinge),
];

fn with_map(seed: u64, with_values: bool, with_margins: bool) -> Data {
    let mut data = Data::new(seed, with_values);
    data.row_margins = with_margins.then(|| RowMargins::new(12.0, 0.1));
    data.scales = (0..COLUMNS)
        .map(|_| (0.2 + 2.0 * uniform(&mut data.random)) as f32)
        .collect();
    data
}

fn unscaled(mut weights: Weights, scales: &[f32]) -> Weights {
    for (weight, scale) in weights.columns.iter_mut().zip(scales) {
        *weight *= scale;
    }
    weights
}

#[test]
fn the_lazy_step_under_a_diagonal_map() {
    for (count, with_values, with_margins, loss) in MAP_CASES {
        let problem = tuned(loss);
        let mut data = with_map(7, with_values, with_margins);
        let drawn = data.draw(6000);
        let lanes = lanes(count);
        let wanted = dense_under_map(&problem, lanes[count - 1], &data, &drawn);
        for isa in Isa::available() {
            let mut solver = Solver::new(&problem, &lanes, &[], isa)
                .unwrap()
                .with_scales(&data.scales)
                .with_row_margins(data.row_margins);
            solver.advance(&data.examples(&drawn), &[]);
            for (mut got, wanted) in [solver.last(), solver.average()].into_iter().zip(&wanted) {
                let got = unscaled(got.remove(count - 1), &data.scales);
                assert!(
                    error(&got, wanted, 0.0) < TOLERANCE,
                    "{count} lanes, {isa:?}"
                );
            }
        }
    }
}

#[test]
fn a_part_takes_the_loss_steps_of_the_dense_recursion() {
    let constant = Schedule::new(0.02, 0.0, 0.0, 0.0);
    for (count, with_values, with_margins, loss) in MAP_CASES {
        let problem = problem(loss, 1.0, constant);
        let mut data = with_map(8, with_values, with_margins);
        let drawn = data.draw(3000);
        let lanes = lanes(count);
        let [wanted, _] = dense_under_map(&problem, lanes[count - 1], &data, &drawn);
        for isa in Isa::available() {
            let mut part = Part::new(&problem, &lanes, &data.scales, isa)
                .unwrap()
                .with_row_margins(data.row_margins);
            part.advance(&data.examples(&drawn), 0.02);
            let start = vec![0.0; COLUMNS * part.width()];
            let mut changes = start.clone();
            part.add_changes(0, &start, &mut changes);
            let got = Weights {
                columns: changes
                    .into_iter()
                    .skip(count - 1)
                    .step_by(part.width())
                    .collect(),
                intercept: part.intercepts()[count - 1],
            };
            assert!(
                error(&unscaled(got, &data.scales), &wanted, 0.0) < TOLERANCE,
                "{count} lanes, {isa:?}"
            );
        }
    }
}

#[test]
fn windows_that_are_barely_long_enough_to_be_smooth() {
    let mut problem = tuned(Loss::SquaredHinge);
    problem.schedule = problem.schedule.offset(400.0).average_power(-3.0);
    hold_to_dense(&problem, &[1, 16], 3200, true);
}

#[test]
fn a_centre_leaves_the_solver_the_distance_from_it() {
    let problem = tuned(Loss::SquaredHinge);
    let mut data = Data::new(1, true);
    data.prior = (0..COLUMNS).map(|column| (column as f32).sin()).collect();
    let drawn = [data.draw(3000), Vec::new()];
    for (count, isa) in [1, 5, 16]
        .into_iter()
        .zip(Isa::available().into_iter().cycle())
    {
        let (lanes, last) = (lanes(count), count - 1);
        let mut solver = Solver::new(&problem, &lanes, &[], isa).unwrap();
        solver.set_prior(last, (0..).zip(data.prior.iter().copied()));
        solver.advance(&data.examples(&drawn[0]), &[]);
        let ([_, average], _) = dense(&problem, lanes[last], &data, &drawn);
        assert!(error(&solver.average()[last], &average, 0.0) < TOLERANCE);
    }
}

#[test]
fn an_anchor_is_a_row_with_a_squared_loss() {
    let strong = Schedule::with_delta(1.0, 0.1, 0.2).unwrap();
    let strong = problem(Loss::Logistic, 0.1, strong);
    for problem in [tuned(Loss::SquaredHinge), strong] {
        for count in [1, 3, 16] {
            let (mut data, lanes) = (Data::new(7, true), lanes(count));
            let anchor = Anchor {
                columns: (0..COLUMNS as u32).collect(),
                values: data.shares.iter().map(|share| share.recip()).collect(),
                targets: std::array::from_fn(|lane| 1.0 - 0.2 * lane as f32),
                weight: 40.0,
                interval: 77,
            };
            data.anchor = Some(anchor.clone());
            let drawn = [data.draw(5000), Vec::new()];
            let mut solver = Solver::new(&problem, &lanes, &[], Isa::best()).unwrap();
            solver.set_anchor(anchor);
            for piece in data.examples(&drawn[0]).chunks(100) {
                solver.advance(piece, &[]);
            }
            let (wanted, _) = dense(&problem, lanes[count - 1], &data, &drawn);
            for (got, wanted) in [solver.last(), solver.average()].iter().zip(wanted) {
                let error = error(&got[count - 1], &wanted, 0.0);
                assert!(error < TOLERANCE, "{error} with {count} lanes, {problem:?}");
            }
        }
    }
}
