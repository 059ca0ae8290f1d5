//! What a run says of its model is true, and it says what it chose.

use serde_json::Value;

use crate::support::{Scratch, hashed};

fn outcome_of(report: &Value, topic: &str) -> String {
    let choices = report["choices"].as_array().unwrap();
    let choice = choices.iter().find(|choice| choice["topic"] == topic);
    choice.unwrap()["outcome"].as_str().unwrap().into()
}

#[test]
fn the_estimate_and_the_probabilities_are_of_the_cut_model() {
    let scratch = Scratch::new();
    scratch.run("synth --rows 30000 --columns 500 --entries 40 -o train.bin");
    scratch.run("synth --rows 10000 --columns 500 --entries 40 --seed 2 -o test.bin");
    let whole = scratch.accuracy("--data train.bin", "test.bin");
    let said = scratch.json("train --data train.bin -o m --max-weights 5");
    let found = scratch.json("eval --model m --data test.bin");
    let accuracy = found["accuracy"].as_f64().unwrap();
    assert!(accuracy < whole - 0.1, "the cut must matter");
    assert!((said["estimate"]["accuracy"].as_f64().unwrap() - accuracy).abs() < 0.04);
    assert!(found["calibration_error"].as_f64().unwrap() < 0.05);
}

/// Random labels, on rows that each occur four times, with their entries in another order.
fn copies() -> String {
    let mut text = String::new();
    for copy in 0..4 {
        for row in 0..1500 {
            text += &hashed(row, 2).to_string();
            for entry in 0..8 {
                let place = (entry + copy) % 8;
                text += &format!(
                    " {}:1",
                    1 + 1000 * place + hashed((row << 8) + place + 9999, 1000)
                );
            }
            text += "\n";
        }
    }
    text
}

#[test]
fn copies_of_a_row_stay_on_one_side() {
    let scratch = Scratch::new();
    scratch.write("copies.svm", copies());
    let call = "train --data copies.svm -o m";
    assert!(
        scratch
            .notes(call)
            .contains("4500 of 6000 rows have the same features")
    );
    assert!(scratch.number("eval --model m --data copies.svm", "accuracy") > 0.95);

    let said = scratch.json(&format!("{call} --folds 3"));
    assert!(said["cross_validation"]["accuracy"].as_f64().unwrap() < 0.56);
    assert!(said["estimate"]["accuracy"].as_f64().unwrap() < 0.62);
    assert!(
        said["estimate"]["rows"].as_u64().unwrap() < 250,
        "copies count once"
    );
    let patient = scratch.json(&format!("{call} --patience 1"));
    assert!(patient["valid"]["accuracy"].as_f64().unwrap() < 0.6);
}

#[test]
fn validation_rows_that_are_training_rows_are_counted() {
    let scratch = Scratch::with_synthetic_data();
    let call = "train --data train.bin -o m --valid";
    assert!(
        !scratch
            .notes(&format!("{call} test.svm"))
            .contains("also training rows")
    );
    let train = scratch.text("train.svm");
    let seven: Vec<&str> = train.lines().take(7).collect();
    scratch.write("leaky.svm", scratch.text("test.svm") + &seven.join("\n"));
    let notes = scratch.notes(&format!("{call} leaky.svm"));
    assert!(
        notes.contains("7 of the 1007 rows of --valid are also training rows"),
        "{notes}"
    );
}

#[test]
fn a_stray_row_with_two_labels_is_pointed_out() {
    let scratch = Scratch::with_synthetic_data();
    scratch.write("stray.svm", scratch.text("train.svm") + "1,-1 5:1\n");
    let call = "train --data stray.svm -o m";
    assert!(scratch.notes(call).contains("several labels: 1 of 4001"));
    assert!(
        !scratch
            .notes(&format!("{call} --multilabel"))
            .contains("several labels")
    );
}

#[test]
fn strength_multiplies_the_penalty_and_divides_the_step_size() {
    let scratch = Scratch::new();
    // Of a few hundred columns, a model keeps nearly all at any strength.
    scratch.run("synth --columns 8000 --entries 40 --rows 4000 -o train.bin");
    let call = "train --data train.bin -o m";
    assert!(
        scratch.trained("--data train.bin") == scratch.trained("--data train.bin --strength 1")
    );
    let usual = scratch.json(call);
    let strong = scratch.json(&format!("{call} --strength 300 --checkpoint-dir run"));
    let setting = |report: &Value, key: &str| report["settings"][key].as_f64().unwrap();
    assert!((setting(&strong, "lambda0") / setting(&usual, "lambda0") - 300.0).abs() < 1e-9);
    assert!((setting(&usual, "gamma0") / setting(&strong, "gamma0") - 300.0).abs() < 3.0);
    for key in ["mu", "mirror-map", "offset"] {
        assert_eq!(strong["settings"][key], usual["settings"][key]);
    }
    assert!(strong["nonzeros"].as_u64() < usual["nonzeros"].as_u64());

    let wanted = scratch.read("m");
    let early = format!("--data train.bin --resume run/{}", scratch.list("run")[2]);
    assert!(scratch.trained(&early) == wanted);
    scratch.refuses(
        &format!("train {early} --strength 2"),
        2,
        "--strength conflicts",
    );
    scratch.trained("--data train.bin --strength 1e6");
    for (flags, wanted) in [
        ("--strength 0", "--strength takes"),
        ("--strength nan", "--strength takes"),
        ("--strength 2 --tune", "not both"),
        ("--strength 2 --lambda0 1", "not both"),
    ] {
        scratch.refuses(&format!("{call} {flags}"), 2, wanted);
    }
}

#[test]
fn the_summary_gives_each_choice_and_a_flag_says_what_it_turns_off() {
    let scratch = Scratch::with_synthetic_data();
    let call = "train --data train.bin -o m";
    let notes = scratch.notes(&format!("{call} --checkpoint-dir run"));
    let summary = scratch.text("m.summary.txt");
    assert!(summary.contains("rounds: off, since there is too little work"));
    assert!(!notes.contains("are off"));
    let resumed = scratch.json(&format!("{call} --resume run"));
    assert_eq!(resumed["choices"], scratch.json(call)["choices"]);

    let notes = scratch.notes(&format!("{call} --mu 1"));
    assert!(
        notes.contains("since --mu is given, these are off: diagonal map"),
        "{notes}"
    );
}

#[test]
fn noisy_labels_get_more_l2_than_clean_ones() {
    let scratch = Scratch::new();
    // Forty columns tell the label, and the others are rare enough to learn a row by heart.
    let factor = |flips_in_100: u64| {
        let mut text = String::new();
        for row in 0..4000 {
            let number = |place: u64, end: u64| hashed((row << 8) + place, end);
            let telling = number(0, 40);
            let label = (telling % 2) ^ u64::from(number(1, 100) < flips_in_100);
            text += &format!("{label} {}:1", telling + 1);
            for place in 2..10 {
                text += &format!(" {}:1", 1000 * place + number(place, 1000));
            }
            text += "\n";
        }
        scratch.write("a.svm", text);
        let outcome = outcome_of(&scratch.json("train --data a.svm -o m"), "ℓ₂");
        outcome.split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    assert!(factor(25) > factor(0));
}

#[test]
fn tuning_says_what_it_chose_and_keeps_to_the_other_flags() {
    let scratch = Scratch::with_synthetic_data();
    let report = scratch.json("train --data train.bin -o m --tune --bound 0.05 --keep-all");
    assert!(outcome_of(&report, "tuning").contains("times the default ℓ₁"));
    scratch.write(
        "unit.svm",
        (1..=500)
            .map(|column| format!("1 {column}:1\n"))
            .collect::<String>()
            + "1\n",
    );
    let mut scores = scratch.scores("unit.svm");
    let intercept = scores.pop().unwrap();
    let largest = scores
        .iter()
        .map(|score| (score - intercept).abs())
        .fold(0.0, f64::max);
    assert!((0.04..0.051).contains(&largest), "{largest}");
}

#[test]
fn patience_leaves_calibration_off_if_that_is_asked_for() {
    let scratch = Scratch::with_synthetic_data();
    let log_odds_a_score = |flags: &str| {
        scratch.trained(&format!("--data train.bin --patience 1 {flags}"));
        let lines = scratch.run("predict --model m --data test.svm --probabilities");
        let (_, probability) = lines.lines().next().unwrap().split_once('\t').unwrap();
        let probability: f64 = probability.parse().unwrap();
        (probability / (1.0 - probability)).ln() / scratch.scores("test.svm")[0]
    };
    assert!((log_odds_a_score("--no-calibration") - 3.0).abs() < 0.02);
    assert!((log_odds_a_score("") - 3.0).abs() > 0.02);
}
