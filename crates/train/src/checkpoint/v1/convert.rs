//! Between version 1's types and the working ones.

use irsmd_solver::lazy::{Lane, Position, Problem};
use irsmd_solver::{Order, Schedule};

use crate::checkpoint::state::State;
use crate::checkpoint::v1;
use crate::patience::LossHistory;
use crate::plan::{Plan, Trajectory};
use crate::rows::{Holdout, Share};

same_fields!(v1::Lane, Lane: label, l1_scale, positive_weight, negative_weight);
same_fields!(v1::LossHistory, LossHistory: best_loss, checks_without_gain);
same_fields!(v1::Position, Position: step, window_start, total_weight, intercepts, intercept_sums);

impl v1::State {
    /// None if the listed settings cannot be read.
    pub(in crate::checkpoint) fn into_working(self) -> Option<State> {
        let solver = |(position, slots)| (Position::from(position), slots);
        Some(State {
            earlier: None,
            plan: Plan {
                trajectory: self.plan.trajectory.into_working()?,
                steps: self.plan.steps,
                keep_all: self.plan.keep_all,
                max_weights: self.plan.max_weights,
                validation_fingerprint: self.plan.validation_fingerprint,
                choices: Vec::new(),
            },
            every: self.every,
            memo: self.memo,
            column_scales: self.column_scales,
            first_lane: self.first_lane,
            solvers: self.solvers.into_iter().map(solver).collect(),
            attempt: 0,
            round: None,
            unread_scores: Some(self.holdout_scores),
            losses: self.losses.into(),
        })
    }
}

impl v1::Trajectory {
    fn into_working(self) -> Option<Trajectory> {
        Some(Trajectory {
            units: None,
            earlier: None,
            rows: None,
            anchor_rows: None,
            fingerprint: self.fingerprint,
            task: self.task.into(),
            labels: self.labels,
            problem: self.problem.into(),
            lanes: self.lanes.into_iter().map(Into::into).collect(),
            first_intercepts: Vec::new(),
            thresholds: self.thresholds,
            order: self.order.into(),
            seed: self.seed,
            default_steps: self.default_steps,
            holdout: self.holdout.map(Into::into),
            row_margins: None,
            draws: None,
            shortlist: None,
            weight_budget: None,
            rounds: None,
            unused_terms: Vec::new(),
            tail: self.tail,
            settings: v1::settings::parse(&self.settings)?,
        })
    }
}

impl From<Schedule> for v1::Schedule {
    fn from(schedule: Schedule) -> Self {
        let Schedule {
            gamma0,
            lambda0,
            a,
            b,
            r,
            offset,
            ..
        } = schedule;
        Self {
            gamma0,
            lambda0,
            a,
            b,
            r,
            offset,
        }
    }
}

impl From<v1::Schedule> for Schedule {
    fn from(stored: v1::Schedule) -> Self {
        Self::new(stored.gamma0, stored.lambda0, stored.a, stored.b)
            .average_power(stored.r)
            .offset(stored.offset)
    }
}

impl From<Order> for v1::Order {
    fn from(order: Order) -> Self {
        match order {
            Order::Iid => Self::Iid,
            Order::Shuffle => Self::Shuffle,
            Order::Blocks { rows, strata } => Self::Blocks { rows, strata },
        }
    }
}

impl From<v1::Order> for Order {
    fn from(order: v1::Order) -> Self {
        match order {
            v1::Order::Iid => Self::Iid,
            v1::Order::Shuffle => Self::Shuffle,
            v1::Order::Blocks { rows, strata } => Self::Blocks { rows, strata },
        }
    }
}

impl From<v1::Holdout> for Holdout {
    fn from(stored: v1::Holdout) -> Self {
        Self {
            share: Share {
                number: stored.number,
                of: stored.of,
            },
            is_by_key: false,
            until: stored.until,
        }
    }
}

impl From<v1::Problem> for Problem {
    fn from(stored: v1::Problem) -> Self {
        Self {
            columns: stored.columns,
            loss: stored.loss.into(),
            mu: stored.mu,
            schedule: stored.schedule.into(),
            x0: stored.x0,
            bound: stored.bound,
            intercept_rate: stored.intercept_rate,
            sampled_penalty: stored.sampled_penalty,
            typical_value: stored.typical_value,
        }
    }
}
