//! `--from`: learning further, without the first rows.

use crate::support::{Scratch, hashed};

/// Rows of the `classes`. Each has three of its class's 60 words, among eight common ones.
fn table(rows: std::ops::Range<u64>, classes: std::ops::Range<u64>) -> String {
    let line = |row: u64| {
        let class = classes.start + row % (classes.end - classes.start);
        let word = |at: u64| match at {
            0..3 => format!(
                "{:x}",
                hashed(60 * class + hashed(16 * row + at, 60), 1 << 24)
            ),
            _ => format!("{:x}", hashed(!hashed(16 * row + at, 100), 1 << 24)),
        };
        format!(
            "c{class},{}\n",
            (0..11).map(word).collect::<Vec<_>>().join(" ")
        )
    };
    format!("label,text\n{}", rows.map(line).collect::<String>())
}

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
    let text = scratch.text("train.svm");
    let (first, second) = text.split_at(text[..text.len() / 2].rfind('\n').unwrap() + 1);
    scratch.write("first.svm", first);
    scratch.write("second.svm", second);
    let at_once = scratch.accuracy("--data train.svm", "test.svm");
    scratch.run("train --data first.svm -o old");
    let said = scratch.json("train --data second.svm --from old --valid test.svm -o m");
    assert!(accuracy(&scratch, "m", "test.svm") > at_once - 0.015);
    assert_eq!(
        said["estimate"]["earlier_accuracy"],
        accuracy(&scratch, "old", "test.svm")
    );
    assert_eq!(said["settings"]["rows"], 4000);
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
