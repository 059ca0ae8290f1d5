//! Training flags, two at a time: the estimate is of the model that is written.

use crate::support::{Scratch, hashed, table};

const FLAGS: [&str; 12] = [
    "--from old",
    "--tune",
    "--folds 3",
    "--class-weight c0=4",
    "--weight-column w",
    "--max-weights 60",
    "--patience 2",
    "--strength 8",
    "--loss logistic",
    "--multilabel",
    "--no-intercept",
    "--keep-all",
];
const QUICK: &str = "--word-ngrams 1 --epochs 4";
/// These contradict each other.
const REFUSED: [(&str, &str); 5] = [
    ("--tune", "--strength 8"),
    ("--max-weights 60", "--keep-all"),
    ("--from old", "--loss logistic"),
    ("--from old", "--multilabel"),
    ("--from old", "--no-intercept"),
];

/// With a weight for each row, and a wrong label for one row in eight.
fn noisy_table(rows: std::ops::Range<u64>) -> String {
    let mut text = String::from("w,label,text\n");
    for (line, row) in table(rows.clone(), 0..3).lines().skip(1).zip(rows) {
        let (mut label, words) = line.split_once(',').unwrap();
        if hashed(row, 8) == 0 {
            label = ["c1", "c2", "c0"][row as usize % 3];
        }
        text += &format!("{},{label},{words}\n", 1 + hashed(!row, 2));
    }
    text
}

fn with_data() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("old.csv", noisy_table(0..300));
    scratch.write("train.csv", noisy_table(3000..5400));
    // Its weights are all 1, so that every way to weigh its rows gives one accuracy.
    scratch.write(
        "test.csv",
        noisy_table(9000..10_500).replace("\n2,", "\n1,"),
    );
    scratch.run(&format!("train --data old.csv -o old {QUICK}"));
    scratch
}

/// Each pair, with a seed of its own.
fn pairs() -> Vec<String> {
    let mut pairs = Vec::new();
    for (place, first) in FLAGS.into_iter().enumerate() {
        for &second in &FLAGS[place + 1..] {
            if !REFUSED.contains(&(first, second)) {
                pairs.push(format!(
                    "{first} {second} {QUICK} --seed {}",
                    pairs.len() + 1
                ));
            }
        }
    }
    pairs
}

#[test]
fn the_estimate_on_validation_rows_is_what_eval_gives() {
    let scratch = with_data();
    for flags in pairs() {
        let said = scratch.json(&format!(
            "train --data train.csv --valid test.csv -o m {flags}"
        ));
        let estimate = said["estimate"]["accuracy"].as_f64().unwrap();
        let found = scratch.number("eval --model m --data test.csv", "accuracy");
        assert!(
            (estimate - found).abs() < 1e-9,
            "{flags}: {estimate} for {found}"
        );
    }
}

#[test]
fn the_estimate_on_holdout_rows_is_within_chance_of_fresh_rows() {
    let scratch = with_data();
    for flags in pairs() {
        let said = scratch.json(&format!("train --data train.csv -o m {flags}"));
        let estimate = said["estimate"]["accuracy"].as_f64().unwrap();
        let rows = said["estimate"]["rows"].as_f64().unwrap();
        let found = scratch.number("eval --model m --data test.csv", "accuracy");
        let standard_error = (found * (1.0 - found) * (1.0 / rows + 1.0 / 1500.0)).sqrt();
        assert!(
            (estimate - found).abs() < 3.5 * standard_error,
            "{flags}: {estimate} on {rows} rows, for {found}"
        );
    }
}
