//! Keeps an update from shifting every score: the mean of the earlier rows keeps the scores that the
//! earlier model gave it.

use irsmd_constants::TABLE;
use irsmd_core::Classifier;
use irsmd_solver::lazy::{Anchor, MAX_LANES, scaled_value};

use super::stepper::RunSpec;
use crate::rows::ScaledData;

/// For a solver of the lanes at these `places`, whose epoch has so many steps. Its columns are these
/// `columns` of the data. None unless the run is an update.
pub(crate) fn anchor(
    spec: &RunSpec<'_>,
    rows: &ScaledData<'_>,
    places: impl Iterator<Item = usize>,
    columns: impl Iterator<Item = u32>,
    epoch: f64,
) -> Option<Anchor> {
    let trajectory = spec.trajectory;
    let (prior, anchor_rows) = rows.prior.zip(trajectory.anchor_rows)?;
    let mean_score = |classifier: &Classifier| -> f32 {
        let part = |(column, weight): (u32, f32)| weight * prior.mean_row[column as usize];
        classifier.entries().map(part).sum()
    };
    let mut targets = [0.0; MAX_LANES];
    for (target, place) in targets.iter_mut().zip(places) {
        *target = trajectory
            .first_intercepts
            .get(place)
            .copied()
            .unwrap_or_default();
        // A refit starts from what pruning has left, and makes up for the rest.
        if let Some(support) = spec.support {
            *target += mean_score(prior.of(&trajectory.lanes[place])) - mean_score(&support[place]);
        }
    }

    let entry = |(column, own): (u32, u32)| {
        (
            own,
            scaled_value(prior.mean_row[column as usize], rows.columns.scale(column)),
        )
    };
    let entries = columns
        .zip(0..)
        .map(entry)
        .filter(|&(_, value)| value != 0.0);
    let (columns, values) = entries.unzip();
    let interval = (epoch / TABLE.anchors_per_epoch).ceil().max(1.0);
    Some(Anchor {
        columns,
        values,
        targets,
        weight: (anchor_rows * interval / epoch.max(1.0)) as f32,
        interval: interval as u64,
    })
}
