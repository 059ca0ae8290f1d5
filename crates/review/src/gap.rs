//! How sure an answer is.

use irsmd_core::Task;

/// Between the two likeliest classes; or, of several labels, from even odds.
pub fn gap_of(task: Task, probabilities: &[f64]) -> f64 {
    let all = probabilities.iter().copied();
    if let Task::Multilabel { .. } = task {
        return all.map(|own| (2.0 * own - 1.0).abs()).fold(1.0, f64::min);
    }
    let (best, second) = all.fold((0.0f64, 0.0f64), |(best, second), own| {
        (best.max(own), second.max(own.min(best)))
    });
    best - second
}
