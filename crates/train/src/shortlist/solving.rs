//! Runs the lazy solver on a block's gathered rows, and prunes the result.

use irsmd_constants::TABLE;
use irsmd_core::Classifier;
use irsmd_model::prune;
use irsmd_solver::lazy::{Example, Isa, Lane, Problem, Solver};
use irsmd_solver::{Link, Order, Sampler, Stream};

use super::blocks::Blocks;
use super::gathering::Gathered;
use crate::fault::{Fault, Result};
use crate::step::anchor;

impl Blocks<'_> {
    pub(super) fn train(
        &self,
        block: usize,
        gathered: &Gathered,
        isa: Isa,
    ) -> Result<Vec<Classifier>> {
        let rows = gathered.rows.view().iter();
        let examples: Vec<Example<'_>> = rows
            .map(|row| Example::new(row.columns, row.values, row.labels, row.weight))
            .collect();
        let epoch = self
            .spec
            .trajectory
            .draws
            .map_or(self.scaled.data.rows() as f64, f64::from);
        let share = examples.len().max(1) as f64 / epoch;
        let mut solver = self.solver(block, gathered, share, isa)?;

        if !examples.is_empty() {
            let steps = (self.spec.steps as f64 * share).ceil() as u64;
            let seed = self.spec.trajectory.seed.wrapping_add((block as u64) << 32);
            let order = if self.spec.trajectory.order == Order::Iid {
                Order::Iid
            } else {
                Order::Shuffle
            };
            let mut sampler = Sampler::new(examples.len() as u32, order, seed, Stream::Loss, 0);
            let mut drawn = Vec::new();
            while solver.step() < steps {
                let numbers = sampler.take((steps - solver.step()).min(4096) as usize);
                drawn.clear();
                drawn.extend(numbers.iter().map(|&number| examples[number as usize]));
                solver.advance(&drawn, &[]);
            }
        }
        if !solver.is_finite() {
            return Err(Fault::not_finite(self.spec.steps));
        }
        let mut classifiers = self.pruned(&solver, gathered);
        let lanes = self.lanes_of(block).iter().map(|&lane| lane as usize);
        self.spec.add_priors(self.scaled, lanes, &mut classifiers);
        Ok(classifiers)
    }

    /// The solver of a block whose rows are a `share` of all.
    fn solver(
        &self,
        block: usize,
        gathered: &Gathered,
        share: f64,
        isa: Isa,
    ) -> Result<Solver<'static>> {
        // The loss is summed over fewer rows, in fewer steps, against the same penalty.
        let mut problem = Problem {
            columns: gathered.columns.len(),
            ..self.spec.trajectory.problem.clone()
        };
        let schedule = &mut problem.schedule;
        schedule.offset = (schedule.offset * share).max(1.0);
        schedule.lambda0 = (schedule.lambda0 / share).min(1.0 / (schedule.gamma0 * problem.mu));

        let own_lanes = self.lanes_of(block);
        let lanes: Vec<Lane> = own_lanes
            .iter()
            .map(|&lane| self.spec.trajectory.lanes[lane as usize])
            .collect();
        let mut solver = Solver::new(&problem, &lanes, &[], isa).map_err(Fault::NoMemory)?;
        let places = own_lanes.iter().map(|&lane| lane as usize);
        let columns = gathered.columns.iter().copied();
        if let Some(anchor) = anchor(
            &self.spec,
            self.scaled,
            places,
            columns,
            gathered.rows.view().len() as f64,
        ) {
            solver.set_anchor(anchor);
        }
        let support = self.spec.support;
        if support.is_some() {
            solver.freeze();
        }
        for (at, &lane) in own_lanes.iter().enumerate() {
            let local = |(column, weight)| (gathered.own_number[column as usize], weight);
            if let Some(prior) = self.spec.prior(self.scaled, lane as usize) {
                solver.set_prior(at, self.scaled.columns.scaled(prior).map(local));
            }
            match support {
                Some(support) => {
                    let start = &support[lane as usize];
                    let weights = self.scaled.start_of_refit(start).map(local);
                    solver.start_from(at, weights, start.intercept);
                }
                None => solver.start_from(at, std::iter::empty(), self.first_intercept(lane)),
            }
        }
        Ok(solver)
    }

    /// Nearly every row is a negative one, so an intercept that is learned starts where that leaves it.
    fn first_intercept(&self, lane: u32) -> f32 {
        let trajectory = self.spec.trajectory;
        if let Some(&given) = trajectory.first_intercepts.get(lane as usize) {
            given
        } else if trajectory.problem.intercept_rate == 0.0 {
            0.0
        } else {
            match trajectory.problem.loss.link() {
                Link::Linear => -1.0,
                Link::Logit => TABLE.logistic_first_intercept as f32,
            }
        }
    }

    /// The solver's averages without their tails, for the original rows.
    fn pruned(&self, solver: &Solver<'_>, gathered: &Gathered) -> Vec<Classifier> {
        let pruned = |average| gathered.scaled.pruned(average, self.spec.tail);
        let averages = solver.average();
        let mut classifiers: Vec<Classifier> = averages.iter().map(pruned).collect();
        if let Some(budget) = self.spec.budget {
            let share = gathered.own_rows as f64 / self.scaled.data.rows() as f64;
            prune::keep_largest(
                &mut classifiers,
                &gathered.scaled.unscaled_norms(),
                (budget as f64 * share) as usize,
            );
        }
        for classifier in &mut classifiers {
            for column in &mut classifier.columns {
                *column = gathered.columns[*column as usize];
            }
            classifier.columns.shrink_to_fit();
            classifier.weights.shrink_to_fit();
        }
        classifiers
    }
}
