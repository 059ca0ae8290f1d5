//! Trains the blocks one after another on each thread. Its step is the share of them that is done.

use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use irsmd_core::Classifier;
use irsmd_solver::lazy::Isa;
use rayon::prelude::*;

use super::blocks::Blocks;
use super::gathering::Gathered;
use crate::fault::Result;
use crate::plan::Shortlist;
use crate::rows::ScaledData;
use crate::step::{RunSpec, Stepper, StepperState};

/// After so long, the threads begin no further block until the run has paused.
const PAUSE_INTERVAL: Duration = Duration::from_millis(500);

pub(crate) struct OnShortlists<'a> {
    blocks: Blocks<'a>,
    isa: Isa,
    /// One for each lane; empty until its block is done.
    classifiers: Vec<Classifier>,
    /// The blocks that are not done, in order.
    pending: Vec<usize>,
    /// One for each thread.
    scratch: Vec<Gathered>,
}

impl<'a> OnShortlists<'a> {
    pub(crate) fn new(
        data: &'a ScaledData<'a>,
        spec: RunSpec<'a>,
        shortlist: Shortlist,
        isa: Isa,
    ) -> Self {
        let blocks = Blocks::new(data, spec, shortlist);
        let scratch = |_| Gathered::new(data.columns.norms.len());
        Self {
            isa,
            classifiers: vec![Classifier::default(); spec.trajectory.lanes.len()],
            pending: (0..blocks.count()).collect(),
            scratch: (0..rayon::current_num_threads()).map(scratch).collect(),
            blocks,
        }
    }

    /// The step once so many `further` blocks are done.
    fn step_after(&self, further: usize) -> u64 {
        let count = self.blocks.count();
        let done = count - self.pending.len() + further;
        (u128::from(self.blocks.spec.steps) * done as u128 / count as u128) as u64
    }
}

impl Stepper for OnShortlists<'_> {
    fn step(&self) -> u64 {
        self.step_after(0)
    }

    /// A block cannot be divided, so the last one may pass the `limit`.
    fn advance(&mut self, limit: u64) -> Result<()> {
        let reaches_limit = |&further: &usize| self.step_after(further) >= limit;
        let most = (1..self.pending.len()).find(reaches_limit);
        let wanted = &self.pending[..most.unwrap_or(self.pending.len())];

        let started = Instant::now();
        let next = AtomicUsize::new(0);
        let work = |gathered: &mut Gathered| {
            let mut trained = Vec::new();
            while let Some(&block) = wanted.get(next.fetch_add(1, Ordering::Relaxed)) {
                self.blocks.gather(block, gathered);
                trained.push((block, self.blocks.train(block, gathered, self.isa)));
                if started.elapsed() > PAUSE_INTERVAL {
                    break;
                }
            }
            trained
        };
        let threads = self.scratch.par_iter_mut().with_max_len(1);
        let trained: Vec<_> = threads.flat_map_iter(work).collect();

        self.pending.drain(..trained.len());
        for (block, classifiers) in trained {
            for (&lane, classifier) in self.blocks.lanes_of(block).iter().zip(classifiers?) {
                self.classifiers[lane as usize] = classifier;
            }
        }
        Ok(())
    }

    /// They have lost the spec's tail already.
    fn classifiers(&self, _tail: f64) -> Result<Vec<Classifier>> {
        Ok(self.classifiers.clone())
    }

    fn state(&self) -> StepperState<'_> {
        StepperState::Trained(Cow::Borrowed(&self.classifiers))
    }

    /// It goes by the labels, and so holds however the earlier run grouped them.
    fn restore(&mut self, state: StepperState<'_>, _step: u64) -> Result<bool> {
        let StepperState::Trained(classifiers) = state else {
            return Ok(false);
        };
        let is_untrained = |&lane: &u32| {
            let classifier = &classifiers[lane as usize];
            classifier.weights.is_empty() && classifier.intercept == 0.0
        };
        let blocks = &self.blocks;
        self.pending
            .retain(|&block| blocks.lanes_of(block).iter().any(is_untrained));
        self.classifiers = classifiers.into_owned();
        Ok(true)
    }
}
