//! What a run will do.

use irsmd_data::{Dataset, SeenIndices};
use irsmd_model::{Calibration, Classifier, Description, Model, Task};
use irsmd_solver::Order;
use irsmd_solver::lazy::{Lane, Problem};

use super::holdout::Holdout;
use crate::settings::Settings;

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
    /// One for each classifier.
    pub lanes: Vec<Lane>,
    /// One for each lane of a multilabel model.
    pub thresholds: Vec<f32>,
    pub order: Order,
    pub seed: u64,
    /// The length for which the schedule is made.
    pub default_steps: u64,
    pub holdout: Option<Holdout>,
    /// The share of the squared importance that pruning drops.
    pub tail: f64,
    /// The user's settings, with those that the data decided filled in.
    pub settings: Settings,
}

impl Trajectory {
    /// The rows that never join the run.
    pub(crate) fn permanent_holdout(&self) -> Option<Holdout> {
        self.holdout.filter(|holdout| holdout.until.is_none())
    }

    /// Every setting by name, for people to read.
    pub(crate) fn listed(&self) -> Vec<(String, String)> {
        let mut listed = self.settings.listed();
        listed.push(("offset".into(), self.problem.schedule.offset.to_string()));
        listed
    }
}

impl Plan {
    /// The share of the squared importance that pruning drops.
    pub(crate) fn tail(&self) -> f64 {
        if self.keep_all {
            0.0
        } else {
            self.trajectory.tail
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
