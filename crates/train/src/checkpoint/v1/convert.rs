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
same_fields! {
    v1::Problem, Problem:
    columns, loss, mu, schedule, x0, bound, intercept_rate, sampled_penalty, typical_value
}

impl From<State> for v1::State {
    fn from(state: State) -> Self {
        let solver = |(position, slots)| (v1::Position::from(position), slots);
        Self {
            plan: v1::Plan {
                steps: state.plan.steps,
                keep_all: state.plan.keep_all,
                max_weights: state.plan.max_weights,
                patience: state.plan.patience(),
                validation_fingerprint: state.plan.validation_fingerprint,
                trajectory: state.plan.trajectory.into(),
            },
            every: state.every,
            memo: state.memo,
            column_scales: state.column_scales,
            first_lane: state.first_lane,
            solvers: state.solvers.into_iter().map(solver).collect(),
            holdout_scores: state.holdout_scores,
            losses: state.losses.into(),
        }
    }
}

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
            holdout_scores: self.holdout_scores,
            losses: self.losses.into(),
        })
    }
}

impl From<Trajectory> for v1::Trajectory {
    fn from(trajectory: Trajectory) -> Self {
        Self {
            settings: trajectory.listed(),
            fingerprint: trajectory.fingerprint,
            task: trajectory.task.into(),
            labels: trajectory.labels,
            problem: trajectory.problem.into(),
            lanes: trajectory.lanes.into_iter().map(Into::into).collect(),
            thresholds: trajectory.thresholds,
            order: trajectory.order.into(),
            seed: trajectory.seed,
            default_steps: trajectory.default_steps,
            holdout: trajectory.holdout.map(Into::into),
            tail: trajectory.tail,
        }
    }
}

impl v1::Trajectory {
    fn into_working(self) -> Option<Trajectory> {
        Some(Trajectory {
            earlier: None,
            rows: None,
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

impl From<Holdout> for v1::Holdout {
    fn from(holdout: Holdout) -> Self {
        Self {
            number: holdout.share.number,
            of: holdout.share.of,
            until: holdout.until,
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
