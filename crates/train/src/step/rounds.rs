//! Steps in rounds: parts step from a common iterate, and are combined after each round.

use std::borrow::Cow;
use std::ops::Range;

use irsmd_constants::TABLE;
use irsmd_core::Classifier;
use irsmd_solver::lazy::SeenLoss;
use rayon::prelude::*;

use super::combination::{Changes, Combination, Iterates};
use super::stepper::{RoundStart, Stepper, StepperState};
use crate::fault::{Fault, Result};
use crate::rows::ScaledColumns;

/// What all parts share in a round.
pub(crate) struct Round<'a> {
    pub first_step: u64,
    /// The size of every step.
    pub gamma: f64,
    /// Where each part starts.
    pub iterate: &'a [f32],
}

/// Those who take the steps of a round, each on its own rows.
pub(crate) trait Parts {
    /// Takes the first of these `steps` of `round`, or all. Gives the step that was reached.
    fn advance(&mut self, round: &Round<'_>, steps: Range<u64>) -> Result<u64>;

    /// Since the round began.
    fn changes(&self) -> &dyn Changes;

    /// The loss of the round's rows so far. Only its trend from round to round is used.
    fn seen(&self) -> SeenLoss;

    /// Goes to the rows of `step`, at which a round begins.
    fn seek(&mut self, step: u64);
}

pub(crate) struct InRounds<'a, P> {
    parts: P,
    columns: &'a ScaledColumns,
    combination: Combination,
    /// Of all parts in a round.
    round_steps: u64,
    start: RoundStart,
    step: u64,
}

impl<'a, P: Parts> InRounds<'a, P> {
    /// At step 0, from the `iterates`.
    pub(crate) fn new(
        parts: P,
        columns: &'a ScaledColumns,
        combination: Combination,
        round_steps: u64,
        iterates: Iterates,
    ) -> Self {
        Self {
            parts,
            columns,
            combination,
            round_steps,
            start: RoundStart {
                iterates,
                loss_limit: None,
            },
            step: 0,
        }
    }

    /// The steps of the round that is under way.
    fn round(&self) -> Range<u64> {
        self.start.iterates.step..self.start.iterates.step + self.round_steps
    }

    /// A loss that rises, beyond chance, shows that the sums overshoot.
    fn watch_the_loss(&mut self, seen: SeenLoss) {
        if self.start.loss_limit.is_some_and(|limit| seen.sum > limit) {
            tracing::debug!(
                self.step,
                "the loss rose, so the parts are combined with more care"
            );
            self.start.iterates.take_more_care();
        }
        let chance = TABLE.setback_errors * (2.0 * seen.squares).sqrt();
        self.start.loss_limit = Some(TABLE.setback * seen.sum + chance);
    }
}

impl<P: Parts> Stepper for InRounds<'_, P> {
    fn step(&self) -> u64 {
        self.step
    }

    fn advance(&mut self, limit: u64) -> Result<()> {
        let steps = self.round();
        let gamma = self.combination.gamma(&steps);
        let round = Round {
            first_step: steps.start,
            gamma,
            iterate: &self.start.iterates.iterate,
        };
        self.step = self
            .parts
            .advance(&round, self.step..limit.min(steps.end))?;
        let seen = self.parts.seen();
        if !seen.sum.is_finite() {
            return Err(Fault::not_finite(self.step));
        }
        if self.step == steps.end {
            self.watch_the_loss(seen);
            let iterates = &mut self.start.iterates;
            self.combination
                .combine(iterates, steps, gamma, self.parts.changes());
        }
        Ok(())
    }

    /// As if the round ended here.
    fn classifiers(&self, tail: f64) -> Result<Vec<Classifier>> {
        let round = self.round();
        let mut iterates = Cow::Borrowed(&self.start.iterates);
        if self.step > round.start {
            let gamma = self.combination.gamma(&round);
            let taken = round.start..self.step;
            self.combination
                .combine(iterates.to_mut(), taken, gamma, self.parts.changes());
        }
        // No early exit, so that the loop vectorises.
        let is_finite = iterates
            .average
            .iter()
            .fold(true, |all, x| all & x.is_finite());
        if !is_finite {
            return Err(Fault::not_finite(self.step));
        }
        let (columns, combination) = (self.columns, &self.combination);
        let pruned = |lane| columns.pruned(&combination.average(&iterates, lane), tail);
        Ok((0..combination.lanes).into_par_iter().map(pruned).collect())
    }

    fn state(&self) -> StepperState<'_> {
        StepperState::Round(Cow::Borrowed(&self.start))
    }

    fn restore(&mut self, state: StepperState<'_>, step: u64) -> Result<bool> {
        let StepperState::Round(start) = state else {
            return Ok(false);
        };
        let first = start.iterates.step;
        let numbers = self.start.iterates.iterate.len();
        let fits = start.iterates.iterate.len() == numbers
            && start.iterates.average.len() == numbers
            && step < 1 << 62
            && first == step - step % self.round_steps;
        if !fits {
            return Ok(false);
        }
        self.start = start.into_owned();
        self.step = first;
        self.parts.seek(first);
        while self.step < step {
            self.advance(step)?;
        }
        Ok(true)
    }
}
