//! `--from`: learning further, without the first rows.

use crate::support::{Scratch, hashed, table};

fn with_old_model(classes: u64, flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("old.csv", table(0..300 * classes, 0..classes));
    scratch.write("test.csv", table(900_000..901_000, 0..classes));
    scratch.run(&format!("train --data old.csv -o old {flags}"));
    scratch
}

fn accuracy(scratch: &Scratch, model: &str, data: &str) -> f64 {
    scratch.number(&format!("eval --model {model} --data {data}"), "accuracy")
}

#[test]
fn two_halves_in_turn_are_nearly_as_good_as_all_rows() {
    let scratch = Scratch::with_synthetic_data();
    // So few rows that half of them make a clearly worse model.
    scratch.run("synth --columns 500 --entries 40 --rows 400 -o train.svm");
    let text = scratch.text("train.svm");
    let (first, second) = text.split_at(text[..text.len() / 2].rfind('\n').unwrap() + 1);
    scratch.write("first.svm", first);
    scratch.write("second.svm", second);
    let at_once = scratch.accuracy("--data train.svm", "test.svm");
    scratch.run("train --data first.svm -o old");
    let said = scratch.json("train --data second.svm --from old --valid test.svm -o m");
    let in_turn = accuracy(&scratch, "m", "test.svm");
    assert!(in_turn > at_once - 0.015, "{in_turn} against {at_once}");
    let alone = scratch.accuracy("--data second.svm", "test.svm");
    assert!(in_turn > alone + 0.015, "{in_turn} against {alone}");
    assert_eq!(
        said["estimate"]["earlier_accuracy"],
        accuracy(&scratch, "old", "test.svm")
    );
    assert_eq!(said["settings"]["rows"], 400);
}

#[test]
fn corrections_are_learned_and_the_rest_stays() {
    for flags in ["", "--recipe tf-idf", "--loss logistic", "--no-intercept"] {
        let scratch = with_old_model(5, flags);
        // Words that no class has yet, all for one label.
        scratch.write("new.csv", table(0..20, 9..10).replace("c9,", "c1,"));
        let before = accuracy(&scratch, "old", "test.csv");
        assert!(accuracy(&scratch, "old", "new.csv") < 0.6, "{flags}");
        assert!(
            scratch.accuracy("--data new.csv --from old", "new.csv") > 0.99,
            "{flags}"
        );
        assert!(
            accuracy(&scratch, "m", "test.csv") > before - 0.01,
            "{flags}"
        );
        let firm = scratch.accuracy("--data new.csv --from old --strength 1e4", "new.csv");
        assert!(firm < 0.6, "{flags}: {firm}");
    }
}

#[test]
fn a_new_label_joins_two_classes_or_many_and_absent_ones_stay() {
    for classes in [2, 20] {
        let scratch = with_old_model(classes, "");
        scratch.write("new.csv", table(7000..7600, classes - 1..classes + 1));
        scratch.write("all.csv", table(900_000..901_000, 0..classes + 1));
        let notes = scratch.notes("train --data new.csv --from old -o m");
        assert!(
            notes.contains(&format!("new to the model: c{classes}")),
            "{notes}"
        );
        assert!(accuracy(&scratch, "m", "all.csv") > 0.95);
        assert!(scratch.number("eval --model m --data all.csv", "calibration_error") < 0.1);
    }
}

#[test]
fn threads_batches_and_resuming_do_not_change_the_bytes() {
    for flags in ["", "--recipe tf-idf", "--max-weights 900"] {
        let scratch = with_old_model(20, flags);
        scratch.write("new.csv", table(7000..7900, 10..22));
        let run = "--data new.csv --valid test.csv";
        let wanted = scratch.trained(&format!("{run} --from old --threads 1"));
        let in_batches = format!("{run} --from old --threads 3 --memory 1 --checkpoint-dir run");
        assert!(scratch.trained(&in_batches) == wanted, "{flags}");
        let checkpoints = scratch.list("run");
        for checkpoint in [&checkpoints[1], &checkpoints[checkpoints.len() - 2]] {
            let resumed = scratch.trained(&format!("{run} --resume run/{checkpoint}"));
            assert!(resumed == wanted, "{flags}: {checkpoint}");
        }
        scratch.refuses(
            "train --data new.csv --resume run --from m -o other",
            2,
            "--from conflicts",
        );
    }
}

#[test]
fn a_size_holds_through_updates_that_do_not_repeat_it() {
    let scratch = with_old_model(5, "--max-weights 400");
    for turn in 1..4 {
        scratch.write("new.csv", table(turn * 5000..turn * 5000 + 300, 0..5));
        assert!(scratch.number("train --data new.csv --from old -o m", "nonzeros") <= 400.0);
        scratch.write("old", scratch.read("m"));
    }
    assert!(accuracy(&scratch, "m", "test.csv") > 0.95);
}

#[test]
fn what_conflicts_is_refused_by_name_and_the_old_file_stays() {
    let scratch = with_old_model(3, "");
    let old = scratch.read("old");
    let call = "train --data test.csv --from old";
    for flag in [
        "--loss hinge",
        "--recipe tf-idf",
        "--word-ngrams 1",
        "--positive c1",
        "--multilabel",
        "--no-intercept",
        "--bound 1",
    ] {
        scratch.refuses(
            &format!("{call} -o m {flag}"),
            2,
            flag.split(' ').next().unwrap(),
        );
    }
    scratch.refuses(&format!("{call} -o old"), 1, "would overwrite");
    scratch.write("one.csv", table(0..50, 7..8));
    scratch.refuses(
        "train --data one.csv --from old -o m",
        1,
        "add rows of the other labels",
    );
    scratch.write("a.svm", "1 1:1\n2 2:1\n");
    scratch.refuses("train --data a.svm --from old -o m", 1, "a.svm");
    assert!(scratch.read("old") == old);
}

/// Rows in which each class has a few of many words, among very common ones, so that margins are small.
fn faint_rows(rows: std::ops::Range<u64>, class_of: impl Fn(u64) -> u64) -> String {
    let line = |row: u64| {
        let class = class_of(row);
        let word = |at: u64| {
            let draw = |end| hashed(64 * row + at, end);
            let number = match at {
                0..2 => 1000 * (class + 1) + draw(400),
                _ => draw(60),
            };
            format!("{:x}", hashed(number, 1 << 24))
        };
        let words: Vec<String> = (0..20).map(word).collect();
        format!("c{class},{}\n", words.join(" "))
    };
    format!("label,text\n{}", rows.map(line).collect::<String>())
}

#[test]
fn rows_of_one_label_do_not_harm_the_others() {
    let scratch = Scratch::new();
    scratch.write("old.csv", faint_rows(0..2000, |row| row % 4));
    scratch.write("new.csv", faint_rows(2000..2300, |_| 1));
    scratch.write("test.csv", faint_rows(9000..11_000, |row| row % 4));
    let at_once = scratch.accuracy("--data old.csv new.csv", "test.csv");
    scratch.run("train --data old.csv -o old");
    let in_turn = scratch.accuracy("--data new.csv --from old", "test.csv");
    assert!(in_turn > at_once - 0.03, "{in_turn} against {at_once}");
}

#[test]
fn the_estimate_leaves_out_rows_that_the_earlier_model_learned_from() {
    let scratch = Scratch::new();
    // A third of the labels are drawn by chance, and so are right only where they were learned.
    let noisy_rows = |rows: std::ops::Range<u64>| -> String {
        let text = faint_rows(rows.clone(), |row| row % 4);
        let relabelled = |(line, row): (&str, u64)| match hashed(!row, 12) {
            class @ 0..4 => format!("c{class}{}\n", &line[2..]),
            _ => format!("{line}\n"),
        };
        let lines: String = text.lines().skip(1).zip(rows).map(relabelled).collect();
        format!("label,text\n{lines}")
    };
    scratch.write("old.csv", noisy_rows(0..3000));
    scratch.write("appended.csv", noisy_rows(0..6000));
    scratch.write("test.csv", noisy_rows(9000..13_000));
    scratch.run("train --data old.csv -o old");
    let notes = scratch.notes("train --data appended.csv --from old -o m");
    assert!(
        notes.contains("has learned from some of these rows"),
        "{notes}"
    );

    let said = scratch.json("train --data appended.csv --from old -o m");
    assert_eq!(said["estimate"]["may_be_seen"], false);
    // The old model does better on its own rows, which are half of the file.
    let on_new_rows = accuracy(&scratch, "old", "test.csv");
    let on_the_file = accuracy(&scratch, "old", "appended.csv");
    let earlier = said["estimate"]["earlier_accuracy"].as_f64().unwrap();
    assert!(
        earlier < on_new_rows.midpoint(on_the_file),
        "{earlier} is nearer to {on_the_file} than to {on_new_rows}"
    );

    let said = scratch.json("train --data test.csv --from old --valid old.csv -o m");
    assert_eq!(said["estimate"]["may_be_seen"], true);
}

#[test]
fn an_update_keeps_the_positive_label() {
    let scratch = with_old_model(4, "--positive c2");
    scratch.write("new.csv", table(5000..5400, 0..4));
    scratch.run("train --data new.csv --from old -o m");
    let labels_of = |model: &str| {
        let answers = scratch.run(&format!("predict --model {model} --data test.csv"));
        answers
            .lines()
            .map(String::from)
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(labels_of("m"), labels_of("old"));
    assert!(accuracy(&scratch, "m", "test.csv") > 0.95);
}
