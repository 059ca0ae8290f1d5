//! So many labels that each sees only a shortlist of the rows.

use std::collections::BTreeSet;

use crate::support::{Scratch, hashed};

/// Just enough work for shortlists.
const LABELS: u64 = 1000;
const ROWS: u64 = 34_000;
const COMMON_WORDS: u64 = 200;
const NOTE: &str = "sees only its own rows";

/// A line of LIBSVM text with two common words, and three draws from the four words of each of its
/// labels. A word belongs to about four labels, so no single one gives the answer.
fn line(row: u64, labels: &[u64]) -> String {
    let mut key = (row + 1) << 32;
    let mut draw = |end| {
        key += 1;
        hashed(key, end)
    };
    let mut words = BTreeSet::from([draw(COMMON_WORDS), draw(COMMON_WORDS)]);
    for label in labels {
        for _ in 0..3 {
            words.insert(COMMON_WORDS + hashed(4 * label + draw(4), LABELS));
        }
    }
    let names: Vec<String> = labels.iter().map(|label| format!("t{label}")).collect();
    let entries: Vec<String> = words.iter().map(|word| format!("{}:1", word + 1)).collect();
    format!("{} {}\n", names.join(","), entries.join(" "))
}

/// With `train.svm`, and fresh rows in `test.svm`.
fn with_rows(labels_of: impl Fn(u64) -> Vec<u64>) -> Scratch {
    let scratch = Scratch::new();
    for (name, rows) in [("train.svm", 0..ROWS), ("test.svm", ROWS..ROWS + 2000)] {
        let text: String = rows.map(|row| line(row, &labels_of(row))).collect();
        scratch.write(name, text);
    }
    scratch
}

fn with_even_classes() -> Scratch {
    with_rows(|row| vec![row % LABELS])
}

/// What `eval` says of the model that `flags` give, which must be trained on shortlists.
fn measured(scratch: &Scratch, flags: &str, key: &str) -> f64 {
    let notes = scratch.notes(&format!("train --data train.svm -o m {flags}"));
    assert!(notes.contains(NOTE), "{flags}: {notes}");
    scratch.number("eval --model m --data test.svm", key)
}

#[test]
fn shortlists_are_announced_and_lose_little_accuracy() {
    let scratch = with_even_classes();
    let notes = scratch.notes("train --data train.svm -o m --no-shortlist");
    assert!(!notes.contains(NOTE), "{notes}");
    let full = scratch.number("eval --model m --data test.svm", "accuracy");
    let short = measured(&scratch, "", "accuracy");
    assert!(full > 0.85 && short > full - 0.02, "{short} against {full}");
}

#[test]
fn neither_threads_nor_resuming_change_the_bytes() {
    let scratch = with_even_classes();
    let wanted = scratch.trained("--data train.svm --threads 1");
    assert!(scratch.trained("--data train.svm --threads 3 --checkpoint-dir run") == wanted);
    let checkpoints = scratch.list("run");
    let count = checkpoints.len();
    assert!(count > 4, "{checkpoints:?}");
    for at in [count / 2, count - 1] {
        let resume = format!("--data train.svm --resume run/{}", checkpoints[at]);
        assert!(scratch.trained(&resume) == wanted, "{resume}");
    }

    let longer = scratch.trained("--data train.svm --epochs 4");
    assert!(longer != wanted);
    assert!(scratch.trained("--data train.svm --resume run --epochs 4") == longer);
}

#[test]
fn text_is_learnt_and_resumes_to_the_same_bytes() {
    let scratch = with_even_classes();
    for name in ["train", "test"] {
        let mut text = String::new();
        for line in scratch.text(&format!("{name}.svm")).lines() {
            text += &format!("__label__{}\n", line.replace(":1", "").replace(' ', " w"));
        }
        scratch.write(&format!("{name}.txt"), text);
    }
    let notes = scratch.notes("train --data train.txt -o m --checkpoint-dir run");
    assert!(notes.contains(NOTE), "{notes}");
    let accuracy = scratch.number("eval --model m --data test.txt", "accuracy");
    assert!(accuracy > 0.8, "{accuracy}");
    let wanted = scratch.read("m");
    let checkpoints = scratch.list("run");
    let middle = &checkpoints[checkpoints.len() / 2];
    assert!(scratch.trained(&format!("--data train.txt --resume run/{middle}")) == wanted);
}

#[test]
fn a_size_is_met_from_a_run_or_from_its_checkpoint() {
    let scratch = with_even_classes();
    let full = measured(&scratch, "--checkpoint-dir run", "accuracy");
    assert!(scratch.number("inspect m", "nonzeros") > 5000.0);
    // The labels' own words need 4,000 weights.
    let small = measured(&scratch, "--max-weights 5000", "accuracy");
    assert_eq!(scratch.number("inspect m", "nonzeros"), 5000.0);
    assert!(small > full - 0.02, "{small} against {full}");
    let wanted = scratch.read("m");
    assert!(scratch.trained("--data train.svm --resume run --max-weights 5000") == wanted);
}

#[test]
fn every_loss_learns_probabilities_that_sum_to_one_and_match_the_accuracy() {
    let scratch = with_even_classes();
    scratch.write("few.svm", line(ROWS, &[0]) + &line(ROWS + 1, &[1]));
    let probabilities = |flags: &str| -> Vec<Vec<f64>> {
        let lines = scratch.run(&format!("predict --model m --probabilities {flags}"));
        let of_line = |line: &str| {
            let (_, numbers) = line.split_once('\t').unwrap();
            numbers.split(',').map(|it| it.parse().unwrap()).collect()
        };
        lines.lines().map(of_line).collect()
    };
    for loss in ["squared-hinge", "hinge", "logistic"] {
        let accuracy = measured(&scratch, &format!("--loss {loss}"), "accuracy");
        assert!(accuracy > 0.85, "{loss}: {accuracy}");
        let all = probabilities(&format!("--data few.svm --top {LABELS}"));
        assert_eq!(all.len(), 2);
        for row in all {
            let sum: f64 = row.iter().sum();
            assert!((sum - 1.0).abs() < 1e-3, "{loss}: {sum}");
        }
        let best = probabilities("--data test.svm").concat();
        let confidence = best.iter().sum::<f64>() / best.len() as f64;
        assert!(
            (confidence - accuracy).abs() < 0.05,
            "{loss}: {confidence} against {accuracy}"
        );
    }
}

#[test]
fn rows_with_several_labels_are_learnt() {
    let scratch = with_rows(|row| {
        let first = row % LABELS;
        vec![first, (first + 1 + hashed(row, LABELS - 1)) % LABELS]
    });
    scratch.trained("--data train.svm --no-shortlist");
    let full = scratch.number("eval --model m --data test.svm", "micro_f1");
    let short = measured(&scratch, "", "micro_f1");
    assert!(full > 0.75 && short > full - 0.03, "{short} against {full}");
}

#[test]
fn balanced_weights_do_no_harm_where_classes_are_distinct() {
    // Ten classes have half of the rows. The test rows have all classes alike.
    let scratch = with_rows(|row| {
        let classes = if row < ROWS / 2 { 10 } else { LABELS };
        vec![row % classes]
    });
    let plain = measured(&scratch, "", "accuracy");
    let balanced = measured(&scratch, "--class-weight balanced", "accuracy");
    assert!(
        balanced > 0.8 && balanced > plain - 0.01,
        "{balanced} against {plain}"
    );
}

#[test]
fn balanced_weights_learn_the_rare_classes() {
    // Each class of the upper half is rare: two in three rows with its words are labelled as its
    // twin in the lower half. So the twin wins those words by 14 rows to 7. But it has five times
    // the rows in all, so under balanced weights it loses them by 14 to 35.
    const HALF: u64 = LABELS / 2;
    let mut train = String::new();
    for row in 0..ROWS {
        let class = row % LABELS;
        let label = if row < ROWS / 3 { class } else { class % HALF };
        let own_line = line(row, &[class]);
        let (_, words) = own_line.split_once(' ').unwrap();
        train += &format!("t{label} {words}");
    }
    let rare_rows: String = (ROWS..ROWS + 2000)
        .map(|row| line(row, &[HALF + row % HALF]))
        .collect();
    let scratch = Scratch::new();
    scratch.write("train.svm", train);
    scratch.write("test.svm", rare_rows);

    let plain = measured(&scratch, "", "accuracy");
    let balanced = measured(&scratch, "--class-weight balanced", "accuracy");
    assert!(
        balanced > 0.6 && balanced > plain + 0.3,
        "{balanced} against {plain}"
    );
}

#[test]
fn a_model_learns_further_on_shortlists_and_resumes() {
    let scratch = with_even_classes();
    // It knows a tenth of the labels from no row, and the others from two. Ten more are its alone.
    let own_labels = |rows: std::ops::Range<u64>| -> String {
        rows.map(|row| line(row, &[LABELS + row % 10])).collect()
    };
    let mut few = own_labels(3 * ROWS..3 * ROWS + 400);
    few.extend((0..1800).map(|row| line(row + 2 * ROWS, &[row % 900])));
    scratch.write("own.svm", own_labels(4 * ROWS..4 * ROWS + 200));
    scratch.write("few.svm", few);
    scratch.run("train --data few.svm -o old");
    let at_once = measured(&scratch, "", "accuracy");
    assert!(measured(&scratch, "--from old --checkpoint-dir run", "accuracy") > at_once - 0.03);
    let remembered = scratch.number("eval --model m --data own.svm", "accuracy");
    assert!(remembered > 0.5, "{remembered}");
    let wanted = scratch.read("m");
    let middle = &scratch.list("run")[3];
    assert!(scratch.trained(&format!("--data train.svm --resume run/{middle}")) == wanted);
}
