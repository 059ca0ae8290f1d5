//! Training, scoring and the rules of the interface.

use std::io::{BufRead, BufReader};
use std::process::Command;

use crate::support::{Scratch, parse_libsvm};

#[test]
fn defaults_learn_and_say_where_the_model_went() {
    let scratch = Scratch::with_synthetic_data();
    let done = Command::new(env!("CARGO_BIN_EXE_irsmd-train"))
        .args(["--data", "train.bin"])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let printed = String::from_utf8(done.stdout).unwrap();
    assert!(printed.contains("train.model: "), "{printed}");
    let summary = scratch.text("train.model.summary.txt");
    assert!(summary.starts_with(&printed), "{summary}");
    assert_eq!(
        scratch.list(""),
        [
            "test.svm",
            "train.bin",
            "train.model",
            "train.model.summary.txt",
            "train.svm"
        ]
    );
    assert!(scratch.number("eval --model train.model --data test.svm", "accuracy") > 0.82);
}

#[test]
fn every_loss_penalty_and_sampling_learns_its_own_model() {
    let scratch = Scratch::with_synthetic_data();
    // Scores and not files, which differ by the settings that they record.
    scratch.trained("--data train.bin");
    let mut earlier_scores = vec![scratch.scores("test.svm")];
    for flags in [
        "--loss hinge",
        "--loss logistic",
        "--penalty sampled",
        "--sampling iid",
        "--no-intercept",
        "--bound 0.2",
        "--seed 2",
        "--mirror-map euclidean",
    ] {
        assert!(
            scratch.accuracy(&format!("--data train.bin {flags}"), "test.svm") > 0.8,
            "{flags}"
        );
        let scores = scratch.scores("test.svm");
        assert!(!earlier_scores.contains(&scores), "{flags}");
        earlier_scores.push(scores);
    }
}

#[test]
fn the_model_does_not_depend_on_threads_files_or_what_else_is_asked() {
    let scratch = Scratch::with_synthetic_data();
    let wanted = scratch.trained("--data train.bin");
    for flags in [
        "train.svm --threads 1",
        "train.svm --threads 5",
        "train.bin --valid test.svm",
        "train.bin --checkpoint-dir run --checkpoint-every 30011",
    ] {
        assert!(
            scratch.trained(&format!("--data {flags}")) == wanted,
            "{flags}"
        );
    }
}

#[test]
fn eval_agrees_with_a_count_of_the_predictions() {
    let scratch = Scratch::with_synthetic_data();
    scratch.trained("--data train.bin");
    let (text, scores) = (scratch.text("test.svm"), scratch.scores("test.svm"));
    let rows: Vec<(bool, f64)> = parse_libsvm(&text)
        .iter()
        .map(|row| row.0 == "+1")
        .zip(scores)
        .collect();
    let count = |truth, said| {
        rows.iter()
            .filter(|&&(is, score)| is == truth && (score > 0.0) == said)
            .count() as f64
    };
    let (hits, misses, alarms) = (count(true, true), count(true, false), count(false, true));
    let pairs = rows
        .iter()
        .filter(|row| row.0)
        .flat_map(|high| rows.iter().filter(|row| !row.0).map(|low| high.1 > low.1));
    let loss =
        |&(is, score): &(bool, f64)| (1.0 - if is { score } else { -score }).max(0.0).powi(2);
    let reported = scratch.json("eval --model m --data test.svm");
    for (key, wanted) in [
        ("accuracy", 1.0 - (misses + alarms) / 1000.0),
        ("precision", hits / (hits + alarms)),
        ("recall", hits / (hits + misses)),
        ("f1", 2.0 * hits / (2.0 * hits + misses + alarms)),
        (
            "auc",
            pairs.clone().filter(|&won| won).count() as f64 / pairs.count() as f64,
        ),
        ("loss", rows.iter().map(loss).sum::<f64>() / 1000.0),
    ] {
        assert!(
            (reported[key].as_f64().unwrap() - wanted).abs() < 1e-5,
            "{key}"
        );
    }
}

#[test]
fn the_penalty_is_that_of_the_weights() {
    let scratch = Scratch::new();
    scratch.write("a.svm", "1 1:1\n-1 2:1\n");
    scratch.trained("--data a.svm --no-intercept --mu 0.5");
    let wanted: f64 = scratch
        .scores("a.svm")
        .iter()
        .map(|x| x.abs() + 0.25 * x * x)
        .sum();
    assert!((scratch.number("eval --model m --data a.svm", "penalty") - wanted).abs() < 1e-6);
}

#[test]
fn the_greater_label_is_positive_unless_another_is_named() {
    let scratch = Scratch::new();
    scratch.write("a.svm", "10 1:1\n9 2:1\n");
    scratch.trained("--data a.svm");
    assert!(scratch.scores("a.svm")[0] > 0.0);
    scratch.trained("--data a.svm --positive 9.0");
    assert!(scratch.scores("a.svm")[0] < 0.0);
    assert_eq!(scratch.run("predict --model m --data a.svm"), "10\n9\n");
    scratch.refuses("train --data a.svm --positive 8", 1, "one of 10, 9");
}

#[test]
fn settings_outside_the_theorems_are_wrong_calls() {
    let scratch = Scratch::with_synthetic_data();
    for (flags, condition) in [
        (
            "--gamma0 10 --lambda0 2 --mu 0.1",
            "gamma0 * lambda0 ≤ L/mu",
        ),
        ("--delta 0.5", "0 < delta < 0.5"),
        ("--average-power 1", "r < 1"),
        ("--mu 0", "mu > 0"),
        ("--gamma0 -1", "gamma0 > 0"),
        ("--lambda0 nan", "lambda0 > 0"),
        ("--x0 10 --bound 1", "|x0| ≤ bound"),
        ("--epochs 0", "--epochs"),
    ] {
        scratch.refuses(&format!("train --data train.bin {flags}"), 2, condition);
    }
    let paper = scratch
        .json("train --data train.bin --gamma0 10 --lambda0 1 --mu 0.1 --x0 -10 --steps 1000");
    assert_eq!(
        (&paper["settings"]["offset"], &paper["settings"]["sampling"]),
        (&1.into(), &"iid".into())
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = Scratch::with_synthetic_data();
    scratch.trained("--data train.bin");
    let mut child = scratch
        .command(&format!(
            "predict --model m --scores --data {}",
            "train.bin ".repeat(50)
        ))
        .spawn()
        .unwrap();
    BufReader::new(child.stdout.take().unwrap())
        .read_line(&mut String::new())
        .unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), vec![]));
}
