//! For each row, the other labels that it could be confused with: those whose mean row, under the
//! mirror map, is most like it.

use irsmd_constants::TABLE;
use irsmd_data::RowIndex;
use rayon::prelude::*;

use super::lists::Lists;
use super::sums::{SparseSums, Weighted, heavier, keep_heaviest};
use crate::rows::ScaledData;

/// For each row, some lanes.
pub(super) struct Confusions {
    /// `width` places for each row. One that has too few lanes fills the rest with [`NONE`].
    lanes: Vec<u32>,
    width: usize,
}

const NONE: u32 = u32::MAX;

impl Confusions {
    /// `own_rows` has the rows of each of the `lanes`.
    pub(super) fn find(
        scaled: &ScaledData<'_>,
        own_rows: &Lists<u32>,
        lanes: usize,
        width: usize,
    ) -> Self {
        let _span = tracing::info_span!("finding confusions").entered();
        let index = scaled.data.index();
        let columns = scaled.columns.norms.len();
        let profile =
            |sums: &mut SparseSums, lane| profile(own_rows.get(lane), &index, scaled, sums);
        let profiles: Vec<_> = (0..lanes)
            .into_par_iter()
            .with_min_len(64)
            .map_init(|| SparseSums::new(columns), profile)
            .collect();
        let mut by_column = Lists::collect(columns, |give| {
            for (profile, lane) in profiles.iter().zip(0..) {
                for &(column, weight) in profile {
                    give(column as usize, (lane, weight));
                }
            }
        });
        drop(profiles);
        by_column.truncate_each(TABLE.labels_per_column as usize, heavier);

        let mut all = vec![NONE; scaled.data.rows() * width];
        let tasks = all.par_chunks_mut(width).enumerate().with_min_len(1024);
        tasks.for_each_init(
            || (SparseSums::new(lanes), Vec::new()),
            |(sums, likeness), (number, places)| {
                for (column, value) in index.row(number).entries() {
                    for &(lane, weight) in by_column.get(column as usize) {
                        sums.add(lane, weight * value.abs());
                    }
                }
                sums.drain_into(likeness);
                keep_heaviest(likeness, width);
                for (place, &(lane, _)) in places.iter_mut().zip(likeness.iter()) {
                    *place = lane;
                }
            },
        );
        Self { lanes: all, width }
    }

    pub(super) fn of(&self, row: usize) -> impl Iterator<Item = u32> {
        self.lanes[row * self.width..][..self.width]
            .iter()
            .copied()
            .take_while(|&lane| lane != NONE)
    }
}

/// The sum of some rows, of length 1 under the map, as weights for unscaled rows.
fn profile(
    rows: &[u32],
    index: &RowIndex<'_>,
    scaled: &ScaledData<'_>,
    sums: &mut SparseSums,
) -> Vec<Weighted> {
    for &number in rows {
        for (column, value) in index.row(number as usize).entries() {
            sums.add(column, value.abs());
        }
    }
    let mut profile = Vec::new();
    sums.drain_into(&mut profile);
    let mut squares = 0.0;
    for (column, weight) in &mut profile {
        *weight *= scaled.columns.scale(*column);
        squares += f64::from(*weight).powi(2);
    }
    keep_heaviest(&mut profile, TABLE.profile_columns as usize);
    let length = (squares.sqrt() as f32).max(f32::MIN_POSITIVE);
    for (column, weight) in &mut profile {
        *weight *= scaled.columns.scale(*column) / length;
    }
    profile.shrink_to_fit();
    profile
}
