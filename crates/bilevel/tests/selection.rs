//! On problems with many minimisers, every form of the method approaches the solution that Clarabel
//! selects.

use std::ops::ControlFlow;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
use irsmd_bilevel::two_stage::{Quadratic, Scenario, TwoStage};
use irsmd_bilevel::{
    Bilevel, ElasticNet, LeastSquares, Mirror, Oracle, Random, Set, Stop, Subgradient, Term,
};
use irsmd_solver::lazy::{Example, Isa, Lane, Problem, Solver};
use irsmd_solver::{Loss, Order, Sampler, Schedule, Stream};

const MU: f64 = 1.0;
const STEPS: u64 = 400_000;
const COLUMNS: usize = 6;
/// Few enough for many separators. Each row is multiplied by its label already.
const ROWS: [[f64; COLUMNS]; 3] = [
    [1.0, 0.5, 0.0, -0.5, 0.25, 0.0],
    [0.0, 1.0, 0.75, 0.25, 0.0, -0.25],
    [-0.5, 0.0, 1.0, 0.0, 1.0, 0.5],
];

/// `argmin Σ curvature_j x_j²/2 + slope_j x_j`, subject to `⟨row, x⟩ ≤ limit` for each constraint.
fn quadratic_program(
    curvatures: &[f64],
    slopes: &[f64],
    constraints: &[(Vec<f64>, f64)],
) -> Vec<f64> {
    let count = slopes.len();
    let squares = CscMatrix::new(
        count,
        count,
        (0..=count).collect(),
        (0..count).collect(),
        curvatures.to_vec(),
    );
    let (rows, limits): (Vec<_>, Vec<_>) = constraints.iter().cloned().unzip();
    let settings = DefaultSettings {
        verbose: false,
        ..DefaultSettings::default()
    };
    let mut solver = DefaultSolver::new(
        &squares,
        slopes,
        &CscMatrix::from(&rows),
        &limits,
        &[NonnegativeConeT(rows.len())],
        settings,
    )
    .unwrap();
    solver.solve();
    assert!(matches!(
        solver.solution.status,
        SolverStatus::Solved | SolverStatus::AlmostSolved
    ));
    solver.solution.x
}

fn unit(at: usize, count: usize, value: f64) -> Vec<f64> {
    (0..count)
        .map(|other| if other == at { value } else { 0.0 })
        .collect()
}

fn times(row: &[f64], factor: f64) -> Vec<f64> {
    row.iter().map(|entry| factor * entry).collect()
}

/// The least elastic net under the constraints, with `x` as a positive part less a negative one.
fn selected(constraints: impl IntoIterator<Item = (Vec<f64>, f64)>) -> Vec<f64> {
    let split = constraints
        .into_iter()
        .map(|(row, limit)| ([row.clone(), times(&row, -1.0)].concat(), limit));
    let all: Vec<_> = split
        .chain((0..2 * COLUMNS).map(|at| (unit(at, 2 * COLUMNS, -1.0), 0.0)))
        .collect();
    let parts = quadratic_program(&[MU; 2 * COLUMNS], &[1.0; 2 * COLUMNS], &all);
    (0..COLUMNS)
        .map(|at| parts[at] - parts[COLUMNS + at])
        .collect()
}

fn equal_to(row: &[f64], value: f64) -> [(Vec<f64>, f64); 2] {
    [(row.to_vec(), value), (times(row, -1.0), -value)]
}

fn margins() -> impl Iterator<Item = (Vec<f64>, f64)> {
    ROWS.iter().map(|row| (times(row, -1.0), -1.0))
}

fn distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(left, right)| (left - right).powi(2))
        .sum::<f64>()
        .sqrt()
}

#[track_caller]
fn assert_near(got: &[f64], wanted: &[f64]) {
    assert!(
        distance(got, wanted) < 0.03,
        "{got:.3?} is not {wanted:.3?}"
    );
}

struct Hinge;

impl Term for Hinge {
    type Sample = usize;

    fn draw(&self, random: &mut Random) -> usize {
        random.below(ROWS.len())
    }
}

impl Subgradient for Hinge {
    fn add_subgradient(&self, x: &[f64], &row: &usize, scale: f64, sum: &mut [f64]) {
        if ROWS[row]
            .iter()
            .zip(x)
            .map(|(entry, x)| entry * x)
            .sum::<f64>()
            < 1.0
        {
            sum.iter_mut()
                .zip(ROWS[row])
                .for_each(|(sum, entry)| *sum -= scale * entry);
        }
    }
}

fn schedule() -> Schedule {
    Schedule::new(0.5, 2.0, 0.55, 0.3).average_power(-2.0)
}

fn lazy(x0: f64, schedule: Schedule) -> Vec<f64> {
    let (bound, loss) = (None, Loss::Hinge);
    let problem = Problem {
        columns: COLUMNS,
        loss,
        mu: MU,
        schedule,
        x0,
        bound,
        intercept_rate: 0.0,
        sampled_penalty: false,
        typical_value: 0.5,
    };
    let (columns, values): ([u32; COLUMNS], _) = (
        std::array::from_fn(|at| at as u32),
        ROWS.map(|row| row.map(|entry| entry as f32)),
    );
    let mut solver = Solver::new(&problem, &[Lane::plain(1)], &[], Isa::best()).unwrap();
    let mut sampler = Sampler::new(ROWS.len() as u32, Order::Iid, 1, Stream::Loss, 0);
    while solver.step() < STEPS {
        let rows: Vec<_> = sampler
            .take(1000)
            .iter()
            .map(|&row| Example::new(&columns, Some(&values[row as usize]), &[1], 1.0))
            .collect();
        solver.advance(&rows, &[]);
    }
    solver.average()[0]
        .columns
        .iter()
        .map(|&x| x.into())
        .collect()
}

/// By the literal step, the prox step and the lazy trainer.
fn three_ways(x0: f64, schedule: Schedule) -> [Vec<f64>; 3] {
    let penalty = ElasticNet::new(MU);
    let dense = |outer| {
        Bilevel::new(Oracle::subgradient(&Hinge), outer, schedule)
            .solve(&[x0; COLUMNS], STEPS)
            .unwrap()
            .average
    };
    [
        dense(Oracle::subgradient(&penalty)),
        dense(Oracle::prox(&penalty)),
        lazy(x0, schedule),
    ]
}

#[test]
fn the_three_steps_select_the_same_separator_from_any_start() {
    let wanted = selected(margins());
    for x0 in [-10.0, 0.0, 10.0] {
        three_ways(x0, schedule())
            .iter()
            .for_each(|got| assert_near(got, &wanted));
    }
}

/// So the test above fails for a method whose penalty stops decaying, or that has none.
#[test]
fn a_penalty_that_stays_or_is_left_out_ends_elsewhere() {
    let wanted = selected(margins());
    for (lambda0, b) in [(2.0, 1e-12), (1e-30, 0.3)] {
        for got in three_ways(
            10.0,
            Schedule::new(0.5, lambda0, 0.55, b).average_power(-2.0),
        ) {
            assert!(distance(&got, &wanted) > 0.5, "{got:.3?}");
        }
    }
}

#[test]
fn every_mirror_map_and_set_selects_its_solution() {
    let (penalty, uniform) = (ElasticNet::new(MU), [1.0 / COLUMNS as f64; COLUMNS]);
    let fit = LeastSquares::new(ROWS[..2].concat(), vec![0.7, 0.3]).unwrap();
    let fits = || {
        equal_to(&ROWS[0], 0.7)
            .into_iter()
            .chain(equal_to(&ROWS[1], 0.3))
    };
    let at_most =
        |sign: f64, limit: f64| (0..COLUMNS).map(move |at| (unit(at, COLUMNS, sign), limit));
    let in_simplex = selected(
        fits()
            .chain(at_most(-1.0, 0.0))
            .chain(equal_to(&[1.0; COLUMNS], 1.0)),
    );
    let cases = [
        (Set::Whole, selected(fits())),
        (Set::Ball { radius: 2.0 }, selected(fits())),
        (
            Set::cube(COLUMNS, -0.35, 0.35),
            selected(fits().chain(at_most(1.0, 0.35)).chain(at_most(-1.0, 0.35))),
        ),
        (Set::Simplex, in_simplex.clone()),
    ];
    let schedule = Schedule::new(1.0, 1.0, 0.51, 0.42).average_power(-2.0);
    for (set, wanted) in cases {
        for mirror in [
            Mirror::Euclidean,
            Mirror::Diagonal(vec![1.0, 0.5, 2.0, 0.25, 1.0, 0.5]),
        ] {
            for (inner, outer) in [
                (Oracle::subgradient(&fit), Oracle::subgradient(&penalty)),
                (Oracle::prox(&fit), Oracle::prox(&penalty)),
            ] {
                let problem = Bilevel::new(inner, outer, schedule)
                    .mirror(mirror.clone())
                    .set(set.clone());
                assert_near(&problem.solve(&uniform, STEPS).unwrap().average, &wanted);
            }
        }
    }
    let problem = Bilevel::new(
        Oracle::subgradient(&fit),
        Oracle::subgradient(&penalty),
        Schedule::new(10.0, 0.5, 0.51, 0.42),
    );
    let solution = problem
        .mirror(Mirror::Entropy { smoothing: 0.1 })
        .set(Set::Simplex)
        .solve(&uniform, STEPS)
        .unwrap();
    assert_near(&solution.average, &in_simplex);
}

/// The step's own optimality condition: no point of the set lies further down its objective's
/// gradient.
#[test]
fn one_step_is_the_papers_prox_mapping() {
    let (penalty, x0, weights) = (
        ElasticNet::new(MU),
        [0.5, 0.3, 0.1, 0.05, 0.03, 0.02],
        [1.0, 0.5, 2.0, 0.25, 1.0, 3.0],
    );
    let fit = LeastSquares::new(ROWS[0].to_vec(), vec![-2.0]).unwrap();
    let (gamma, lambda, residual) = (0.8, 0.5, fit.value(&x0).sqrt());
    type Gradient<'a> = &'a dyn Fn(usize, f64) -> f64;
    let cases: [(Mirror, Set, Gradient<'_>); 3] = [
        (
            Mirror::Diagonal(weights.to_vec()),
            Set::Ball { radius: 0.7 },
            &|at, x| weights[at] * x,
        ),
        (
            Mirror::Diagonal(weights.to_vec()),
            Set::Simplex,
            &|at, x| weights[at] * x,
        ),
        (Mirror::Entropy { smoothing: 0.2 }, Set::Simplex, &|_, x| {
            (x + 0.2).ln()
        }),
    ];
    for (mirror, set, mirrored) in cases {
        let problem = Bilevel::new(
            Oracle::subgradient(&fit),
            Oracle::subgradient(&penalty),
            Schedule::new(gamma, lambda, 0.6, 0.3).average_power(0.5),
        );
        let solution = problem
            .mirror(mirror)
            .set(set.clone())
            .solve(&x0, 1)
            .unwrap();
        let x = &solution.last;
        let slope = |at: usize| {
            gamma * (2.0 * residual * ROWS[0][at] + lambda * (1.0 + MU * x0[at]))
                + mirrored(at, x[at])
                - mirrored(at, x0[at])
        };
        let slopes: Vec<f64> = (0..COLUMNS).map(slope).collect();
        let lowest = if set == Set::Simplex {
            slopes.iter().copied().fold(f64::MAX, f64::min)
        } else {
            -0.7 * distance(&slopes, &[0.0; COLUMNS])
        };
        assert!(
            (slopes
                .iter()
                .zip(x)
                .map(|(slope, x)| slope * x)
                .sum::<f64>()
                - lowest)
                .abs()
                < 1e-10,
            "{set:?}"
        );
        let second = 2f64.powf(-0.6 * 0.5);
        assert!((solution.average[0] - (x0[0] + second * x[0]) / (1.0 + second)).abs() < 1e-14);
    }
}

#[test]
fn a_two_stage_program_matches_its_extensive_form() {
    let (amounts, outcomes) = (
        Set::cube(1, 0.0, 10.0),
        [(0.3, 1.0, 3.0), (0.5, 2.0, 2.0), (0.2, 4.0, 4.0)],
    );
    let mut builder = TwoStage::builder(Quadratic::new(vec![0.5], 0.2), amounts.clone(), amounts)
        .constraint(Quadratic::affine(vec![1.0], -1.5));
    let (mut curvatures, mut slopes, mut constraints) =
        (vec![0.2], vec![0.5], vec![(unit(0, 4, 1.0), 1.5)]);
    for (at, (probability, demand, price)) in outcomes.into_iter().enumerate() {
        let scenario = Scenario::new(probability, Quadratic::new(vec![price], 0.4));
        builder = builder.scenario(scenario.constraint(
            Quadratic::affine(vec![-1.0], 0.0),
            Quadratic::affine(vec![-1.0], demand),
        ));
        curvatures.push(0.4 * probability);
        slopes.push(price * probability);
        constraints.extend([
            ([vec![-1.0], unit(at, 3, -1.0)].concat(), -demand),
            (unit(at + 1, 4, -1.0), 0.0),
        ]);
    }
    let (program, wanted) = (
        builder.build().unwrap(),
        quadratic_program(&curvatures, &slopes, &constraints),
    );
    let x = program
        .bilevel(Schedule::new(1.0, 1.0, 0.6, 0.25).average_power(-2.0))
        .solve(&[5.0; 4], STEPS)
        .unwrap()
        .average;
    assert_near(&x, &wanted);
    assert!(program.worst_violation(&x) < 1e-3 && program.worst_violation(&[0.0; 4]) == 4.0);
    assert!((program.objective(&[1.0, 0.0, 1.0, 0.0]) - (0.6 + 0.5 * 2.2)).abs() < 1e-12);
}

#[test]
fn a_run_says_why_it_stopped_or_could_not_start() {
    let (fit, penalty) = (
        LeastSquares::new(vec![1e3], vec![1.0]).unwrap(),
        ElasticNet::new(MU),
    );
    let problem = || {
        Bilevel::new(
            Oracle::subgradient(&fit),
            Oracle::prox(&penalty),
            schedule(),
        )
    };
    assert_eq!(problem().solve(&[0.0], 1000).unwrap().stop, Stop::NotFinite);
    let stopped = problem().solve_observed(&[0.0], 1000, |now| {
        if now.steps == 3 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    assert_eq!(
        stopped.map(|solution| (solution.stop, solution.steps)),
        Ok((Stop::Observer, 3))
    );
    for (problem, x0, condition) in [
        (problem(), &[0.0, 0.0][..], "dimension"),
        (problem().set(Set::Simplex), &[0.5], "in the set"),
        (
            problem()
                .set(Set::Simplex)
                .mirror(Mirror::Entropy { smoothing: 0.1 }),
            &[1.0],
            "subgradient steps",
        ),
        (
            problem().mirror(Mirror::Diagonal(vec![0.5])),
            &[0.0],
            "gamma0 * lambda0",
        ),
    ] {
        assert!(
            problem
                .solve(x0, 1)
                .unwrap_err()
                .condition
                .contains(condition)
        );
    }
}
