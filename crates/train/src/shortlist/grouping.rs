//! Puts labels that are confused with each other into one block, where they share their rows and
//! columns.

use std::cmp::Reverse;

use irsmd_constants::TABLE;
use irsmd_solver::lazy::MAX_LANES;

use super::confusions::Confusions;
use super::lists::Lists;
use super::sums::SparseSums;

/// The `lanes`, in an order in which each [`MAX_LANES`] make a block.
///
/// A block starts from the commonest label that is left, and takes in the one that its rows so far
/// are most often confused with.
pub(super) fn grouped(own_rows: &Lists<u32>, confusions: &Confusions, lanes: usize) -> Vec<u32> {
    let mut commonest: Vec<u32> = (0..lanes as u32).collect();
    commonest.sort_by_key(|&lane| Reverse(own_rows.get(lane as usize).len()));
    let mut commonest = commonest.into_iter();

    let mut order = Vec::with_capacity(lanes);
    let mut is_placed = vec![false; lanes];
    let mut closeness = SparseSums::new(lanes);
    loop {
        if order.len().is_multiple_of(MAX_LANES) {
            closeness.drain_into(&mut Vec::new());
        }
        let unplaced = closeness
            .iter()
            .filter(|&(lane, _)| !is_placed[lane as usize]);
        let closest = unplaced
            .max_by(|left, right| left.1.total_cmp(&right.1))
            .map(|(lane, _)| lane);
        let Some(lane) = closest.or_else(|| commonest.find(|&lane| !is_placed[lane as usize]))
        else {
            return order;
        };
        order.push(lane);
        is_placed[lane as usize] = true;
        for &row in own_rows
            .get(lane as usize)
            .iter()
            .take(TABLE.grouping_rows as usize)
        {
            for other in confusions.of(row as usize) {
                if !is_placed[other as usize] {
                    closeness.add(other, 1.0);
                }
            }
        }
    }
}
