//! The parts of a cluster together, as the driver's backend.

use std::ops::Range;

use irsmd_core::Classifier;
use irsmd_solver::lazy::SeenLoss;

use super::holdout::Scoring;
use super::orders::{MAX_NUMBERS, OrderChannel, Pass};
use super::part::Whole;
use super::round::RoundOrders;
use crate::driver::Backend;
use crate::fault::Result;
use crate::plan::{Survey, Trajectory};
use crate::rows::{Answers, ScaledColumns};
use crate::step::{Changes, Combination, InRounds, MAX_WIDTH, Parts, Round, RunSpec, Stepper};

pub(super) struct Cluster<'a> {
    pub whole: Whole,
    pub survey: &'a Survey,
    pub columns: ScaledColumns,
    /// The mean of each column's squared entry over the drawn rows.
    pub curvatures: Vec<f32>,
    /// For each part.
    pub holdout_rows: Vec<usize>,
    pub channel: &'a OrderChannel,
}

impl Backend for Cluster<'_> {
    fn norms(&self) -> Vec<f32> {
        self.columns.unscaled_norms()
    }

    fn batch_size(&self, _: &Trajectory) -> Result<usize> {
        Ok((MAX_NUMBERS / self.whole.columns).clamp(1, MAX_WIDTH))
    }

    fn stepper<'a>(
        &'a self,
        spec: RunSpec<'a>,
        lanes: Range<usize>,
    ) -> Result<Box<dyn Stepper + 'a>> {
        let trajectory = spec.trajectory;
        let width = lanes.len();
        let parts = self
            .survey
            .cluster
            .map_or(1.0, |cluster| cluster.full_parts);
        let combination = Combination::new(
            &trajectory.problem,
            width,
            width,
            self.curvatures.clone(),
            parts,
        );
        let intercepts = trajectory.first_intercepts.get(lanes.clone());
        let mut start = combination.start(self.survey.row_length(), intercepts);
        let support = spec.support.map(|support| &support[lanes.clone()]);
        for (lane, classifier) in support.unwrap_or_default().iter().enumerate() {
            for (column, weight) in self.columns.scaled(classifier) {
                start.iterate[column as usize * width + lane] = weight;
            }
            start.iterate[self.whole.columns * width + lane] = classifier.intercept;
        }

        let own_lanes = trajectory.lanes[lanes].iter();
        let orders = RoundOrders {
            problem: trajectory.problem.clone(),
            // In a refit a part sees only some of a row's columns, and so not its length.
            row_margins: trajectory.row_margins.filter(|_| support.is_none()),
            lanes: own_lanes
                .map(|lane| (lane.label, lane.positive_weight))
                .collect(),
            scales: self.columns.scales.clone(),
            support: support.map(|all| all.iter().map(|own| own.columns.clone()).collect()),
            epochs: 0.0..0.0,
            seed: trajectory.seed,
            gamma: 0.0,
            iterate: Vec::new(),
        };
        let tasks = Tasks {
            cluster: self,
            orders,
            sums: SummedChanges {
                numbers: Vec::new(),
                width,
            },
            seen: SeenLoss::default(),
        };
        let round_steps = trajectory
            .rounds
            .map_or(spec.steps, |rounds| rounds.steps());
        Ok(Box::new(InRounds::new(
            tasks,
            &self.columns,
            combination,
            round_steps,
            start,
        )))
    }

    fn answers(&self, classifiers: &[Classifier], trajectory: &Trajectory) -> Result<Answers> {
        let scoring = Scoring::new(classifiers, &self.holdout_rows);
        let sums = self
            .channel
            .pass(self.whole, Pass::Scoring(scoring.clone()))?;
        Ok(scoring.read(&sums, &trajectory.lanes))
    }
}

/// The parts of a round, as tasks on the executors.
struct Tasks<'a> {
    cluster: &'a Cluster<'a>,
    /// Without what changes from round to round.
    orders: RoundOrders,
    sums: SummedChanges,
    seen: SeenLoss,
}

impl Parts for Tasks<'_> {
    /// A task keeps nothing, so it takes all `steps` from the start of the round.
    fn advance(&mut self, round: &Round<'_>, steps: Range<u64>) -> Result<u64> {
        let cluster = self.cluster;
        let epochs = |step: u64| step as f64 / cluster.survey.rows;
        let orders = RoundOrders {
            epochs: epochs(round.first_step)..epochs(steps.end),
            gamma: round.gamma,
            iterate: round.iterate.to_vec(),
            ..self.orders.clone()
        };
        let mut sums = cluster
            .channel
            .pass(cluster.whole, Pass::Round(orders.into()))?;
        let loss = sums.split_off(round.iterate.len());
        self.seen = SeenLoss {
            sum: loss[0].into(),
            squares: loss[1].into(),
        };
        self.sums.numbers = sums;
        Ok(steps.end)
    }

    fn changes(&self) -> &dyn Changes {
        &self.sums
    }

    fn seen(&self) -> SeenLoss {
        self.seen
    }

    fn seek(&mut self, _step: u64) {}
}

/// The changes, added up over the parts already.
struct SummedChanges {
    numbers: Vec<f32>,
    width: usize,
}

impl Changes for SummedChanges {
    fn add_weights(&self, first_column: usize, _: &[f32], sums: &mut [f32]) {
        sums.copy_from_slice(&self.numbers[first_column * self.width..][..sums.len()]);
    }

    fn add_intercepts(&self, _: &[f32], sums: &mut [f32]) {
        sums.copy_from_slice(&self.numbers[self.numbers.len() - self.width..]);
    }
}
