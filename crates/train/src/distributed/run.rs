//! Rounds along one schedule, on the coordinator's side.

use std::ops::Range;

use irsmd_solver::lazy::Weights;

use super::round::Round;
use crate::step::{Changes, Combination, Standing};

/// A round's start is rejected if its loss is this many times the one before.
const SETBACK: f32 = 1.05;

pub(super) struct Run {
    combination: Combination,
    /// The next one, without its step size and iterate.
    round: Round,
    rounds: u32,
    steps: u64,
    /// One for each classifier.
    standings: Vec<Standing>,
    accepted: Option<Accepted>,
}

/// The last round whose start was no setback.
struct Accepted {
    starts: Vec<Standing>,
    /// The changes of each classifier.
    sums: Vec<f32>,
    loss: f32,
}

/// One classifier's changes, added up over the parts already.
impl Changes for [f32] {
    fn add_weights(&self, first_column: usize, _: &[f32], sums: &mut [f32]) {
        sums.copy_from_slice(&self[first_column..][..sums.len()]);
    }

    fn add_intercepts(&self, _: &[f32], sums: &mut [f32]) {
        sums[0] = self[self.len() - 1];
    }
}

impl Run {
    /// Takes `steps` in so many `rounds`, from the `standings`.
    pub(super) fn new(
        combination: Combination,
        first: Round,
        standings: Vec<Standing>,
        rounds: u32,
        steps: u64,
    ) -> Self {
        Self {
            combination,
            round: first,
            rounds,
            steps,
            standings,
            accepted: None,
        }
    }

    /// The steps of round `number`.
    fn steps_of(&self, number: u32) -> Range<u64> {
        let start_of = |number: u32| {
            (u128::from(self.steps) * u128::from(number) / u128::from(self.rounds)) as u64
        };
        start_of(number)..start_of(number + 1)
    }

    pub(super) fn is_over(&self) -> bool {
        self.round.number == self.rounds
    }

    pub(super) fn next_round(&self) -> Round {
        let iterates = self.standings.iter().map(|standing| &standing.iterate);
        Round {
            gamma: self.combination.gamma(&self.steps_of(self.round.number)),
            iterate: iterates.flatten().copied().collect(),
            ..self.round.clone()
        }
    }

    /// Takes the sum of the parts' answers to the next round.
    pub(super) fn absorb(&mut self, mut sums: Vec<f32>) {
        let loss = sums.pop().unwrap_or_default();
        let accepted = match self.accepted.take() {
            // The round before is combined again, and this one is repeated.
            Some(mut before)
                if loss > SETBACK * before.loss && before.starts[0].can_take_more_care() =>
            {
                for start in &mut before.starts {
                    start.take_more_care();
                }
                before
            }
            _ => {
                self.round.number += 1;
                Accepted {
                    starts: self.standings.clone(),
                    sums,
                    loss,
                }
            }
        };

        let steps = self.steps_of(self.round.number - 1);
        let gamma = self.combination.gamma(&steps);
        self.standings.clone_from(&accepted.starts);
        let sums = accepted.sums.chunks(self.standings[0].iterate.len());
        for (standing, sums) in self.standings.iter_mut().zip(sums) {
            self.combination
                .combine(standing, steps.clone(), gamma, sums);
        }
        self.accepted = Some(accepted);
    }

    /// Of each classifier.
    pub(super) fn averages(&self) -> impl Iterator<Item = Weights> {
        let average = |standing| self.combination.average(standing, 0);
        self.standings.iter().map(average)
    }

    /// How many entries of a row have turned out to move with each one.
    pub(super) fn coupling(&self) -> f64 {
        self.standings[0].coupling
    }
}
