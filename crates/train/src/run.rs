//! The solvers of some labels, stepping together over one feed of rows.

use irsmd_model::{Classifier, prune};
use irsmd_solver::lazy::{Isa, Lane, MAX_LANES, Solver};
use rayon::prelude::*;

use crate::feed::{Batch, Feed};
use crate::plan::Path;
use crate::prepare::Prepared;
use crate::{Error, Result};

pub(crate) struct Run<'a> {
    prepared: &'a Prepared<'a>,
    path: &'a Path,
    /// Blocks of lanes. They depend on the labels alone, so the threads do not change the result.
    pub solvers: Vec<Solver<'a>>,
    feed: Option<Feed<'a>>,
    batch: Batch<'a>,
    /// The steps of `batch` that are done.
    taken: usize,
    /// The batch after it, if it is drawn yet.
    next: Batch<'a>,
}

/// For each column, `n / rows with it`, which makes the mean of the sampled penalty the whole
/// penalty.
pub(crate) fn penalty_shares(prepared: &Prepared<'_>, path: &Path) -> Vec<f32> {
    let data = prepared.data;
    let columns = if path.problem.sampled_penalty {
        data.column_rows()
    } else {
        &[]
    };
    columns
        .iter()
        .map(|&rows| data.rows() as f32 / rows.max(1) as f32)
        .collect()
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        prepared: &'a Prepared<'a>,
        path: &'a Path,
        lanes: &[Lane],
        shares: &'a [f32],
        isa: Isa,
    ) -> Result<Self> {
        let solvers = lanes
            .chunks(MAX_LANES)
            .map(|block| Solver::new(&path.problem, block, shares, isa).map_err(Error::no_memory));
        Ok(Self {
            prepared,
            path,
            solvers: solvers.collect::<Result<_>>()?,
            feed: None,
            batch: Batch::default(),
            taken: 0,
            next: Batch::default(),
        })
    }

    /// Starts each lane of a new run from its classifier, and holds its other weights at zero.
    pub(crate) fn restrict_to(&mut self, classifiers: &[Classifier]) {
        self.solvers
            .par_iter_mut()
            .zip(classifiers.par_chunks(MAX_LANES))
            .for_each(|(solver, block)| {
                solver.freeze();
                for (lane, classifier) in block.iter().take(solver.lanes().len()).enumerate() {
                    let scaled = classifier
                        .entries()
                        .map(|(column, weight)| (column, weight / self.prepared.scale(column)));
                    solver.start_from(lane, scaled, classifier.intercept);
                }
            });
    }

    pub(crate) fn step(&self) -> u64 {
        self.solvers[0].step()
    }

    /// Takes a batch of steps, but none past step `limit`.
    pub(crate) fn advance(&mut self, limit: u64) {
        let step = self.step();
        let Self {
            solvers,
            batch,
            taken,
            next,
            ..
        } = self;
        let feed = self
            .feed
            .get_or_insert_with(|| Feed::new(self.prepared, self.path, step));
        if *taken == batch.steps() {
            if next.steps() == 0 {
                feed.fill(next);
            }
            std::mem::swap(batch, next);
            next.clear();
            *taken = 0;
        }
        let span = *taken..*taken + (limit - step).min((batch.steps() - *taken) as u64) as usize;
        *taken = span.end;
        let (rows, penalty_rows) = batch.rows(span);
        // In place, so that a lone solver stays on its core, with its weights in that core's cache.
        rayon::in_place_scope(|scope| {
            if next.steps() == 0 && rayon::current_num_threads() > 1 {
                scope.spawn(|_| feed.fill(next));
            }
            match &mut solvers[..] {
                [only] => only.advance(&rows, penalty_rows),
                all => all
                    .par_iter_mut()
                    .with_max_len(1)
                    .for_each(|solver| solver.advance(&rows, penalty_rows)),
            }
        });
    }

    /// The average of each lane without its `tail`, for the original rows. None if one is not
    /// finite.
    pub(crate) fn classifiers(&self, tail: f64) -> Option<Vec<Classifier>> {
        let pruned = |dense| {
            self.prepared
                .unscaled(prune::drop_tail(&dense, &self.prepared.norms, tail))
        };
        let of_block = |solver: &Solver<'_>| {
            solver
                .is_finite()
                .then(|| solver.average().into_iter().map(pruned).collect::<Vec<_>>())
        };
        let blocks: Option<Vec<_>> = self.solvers.par_iter().map(of_block).collect();
        blocks.map(|blocks| blocks.into_iter().flatten().collect())
    }
}
