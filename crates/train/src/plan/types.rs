//! What a run will do.

use std::sync::Arc;

use irsmd_data::{Dataset, SeenIndices};
use irsmd_model::{Calibration, Classifier, Description, Model, Task, prune};
use irsmd_solver::Order;
use irsmd_solver::lazy::{Lane, Problem, RowMargins};

use super::rounds::Rounds;
use super::shortlist::Shortlist;
use crate::fault::Result;
use crate::rows::Holdout;
use crate::rows::RowWeights;
use crate::rows::ScaledData;
use crate::rows::Targets;
use crate::rows::diagonal_map;
use crate::settings::{MirrorMap, Settings};

/// A trajectory, where to stop on it, and what to keep. A checkpoint holds the plan, so a resumed
/// run never depends on the defaults of its release.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub trajectory: Trajectory,
    pub steps: u64,
    pub keep_all: bool,
    pub max_weights: Option<usize>,
    /// The fingerprint of the rows that patience goes by, if they are not held out of the data.
    pub judged_on: Option<u64>,
}

/// All that decides the iterates. Runs on one trajectory differ only in where they stop and in what
/// they keep.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trajectory {
    /// Of the data.
    pub fingerprint: u64,
    pub task: Task,
    pub labels: Vec<String>,
    pub problem: Problem,
    /// None if every row has the margin 1.
    pub row_margins: Option<RowMargins>,
    /// One for each classifier.
    pub lanes: Vec<Lane>,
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
    /// The user's settings, with those that the data decided filled in.
    pub settings: Settings,
}

impl Trajectory {
    /// The rows that never join the run.
    pub(crate) fn permanent_holdout(&self) -> Option<Holdout> {
        self.holdout.filter(|holdout| holdout.until.is_none())
    }

    fn targets(&self, data: &Dataset) -> Targets {
        let detected = self.lanes.iter().map(|lane| lane.label).collect();
        Targets::new(self.task, self.labels.clone(), detected, data)
    }

    /// The rows as a stored run saw them.
    pub(crate) fn restored_rows<'a>(
        &self,
        data: &'a Dataset,
        scales: Vec<f32>,
    ) -> Result<ScaledData<'a>> {
        let mut weights = None;
        if let Some(draws) = self.draws {
            weights = RowWeights::of(
                data,
                &self.targets(data),
                self.settings.class_weight.as_ref(),
            )?;
            if let Some(weights) = &mut weights {
                weights.draws = draws;
            }
        }
        Ok(ScaledData::new(data, scales, weights.map(Arc::new)))
    }

    /// The rows for a side run that will be scored on `holdout`, whose labels must not shape the
    /// map.
    pub(crate) fn rows_without<'a>(
        &self,
        holdout: Option<Holdout>,
        scaled: &ScaledData<'a>,
    ) -> ScaledData<'a> {
        let data = scaled.data;
        let weights = scaled.weights.clone();
        if holdout.is_none() || self.settings.mirror_map != Some(MirrorMap::Diagonal) {
            return ScaledData::new(data, scaled.scales.clone(), weights);
        }
        let is_used: Vec<bool> = scaled.scales.iter().map(|&scale| scale != 0.0).collect();
        diagonal_map(data, &self.targets(data), weights, holdout).only(&is_used)
    }

    /// Brings the settings up to date, after a trial has changed the step size or the penalty.
    pub(crate) fn copy_problem_to_settings(&mut self) {
        self.settings.gamma0 = Some(self.problem.schedule.gamma0);
        self.settings.lambda0 = Some(self.problem.schedule.lambda0);
        self.settings.mu = Some(self.problem.mu);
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

    /// Drops the least important weights past the budget, unless the user chose what to keep.
    pub(crate) fn keep_to_budget(&self, classifiers: &mut [Classifier], scaled: &ScaledData<'_>) {
        if let Some(budget) = self.trajectory.weight_budget
            && !self.keep_all
            && self.max_weights.is_none()
        {
            prune::keep_largest(classifiers, &scaled.original_norms(), budget);
        }
    }

    /// The checks without a gain after which the run stops.
    pub(crate) fn patience(&self) -> Option<u32> {
        self.trajectory.settings.patience
    }

    /// The model after `step` steps. Classifiers that are missing at the end have not started.
    pub(crate) fn model(
        &self,
        mut classifiers: Vec<Classifier>,
        step: u64,
        calibration: Option<Calibration>,
        data: &Dataset,
    ) -> Model {
        let trajectory = &self.trajectory;
        classifiers.resize(trajectory.lanes.len(), Classifier::default());
        for (classifier, &threshold) in classifiers.iter_mut().zip(&trajectory.thresholds) {
            classifier.threshold = threshold;
        }
        let description = Description {
            task: trajectory.task,
            labels: trajectory.labels.clone(),
            loss: trajectory.problem.loss,
            mu: trajectory.problem.mu,
            calibration: calibration.unwrap_or(Calibration::usual(trajectory.problem.loss)),
            step,
            settings: trajectory.listed(),
        };
        let seen = SeenIndices::of(&data.features().names);
        Model::new(description, data.features(), seen, classifiers)
    }
}
