//! Multilabel data with few columns gets shorter steps only if its labels are noisy.

use crate::support::{Scratch, hashed};

const ROWS: u64 = 10_000;
const COLUMNS: u64 = 200;
const LABELS: u64 = 16;

/// The default `γ₀`, if each label follows a column of its own but for `flips` rows in a hundred.
fn first_step(flips: u64) -> f64 {
    let mut text = String::new();
    for row in 0..ROWS {
        let chance = |key: u64| hashed((row << 16) + key, 100);
        let has = |column: u64| chance(column) < 20;
        let labels: Vec<String> = (0..LABELS)
            .filter(|&label| has(label) != (chance(COLUMNS + label) < flips))
            .map(|label| format!("t{label}"))
            .collect();
        text += &labels.join(",");
        for column in (0..COLUMNS).filter(|&column| has(column)) {
            text += &format!(" {}:1", column + 1);
        }
        text += "\n";
    }
    let scratch = Scratch::new();
    scratch.write("train.svm", text);
    let report = scratch.json("train --data train.svm -o m");
    report["settings"]["gamma0"].as_f64().unwrap()
}

#[test]
fn noisy_labels_get_shorter_steps_than_clean_ones() {
    let (clean, noisy) = (first_step(0), first_step(30));
    assert!(noisy < clean / 3.0, "{noisy} against {clean}");
}
