//! The best model of a given size: prune by importance, and refit what is left.

use irsmd_model::{Classifier, prune};

use crate::plan::Path;
use crate::side::Workshop;
use crate::{Event, Result};

/// Each round's size over the final one, and its length over a default run's. Refitting between the
/// two cuts lets weights that stood in for each other show which of them is needed.
const ROUNDS: [(f64, f64); 2] = [(1.5, 0.3), (1.0, 0.4)];
/// Pruned rows are shorter, so they take longer steps.
const STEP_FACTOR: f64 = 4.0;
const L2_SHARE: f64 = 0.6;
/// A short run's average must leave its start behind.
const AVERAGE_POWER: f64 = -10.0;

/// Shrinks the `classifiers` of a run along `path` to at most `size` weights in all.
pub(crate) fn shrink(
    mut classifiers: Vec<Classifier>,
    size: usize,
    path: &Path,
    workshop: &mut Workshop<'_, '_>,
) -> Result<Vec<Classifier>> {
    let (full, norms) = (
        classifiers
            .iter()
            .map(|classifier| classifier.weights.len())
            .sum::<usize>(),
        workshop.prepared.original_norms(),
    );
    if full <= size {
        return Ok(classifiers);
    }
    workshop.tell(Event::Stage("refitting"));
    for (round, (oversize, length)) in (1..).zip(ROUNDS) {
        let kept = (size as f64 * oversize) as usize;
        if kept >= full {
            continue;
        }
        prune::keep_largest(&mut classifiers, &norms, kept);
        let (mut refit, end) = (path.clone(), path.default_steps as f64);
        let (problem, schedule) = (&mut refit.problem, path.problem.schedule);
        // It goes on where a default run ends. Selection has done the work of ℓ₁, the more so the
        // less is left.
        let l1_share = (kept as f64 / full as f64).sqrt();
        problem.schedule = schedule.offset(end).average_power(AVERAGE_POWER);
        (problem.schedule.gamma0, problem.schedule.lambda0) = (
            schedule.gamma(end) * STEP_FACTOR,
            schedule.lambda(end) * l1_share,
        );
        problem.mu *= L2_SHARE / l1_share;
        (refit.seed, refit.held) = (
            path.seed.wrapping_add(round),
            path.held.filter(|held| held.until == u64::MAX),
        );
        classifiers = workshop.side_run(
            &refit,
            (end * length).ceil() as u64,
            0.0,
            Some(&classifiers),
        )?;
    }
    Ok(classifiers)
}
