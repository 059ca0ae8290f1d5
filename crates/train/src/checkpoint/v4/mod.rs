//! Format version 4 of the checkpoint file.
//!
//! The order and the types of these fields and variants are the format. Once it is released, a
//! change belongs in a new version's module. The working types document the fields.

mod convert;

use irsmd_core::container::Array;
use irsmd_core::stored::model::v4::{Model, Task, TermKind};
use serde::{Deserialize, Serialize};

use super::v1::{Lane, LossHistory, Order, Position, Schedule};
use super::v2::{RoundState, Rounds, Shortlist};

#[derive(Serialize, Deserialize)]
pub(super) struct Checkpoint {
    /// First, so that a checkpoint opens as a model.
    pub model: Model,
    pub state: State,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    plan: Plan,
    every: Option<u64>,
    memo: String,
    attempt: u32,
    column_scales: Array<f32>,
    earlier: Option<Array<u8>>,
    first_lane: usize,
    solvers: Vec<(Position, Array<f32>)>,
    round: Option<RoundState>,
    losses: LossHistory,
}

#[derive(Serialize, Deserialize)]
struct Plan {
    trajectory: Trajectory,
    steps: u64,
    keep_all: bool,
    max_weights: Option<usize>,
    validation_fingerprint: Option<u64>,
    /// The topic, the outcome and the reason of each.
    choices: Vec<[String; 3]>,
}

#[derive(Serialize, Deserialize)]
struct Trajectory {
    fingerprint: u64,
    earlier: Option<u64>,
    rows: Option<u64>,
    anchor_rows: Option<f64>,
    task: Task,
    /// The center and the spread of a regression's target.
    units: Option<(f64, f64)>,
    labels: Vec<String>,
    problem: Problem,
    /// `ρ²`
    row_margins: Option<f32>,
    lanes: Vec<Lane>,
    first_intercepts: Vec<f32>,
    thresholds: Vec<f32>,
    order: Order,
    seed: u64,
    default_steps: u64,
    holdout: Option<Holdout>,
    draws: Option<u32>,
    rounds: Option<Rounds>,
    shortlist: Option<Shortlist>,
    tail: f64,
    weight_budget: Option<usize>,
    unused_terms: Vec<TermKind>,
    /// By key, so that a new setting needs no new field.
    settings: Vec<(String, Value)>,
}

#[derive(Serialize, Deserialize)]
struct Problem {
    columns: usize,
    /// Its code.
    loss: u8,
    mu: f64,
    schedule: Schedule,
    x0: f64,
    bound: Option<f64>,
    intercept_rate: f64,
    sampled_penalty: bool,
    typical_value: f64,
}

#[derive(Serialize, Deserialize)]
struct Holdout {
    number: u32,
    of: u32,
    is_by_key: bool,
    until: u64,
}

#[derive(Serialize, Deserialize)]
enum Value {
    On,
    Number(f64),
    Count(u64),
    Name(String),
    Balanced,
    LabelWeights(Vec<(String, f64)>),
}
