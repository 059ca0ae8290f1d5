//! Format version 1 of the checkpoint file.
//!
//! Frozen. The encoding has no names, so the order and the types of these fields and variants are
//! the format. A change belongs in a new version's module. The working types document the fields.

mod convert;
mod settings;

use irsmd_core::container::Array;
use irsmd_core::stored::model::v1::{Loss, Model, Task};
use serde::{Deserialize, Serialize};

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
    column_scales: Array<f32>,
    first_lane: usize,
    solvers: Vec<(Position, Array<f32>)>,
    holdout_scores: Array<f32>,
    losses: LossHistory,
}

#[derive(Serialize, Deserialize)]
struct Plan {
    trajectory: Trajectory,
    steps: u64,
    keep_all: bool,
    max_weights: Option<usize>,
    patience: Option<u32>,
    validation_fingerprint: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Trajectory {
    fingerprint: u64,
    task: Task,
    labels: Vec<String>,
    problem: Problem,
    lanes: Vec<Lane>,
    thresholds: Vec<f32>,
    order: Order,
    seed: u64,
    default_steps: u64,
    holdout: Option<Holdout>,
    tail: f64,
    /// By key, as they are printed.
    settings: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
struct Problem {
    columns: usize,
    loss: Loss,
    mu: f64,
    schedule: Schedule,
    x0: f64,
    bound: Option<f64>,
    intercept_rate: f64,
    sampled_penalty: bool,
    typical_value: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Schedule {
    gamma0: f64,
    lambda0: f64,
    a: f64,
    b: f64,
    r: f64,
    offset: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Lane {
    label: u32,
    l1_scale: f32,
    positive_weight: f32,
    negative_weight: f32,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    Iid,
    Shuffle,
    Blocks { rows: u32, strata: u16 },
}

#[derive(Serialize, Deserialize)]
struct Holdout {
    number: u32,
    of: u32,
    /// `u64::MAX` for never.
    until: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Position {
    step: u64,
    window_start: u64,
    total_weight: f64,
    intercepts: [f32; 16],
    intercept_sums: [f32; 16],
}

#[derive(Serialize, Deserialize)]
pub(super) struct LossHistory {
    best_loss: Option<f64>,
    checks_without_gain: u32,
}
