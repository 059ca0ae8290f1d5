//! What a run will do.

use crate::rows::numbers::Units;
use irsmd_constants::TABLE;
use irsmd_core::text::TermKind;
use irsmd_core::wording::Setting;
use irsmd_core::{Calibration, Classifier, Features, LinearModel, SeenIndices, Task, Training};
use irsmd_solver::Order;
use irsmd_solver::lazy::{Lane, Problem, RowMargins};

use super::choices::Choice;
use crate::rows::Holdout;
use crate::settings::{MirrorMap, Settings};

/// On one machine.
pub(super) const MAX_PARTS: u32 = 64;

/// A trajectory, where to stop on it, and what to keep. A checkpoint holds the plan, so a resumed
/// run never depends on the defaults of its release.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub trajectory: Trajectory,
    pub steps: u64,
    pub keep_all: bool,
    pub max_weights: Option<usize>,
    /// The fingerprint of the rows that patience goes by, if they are not held out of the data.
    pub validation_fingerprint: Option<u64>,
    /// Empty in a run of format version 1 or 2.
    pub choices: Vec<Choice>,
}

/// All that decides the iterates. Runs on one trajectory differ only in where they stop and in what
/// they keep.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trajectory {
    /// Of the data.
    pub fingerprint: u64,
    /// The fingerprint of the model that training is incremental from.
    pub earlier: Option<u64>,
    /// The rows of this run and of any earlier ones. None in a run of format version 1 or 2.
    pub rows: Option<u64>,
    /// The rows that the earlier rows' mean counts for, in each epoch. None if it has no anchor.
    pub anchor_rows: Option<f64>,
    pub task: Task,
    /// None unless the task is regression.
    pub units: Option<Units>,
    pub labels: Vec<String>,
    pub problem: Problem,
    /// None if every row has the margin 1.
    pub row_margins: Option<RowMargins>,
    /// One for each classifier.
    pub lanes: Vec<Lane>,
    /// Where each lane's intercept starts; empty if all start at 0.
    pub first_intercepts: Vec<f32>,
    /// One for each lane of a multilabel model.
    pub thresholds: Vec<f32>,
    pub order: Order,
    pub seed: u64,
    /// The length for which the schedule is made.
    pub default_steps: u64,
    pub holdout: Option<Holdout>,
    /// The draws in an epoch, if weights act as copies of the rows.
    pub draws: Option<u32>,
    /// None if the run is serial.
    pub rounds: Option<Rounds>,
    /// None if every label sees every row.
    pub shortlist: Option<Shortlist>,
    /// The share of the squared importance that pruning drops.
    pub tail: f64,
    /// The most weights that pruning keeps.
    pub weight_budget: Option<usize>,
    /// The kinds of terms whose columns have the scale 0.
    pub unused_terms: Vec<TermKind>,
    /// The user's settings, with those that the data decided filled in.
    pub settings: Settings,
}

/// Step `k` belongs to part `k mod parts`, and a round has `part_steps` steps of each part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rounds {
    pub parts: u32,
    pub part_steps: u64,
}

impl Rounds {
    /// Whether stored numbers are ones that a run can follow.
    pub(crate) fn is_valid(self) -> bool {
        (1..=MAX_PARTS).contains(&self.parts) && (1..1 << 40).contains(&self.part_steps)
    }

    /// The steps of all parts in a round.
    pub(crate) fn steps(self) -> u64 {
        u64::from(self.parts) * self.part_steps
    }
}

/// A block sees its own rows, the rows that could be confused with them, and a sample of the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shortlist {
    /// The other labels that each row is shown to.
    pub confusions: u32,
    /// The sample has one row in so many.
    pub one_in: u32,
}

impl Shortlist {
    /// The rows that a sampled one stands for.
    pub(crate) fn sampled_weight(self) -> f64 {
        f64::from(self.one_in).min(TABLE.most_sampled_weight)
    }

    /// Whether stored numbers are ones that a run can follow.
    pub(crate) fn is_valid(self) -> bool {
        (1..=1024).contains(&self.confusions) && self.one_in > 0
    }
}

impl Trajectory {
    /// The step at which the hold-out rows join the run, if that is before `step`.
    pub(crate) fn joining_before(&self, step: u64) -> Option<u64> {
        Some(self.holdout?.until).filter(|&until| until < step)
    }

    /// Version 1 stored none, and knew no other.
    pub(crate) fn mirror_map(&self) -> MirrorMap {
        self.settings.mirror_map.unwrap_or(MirrorMap::Euclidean)
    }

    /// Every setting by name, for people to read.
    pub(crate) fn listed(&self) -> Vec<(String, String)> {
        let mut listed = self.settings.listed();
        listed.push(("offset".into(), self.problem.schedule.offset.to_string()));
        if self.shortlist.is_some() {
            listed.push(("shortlist".into(), "true".into()));
        }
        if let Some(rounds) = self.rounds {
            listed.push(("parts".into(), rounds.parts.to_string()));
        }
        if let Some(rows) = self.rows {
            listed.push(("rows".into(), rows.to_string()));
        }
        listed
    }
}

impl Plan {
    /// Whether both stop at the same step and keep the same weights.
    pub(crate) fn ends_like(&self, other: &Self) -> bool {
        self.steps == other.steps
            && self.keep_all == other.keep_all
            && self.max_weights == other.max_weights
    }

    /// The share of the squared importance that pruning drops.
    pub(crate) fn tail(&self) -> f64 {
        if self.keep_all {
            0.0
        } else {
            self.trajectory.tail
        }
    }

    /// The most weights that pruning keeps, unless the user chose what to keep.
    pub(crate) fn budget(&self) -> Option<usize> {
        let budget = self.trajectory.weight_budget.filter(|_| !self.keep_all)?;
        let Some(size) = self.max_weights else {
            return Some(budget);
        };
        // An update of many labels would not fit in memory on the way to its size.
        let first_pruning = (size as f64 * TABLE.first_pruning) as usize;
        self.trajectory
            .anchor_rows
            .map(|_| budget.max(first_pruning.saturating_add(1)))
    }

    /// The checks without a gain after which the run stops.
    pub(crate) fn patience(&self) -> Option<u32> {
        self.trajectory.settings.patience
    }

    /// The model after `step` steps. Classifiers that are missing at the end have not started.
    /// It has all the `features`, also those without a weight.
    pub(crate) fn model(
        &self,
        mut classifiers: Vec<Classifier>,
        step: u64,
        calibration: Option<Calibration>,
        features: &Features,
    ) -> LinearModel {
        let trajectory = &self.trajectory;
        classifiers.resize(trajectory.lanes.len(), Classifier::default());
        for (classifier, &threshold) in classifiers.iter_mut().zip(&trajectory.thresholds) {
            classifier.threshold = threshold;
        }
        let loss = trajectory.problem.loss;
        LinearModel {
            threshold: None,
            task: trajectory.task,
            labels: trajectory.labels.clone(),
            loss,
            calibration: match trajectory.units {
                Some(units) => Calibration::of_units(units.center, units.spread),
                None => calibration.unwrap_or(irsmd_model::calibration::usual(loss)),
            },
            features: features.clone(),
            classifiers,
            training: Training {
                seen: SeenIndices::of(&features.names),
                ..self.training(step)
            },
        }
    }

    fn training(&self, steps: u64) -> Training {
        let trajectory = &self.trajectory;
        let mut settings = trajectory.listed();
        if let Some(size) = self.max_weights {
            settings.push((Setting::MaxWeights.key().into(), size.to_string()));
        }
        Training {
            steps,
            // A run of format version 1 or 2 did not count them.
            rows: trajectory
                .rows
                .map_or(steps as f64 / TABLE.epochs, |rows| rows as f64),
            mu: trajectory.problem.mu,
            max_weights: self.max_weights,
            no_intercept: trajectory.settings.no_intercept,
            is_positive_chosen: trajectory.settings.positive.is_some(),
            unused_terms: trajectory.unused_terms.clone(),
            settings,
            ..Training::default()
        }
    }
}
