//! The labels of a run in blocks, each with the rows that it must see.

use irsmd_core::Names;
use irsmd_core::text::TermKind;
use irsmd_data::{Dataset, RowIndex};
use irsmd_solver::lazy::MAX_LANES;

use super::confusions::Confusions;
use super::grouping::grouped;
use super::lists::Lists;
use crate::plan::Shortlist;
use crate::rows::ScaledData;
use crate::step::RunSpec;

pub(super) struct Blocks<'a> {
    pub scaled: &'a ScaledData<'a>,
    /// A block takes its share of the steps and of the budget.
    pub spec: RunSpec<'a>,
    pub shortlist: Shortlist,
    pub index: RowIndex<'a>,
    /// The lanes, block after block.
    order: Vec<u32>,
    /// For each lane.
    pub own_rows: Lists<u32>,
    /// For each block.
    pub confused_rows: Lists<u32>,
    /// How often each row is drawn in an epoch; empty if all are once.
    pub draws: Vec<f32>,
    /// For each column, whether it is a term that is made of other terms. One row of a label is too
    /// little evidence for those.
    pub repeats_words: Vec<bool>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(scaled: &'a ScaledData<'a>, spec: RunSpec<'a>, shortlist: Shortlist) -> Self {
        let trajectory = spec.trajectory;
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
                if scaled.held.contains(number) {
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
        let draws = scaled
            .weights
            .iter()
            .flat_map(|weights| weights.counts())
            .map(|count| count as f32)
            .collect();
        Self {
            scaled,
            spec,
            shortlist,
            index: data.index(),
            order,
            own_rows,
            confused_rows,
            draws,
            repeats_words: repeats_words(data),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.order.len().div_ceil(MAX_LANES)
    }

    pub(super) fn lanes_of(&self, block: usize) -> &[u32] {
        &self.order[block * MAX_LANES..self.order.len().min((block + 1) * MAX_LANES)]
    }
}

fn repeats_words(data: &Dataset) -> Vec<bool> {
    let names = &data.features().names;
    let Names::Terms(terms) = names else {
        return vec![false; names.len()];
    };
    let repeats = |term| {
        matches!(
            TermKind::of(term),
            TermKind::Run | TermKind::Prefix | TermKind::Suffix | TermKind::Inner
        )
    };
    terms.iter().map(repeats).collect()
}
