//! Puts the labels into blocks, and has the threads train them.

use std::ops::Range;

use irsmd_data::{Dataset, Names, RowIndex};
use irsmd_model::Classifier;
use irsmd_solver::lazy::{Isa, MAX_LANES};
use irsmd_text::TermKind;
use rayon::prelude::*;

use super::confusions::Confusions;
use super::grouping::grouped;
use super::lists::Lists;
use crate::fault::Result;
use crate::plan::{Shortlist, Trajectory};
use crate::rows::ScaledData;

mod gathering;
mod solving;

use self::gathering::Gathered;

/// What each block's run is to give: from which start, after how many steps, and pruned how far.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    /// Of a run on all rows. A block takes its share of them.
    pub steps: u64,
    pub tail: f64,
    /// Whether a block keeps only its share of the trajectory's budget of weights.
    pub is_budgeted: bool,
    /// If given, each lane starts from its classifier here, and has no weight in any other column.
    pub support: Option<&'a [Classifier]>,
}

/// The labels of a run in blocks, each with the rows that it must see.
pub(crate) struct Blocks<'a> {
    scaled: &'a ScaledData<'a>,
    trajectory: &'a Trajectory,
    shortlist: Shortlist,
    index: RowIndex<'a>,
    /// The lanes, block after block.
    order: Vec<u32>,
    /// For each lane.
    own_rows: Lists<u32>,
    /// For each block.
    confused_rows: Lists<u32>,
    /// How often each row is drawn in an epoch; empty if all are once.
    copies: Vec<f32>,
    /// For each column, whether it is a term that is made of other terms. One row of a label is too
    /// little evidence for those.
    repeats_words: Vec<bool>,
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(
        scaled: &'a ScaledData<'a>,
        trajectory: &'a Trajectory,
        shortlist: Shortlist,
    ) -> Self {
        let data = scaled.data;
        let lanes = trajectory.lanes.len();
        let mut lane_of = vec![None; data.labels().len()];
        for (number, lane) in trajectory.lanes.iter().enumerate() {
            if let Some(place) = lane_of.get_mut(lane.label as usize) {
                *place = Some(number);
            }
        }
        let own_rows = Lists::collect(lanes, |give| {
            for (row, number) in data.iter().zip(0..) {
                if trajectory
                    .holdout
                    .is_some_and(|holdout| holdout.holds(number))
                {
                    continue;
                }
                for lane in row
                    .labels
                    .iter()
                    .filter_map(|&label| lane_of[label as usize])
                {
                    give(lane, number);
                }
            }
        });
        let confusions = Confusions::find(scaled, &own_rows, lanes, shortlist.confusions as usize);

        let _span = tracing::info_span!("grouping labels").entered();
        let order = grouped(&own_rows, &confusions, lanes);
        let mut block_of = vec![0; lanes];
        for (place, &lane) in order.iter().enumerate() {
            block_of[lane as usize] = place / MAX_LANES;
        }
        let confused_rows = Lists::collect(lanes.div_ceil(MAX_LANES), |give| {
            for row in 0..data.rows() {
                for lane in confusions.of(row) {
                    give(block_of[lane as usize], row as u32);
                }
            }
        });
        let copies = scaled
            .weights
            .iter()
            .flat_map(|weights| weights.counts())
            .map(|count| count as f32)
            .collect();
        Self {
            scaled,
            trajectory,
            shortlist,
            index: data.index(),
            order,
            own_rows,
            confused_rows,
            copies,
            repeats_words: repeats_words(data),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.order.len().div_ceil(MAX_LANES)
    }

    /// The blocks from `first` on that keep all threads busy for a moment.
    pub(crate) fn batch_from(&self, first: usize) -> Range<usize> {
        first..self.count().min(first + 12 * rayon::current_num_threads())
    }

    /// Trains a `batch` of blocks, and puts their classifiers in their places among `all`.
    pub(crate) fn train(
        &self,
        batch: Range<usize>,
        goal: Goal<'_>,
        isa: Isa,
        all: &mut [Classifier],
    ) -> Result<()> {
        let start = || Gathered::new(self.scaled.norms.len());
        let train = |gathered: &mut Gathered, block| {
            self.gather(block, goal, gathered);
            self.train_block(block, gathered, goal, isa)
        };
        let trained: Vec<_> = batch
            .clone()
            .into_par_iter()
            .with_min_len(2)
            .map_init(start, train)
            .collect();
        for (block, classifiers) in batch.zip(trained) {
            for (&lane, classifier) in self.lanes_of(block).iter().zip(classifiers?) {
                all[lane as usize] = classifier;
            }
        }
        Ok(())
    }

    fn lanes_of(&self, block: usize) -> &[u32] {
        &self.order[block * MAX_LANES..self.order.len().min((block + 1) * MAX_LANES)]
    }
}

fn repeats_words(data: &Dataset) -> Vec<bool> {
    let names = &data.features().names;
    let Names::Terms(terms) = names else {
        return vec![false; names.len()];
    };
    let repeats = |term| matches!(TermKind::of(term), TermKind::Run | TermKind::Prefix);
    terms.iter().map(repeats).collect()
}
