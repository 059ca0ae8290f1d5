//! Between version 4's types and the working ones.

use crate::rows::numbers::Units;
use irsmd_core::Loss;
use irsmd_solver::lazy::{Position, Problem, RowMargins};

use crate::checkpoint::state::State;
use crate::checkpoint::{v1, v3, v4};
use crate::plan::{Choice, Plan, Trajectory, row_margins};
use crate::rows::{Holdout, Share};
use crate::settings::{ClassWeight, Settings, Value};

fn converted<A, B: From<A>>(all: Vec<A>) -> Vec<B> {
    all.into_iter().map(B::from).collect()
}

impl From<State> for v4::State {
    fn from(state: State) -> Self {
        let solver = |(position, slots)| (v1::Position::from(position), slots);
        let fields = |choice: Choice| [choice.topic, choice.outcome, choice.reason];
        let plan = state.plan;
        Self {
            plan: v4::Plan {
                trajectory: plan.trajectory.into(),
                steps: plan.steps,
                keep_all: plan.keep_all,
                max_weights: plan.max_weights,
                validation_fingerprint: plan.validation_fingerprint,
                choices: plan.choices.into_iter().map(fields).collect(),
            },
            every: state.every,
            memo: state.memo,
            attempt: state.attempt,
            column_scales: state.column_scales,
            earlier: state.earlier,
            first_lane: state.first_lane,
            solvers: state.solvers.into_iter().map(solver).collect(),
            round: state.round.map(Into::into),
            losses: state.losses.into(),
        }
    }
}

impl v4::State {
    /// None if a setting or the loss is unknown.
    pub(in crate::checkpoint) fn into_working(self) -> Option<State> {
        let solver = |(position, slots)| (Position::from(position), slots);
        let plan = self.plan;
        Some(State {
            plan: Plan {
                trajectory: plan.trajectory.into_working()?,
                steps: plan.steps,
                keep_all: plan.keep_all,
                max_weights: plan.max_weights,
                validation_fingerprint: plan.validation_fingerprint,
                choices: plan.choices.into_iter().map(v3::choice_of).collect(),
            },
            every: self.every,
            memo: self.memo,
            attempt: self.attempt,
            column_scales: self.column_scales,
            earlier: self.earlier,
            first_lane: self.first_lane,
            solvers: self.solvers.into_iter().map(solver).collect(),
            round: self.round.map(Into::into),
            losses: self.losses.into(),
            unread_scores: None,
        })
    }
}

impl From<Trajectory> for v4::Trajectory {
    fn from(own: Trajectory) -> Self {
        let stored = |(key, value): (&str, Value)| (key.into(), value.into());
        let problem = own.problem;
        Self {
            fingerprint: own.fingerprint,
            earlier: own.earlier,
            rows: own.rows,
            anchor_rows: own.anchor_rows,
            labels: own.labels,
            first_intercepts: own.first_intercepts,
            thresholds: own.thresholds,
            seed: own.seed,
            default_steps: own.default_steps,
            draws: own.draws,
            tail: own.tail,
            weight_budget: own.weight_budget,
            task: own.task.into(),
            units: own.units.map(|units| (units.center, units.spread)),
            lanes: converted(own.lanes),
            order: own.order.into(),
            holdout: own.holdout.map(Into::into),
            rounds: own.rounds.map(Into::into),
            shortlist: own.shortlist.map(Into::into),
            unused_terms: converted(own.unused_terms),
            problem: v4::Problem {
                loss: problem.loss.code(),
                columns: problem.columns,
                mu: problem.mu,
                x0: problem.x0,
                bound: problem.bound,
                intercept_rate: problem.intercept_rate,
                sampled_penalty: problem.sampled_penalty,
                typical_value: problem.typical_value,
                schedule: problem.schedule.into(),
            },
            row_margins: own.row_margins.map(RowMargins::typical_squared_norm),
            settings: own.settings.values().into_iter().map(stored).collect(),
        }
    }
}

impl v4::Trajectory {
    fn into_working(self) -> Option<Trajectory> {
        let mut settings = Settings::default();
        for (key, value) in self.settings {
            settings.set(&key, value.into())?;
        }
        let problem = self.problem;
        Some(Trajectory {
            fingerprint: self.fingerprint,
            earlier: self.earlier,
            rows: self.rows,
            anchor_rows: self.anchor_rows,
            labels: self.labels,
            first_intercepts: self.first_intercepts,
            thresholds: self.thresholds,
            seed: self.seed,
            default_steps: self.default_steps,
            draws: self.draws,
            tail: self.tail,
            weight_budget: self.weight_budget,
            task: self.task.into(),
            units: self.units.map(|(center, spread)| Units { center, spread }),
            lanes: converted(self.lanes),
            order: self.order.into(),
            holdout: self.holdout.map(Into::into),
            rounds: self.rounds.map(Into::into),
            shortlist: self.shortlist.map(Into::into),
            unused_terms: converted(self.unused_terms),
            problem: Problem {
                loss: Loss::from_code(problem.loss)?,
                columns: problem.columns,
                mu: problem.mu,
                x0: problem.x0,
                bound: problem.bound,
                intercept_rate: problem.intercept_rate,
                sampled_penalty: problem.sampled_penalty,
                typical_value: problem.typical_value,
                schedule: problem.schedule.into(),
            },
            row_margins: self.row_margins.map(row_margins),
            settings,
        })
    }
}

impl From<Holdout> for v4::Holdout {
    fn from(holdout: Holdout) -> Self {
        Self {
            number: holdout.share.number,
            of: holdout.share.of,
            is_by_key: holdout.is_by_key,
            until: holdout.until,
        }
    }
}

impl From<v4::Holdout> for Holdout {
    fn from(stored: v4::Holdout) -> Self {
        Self {
            share: Share {
                number: stored.number,
                of: stored.of,
            },
            is_by_key: stored.is_by_key,
            until: stored.until,
        }
    }
}

impl From<Value> for v4::Value {
    fn from(value: Value) -> Self {
        match value {
            Value::On => Self::On,
            Value::Number(number) => Self::Number(number),
            Value::Count(count) => Self::Count(count),
            Value::Name(name) => Self::Name(name),
            Value::Weights(ClassWeight::Balanced) => Self::Balanced,
            Value::Weights(ClassWeight::ByLabel(weights)) => Self::LabelWeights(weights),
        }
    }
}

impl From<v4::Value> for Value {
    fn from(stored: v4::Value) -> Self {
        match stored {
            v4::Value::On => Self::On,
            v4::Value::Number(number) => Self::Number(number),
            v4::Value::Count(count) => Self::Count(count),
            v4::Value::Name(name) => Self::Name(name),
            v4::Value::Balanced => Self::Weights(ClassWeight::Balanced),
            v4::Value::LabelWeights(weights) => Self::Weights(ClassWeight::ByLabel(weights)),
        }
    }
}
