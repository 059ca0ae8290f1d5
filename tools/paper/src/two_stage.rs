//! Capacity planning: build plants now; in each scenario, serve the markets from them, or buy in.
//!
//! Demands and prices differ by scenario, so both `F` and `H` are random. The data are synthetic.

use std::time::Instant;

use irsmd_bilevel::two_stage::{Quadratic, Scenario, TwoStage};
use irsmd_bilevel::{Mirror, Random, Set};
use irsmd_solver::Schedule;
use serde_json::{Value, json};

use crate::Result;
use crate::quadratic::Program;

const PLANTS: usize = 3;
const MARKETS: usize = 3;
/// For each market: what each plant ships to it, then what is bought in.
const FLOWS: usize = MARKETS * (PLANTS + 1);
const BUILDING_COSTS: [f64; PLANTS] = [0.3, 0.4, 0.5];
/// The plants' capacities add up to at most this.
const BUDGET: f64 = 2.8;
const CURVATURE: f64 = 0.5;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The number of scenarios
    #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u16).range(1..=2000))]
    scenarios: u16,
    /// Steps [default: 100,000 a scenario]
    #[arg(long)]
    steps: Option<u64>,
    /// Chooses the scenarios and the samples
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// One scenario, with constraints `⟨first, z⟩ + ⟨second, y⟩ ≤ limit`.
struct Outcome {
    probability: f64,
    prices: Vec<f64>,
    constraints: Vec<(Vec<f64>, Vec<f64>, f64)>,
}

/// The plant that a flow comes from; `PLANTS` for what is bought in.
fn source(flow: usize) -> usize {
    flow % (PLANTS + 1)
}

fn market(flow: usize) -> usize {
    flow / (PLANTS + 1)
}

fn usual_price(flow: usize) -> f64 {
    if source(flow) == PLANTS {
        2.5
    } else {
        0.2 + 0.3 * source(flow).abs_diff(market(flow)) as f64
    }
}

/// A vector with `mark` in the marked places, and zero elsewhere.
fn marked(length: usize, is_marked: impl Fn(usize) -> bool, mark: f64) -> Vec<f64> {
    (0..length)
        .map(|at| if is_marked(at) { mark } else { 0.0 })
        .collect()
}

fn outcomes(count: usize, seed: u64) -> Vec<Outcome> {
    let mut random = Random::new(seed);
    let odds: Vec<f64> = (0..count).map(|_| 0.5 + random.uniform()).collect();
    let total_odds: f64 = odds.iter().sum();
    let mut outcomes = Vec::new();
    for odd in odds {
        let prices = (0..FLOWS)
            .map(|flow| usual_price(flow) * (0.5 + random.uniform()))
            .collect();
        let mut constraints = Vec::new();
        // A plant ships at most its capacity.
        for plant in 0..PLANTS {
            let capacity = marked(PLANTS, |at| at == plant, -1.0);
            let shipped = marked(FLOWS, |flow| source(flow) == plant, 1.0);
            constraints.push((capacity, shipped, 0.0));
        }
        // A market receives at least its demand.
        for own in 0..MARKETS {
            let received = marked(FLOWS, |flow| market(flow) == own, -1.0);
            let demand = 0.4 + 1.2 * random.uniform();
            constraints.push((vec![0.0; PLANTS], received, -demand));
        }
        outcomes.push(Outcome {
            probability: odd / total_odds,
            prices,
            constraints,
        });
    }
    outcomes
}

fn two_stage(outcomes: &[Outcome]) -> Result<TwoStage> {
    let cost = Quadratic::new(BUILDING_COSTS.to_vec(), CURVATURE);
    let budget = Quadratic::affine(vec![1.0; PLANTS], -BUDGET);
    // The upper bounds only make the set compact; no solution comes near them.
    let mut builder = TwoStage::builder(
        cost,
        Set::cube(PLANTS, 0.0, 5.0),
        Set::cube(FLOWS, 0.0, 5.0),
    )
    .constraint(budget);
    for outcome in outcomes {
        let mut scenario = Scenario::new(
            outcome.probability,
            Quadratic::new(outcome.prices.clone(), CURVATURE),
        );
        for (first, second, limit) in outcome.constraints.iter().cloned() {
            scenario = scenario.constraint(
                Quadratic::affine(first, 0.0),
                Quadratic::affine(second, -limit),
            );
        }
        builder = builder.scenario(scenario);
    }
    Ok(builder.build()?)
}

fn extensive_form(outcomes: &[Outcome]) -> Program {
    let budget = ((0..PLANTS).map(|plant| (plant, 1.0)).collect(), BUDGET);
    let mut program = Program {
        slopes: BUILDING_COSTS.to_vec(),
        curvatures: vec![CURVATURE; PLANTS],
        at_most: vec![budget],
        ..Program::default()
    };
    for Outcome {
        probability,
        prices,
        constraints,
    } in outcomes
    {
        let start = program.slopes.len();
        program
            .slopes
            .extend(prices.iter().map(|price| probability * price));
        program.curvatures.extend([probability * CURVATURE; FLOWS]);
        for (first, second, limit) in constraints {
            let entries = (0..)
                .zip(first.iter().copied())
                .chain((start..).zip(second.iter().copied()));
            program
                .at_most
                .push((entries.filter(|entry| entry.1 != 0.0).collect(), *limit));
        }
    }
    program
}

pub(crate) fn run(arguments: &Arguments) -> Result<Vec<Value>> {
    let outcomes = outcomes(arguments.scenarios.into(), arguments.seed);
    let started = Instant::now();
    let (optimum, reference) = extensive_form(&outcomes).solve()?;
    let reference_seconds = started.elapsed().as_secs_f64();

    let started = Instant::now();
    let program = two_stage(&outcomes)?;
    let count = outcomes.len() as f64;
    // A scenario's flows are seldom drawn, so their steps are longer by as much.
    let weights = outcomes
        .iter()
        .flat_map(|outcome| [outcome.probability * count; FLOWS]);
    let mirror = Mirror::Diagonal([count; PLANTS].into_iter().chain(weights).collect());
    let schedule = Schedule::new(1.0, 1.0, 0.65, 0.2)
        .average_power(-4.0)
        .offset(count);
    let problem = program
        .bilevel(schedule)
        .mirror(mirror)
        .seed(arguments.seed);
    let solution = problem.solve(
        &vec![0.0; program.dimension()],
        arguments.steps.unwrap_or(100_000 * outcomes.len() as u64),
    )?;
    let x = &solution.average;
    Ok(vec![json!({
        "scenarios": outcomes.len(),
        "variables": x.len(),
        "objective": program.objective(x),
        "interior_point_objective": optimum,
        "relative_gap": (program.objective(x) - optimum).abs() / optimum,
        "worst_violation": program.worst_violation(x),
        "steps": solution.steps,
        "seconds": started.elapsed().as_secs_f64(),
        "interior_point_seconds": reference_seconds,
        "capacities": program.first_stage(x),
        "interior_point_capacities": program.first_stage(&reference),
    })])
}
