//! Many labels, and weights.

use serde_json::json;

use crate::support::{Scratch, hashed};

/// Rows in which each of 40 labels shows by a column of its own, among noise.
pub fn many_labels(several: bool) -> String {
    let row = |n: u64| {
        let labels: Vec<u64> = [n % 40]
            .into_iter()
            .chain((several && n.is_multiple_of(3)).then_some((n % 40 + 1 + n % 7) % 40))
            .collect();
        let names: Vec<String> = labels.iter().map(|label| format!("t{label:02}")).collect();
        let columns = labels
            .into_iter()
            .chain((1..6).map(|k| 100 * k + n * n * k % 97));
        columns.fold(names.join(","), |line, column| format!("{line} {column}:1")) + "\n"
    };
    (0..1200).map(row).collect()
}

#[test]
fn threads_batches_and_resuming_do_not_change_the_bytes() {
    let scratch = Scratch::new();
    scratch.write("a.svm", many_labels(true));
    let wanted = scratch.trained("--data a.svm --steps 6000 --threads 1");
    assert!(scratch.trained("--data a.svm --steps 6000 --threads 3") == wanted);
    assert!(
        scratch
            .notes("train -o m --data a.svm --steps 6000 --memory 0 --checkpoint-dir run --checkpoint-every 3500")
            .contains("16 are trained at a time")
    );
    assert!(scratch.read("m") == wanted);
    assert_eq!(scratch.list("run").len(), 6);
    for checkpoint in scratch.list("run") {
        scratch.write("one.ckpt", scratch.read(&format!("run/{checkpoint}")));
        assert!(
            scratch.trained(&format!(
                "--data a.svm --resume one.ckpt --checkpoint-dir {checkpoint}"
            )) == wanted,
            "{checkpoint}"
        );
    }
    assert!(
        scratch.trained("--data a.svm --resume run --steps 7000")
            == scratch.trained("--data a.svm --steps 7000")
    );
}

#[test]
fn predictions_name_all_labels_of_a_row_or_the_best_few() {
    let scratch = Scratch::new();
    for several in [false, true] {
        scratch.write("a.svm", many_labels(several));
        assert!(scratch.accuracy("--data a.svm", "a.svm") > 0.99);
        let said = scratch.piped("predict --model m --data -", b"3:1 9:1\n").0;
        assert_eq!(
            said.trim()
                .split(',')
                .filter(|label| ["t03", "t09"].contains(label))
                .count(),
            1 + usize::from(several)
        );
        let top = scratch.json("predict --model m --data a.svm --top 3");
        let scores: Vec<f64> = top["scores"]
            .as_array()
            .unwrap()
            .iter()
            .map(|score| score.as_f64().unwrap())
            .collect();
        assert!(
            top["labels"][0] == "t39"
                && scores.len() == 3
                && scores.is_sorted_by(|left, right| left >= right)
        );
    }
}

#[test]
fn metrics_by_label_match_a_count_by_hand() {
    let scratch = Scratch::new();
    scratch.write("a.svm", "a 1:1\nb 2:1\nc 3:1\n");
    scratch.write("test.svm", "a 1:1\na 1:1\na 2:1\nb 2:1\nd 1:1\n");
    scratch.trained("--data a.svm");
    let found = scratch.json("eval --model m --data test.svm");
    assert_eq!(
        found["per_label"][1],
        json!({ "label": "b", "support": 1, "precision": 0.5, "recall": 1.0, "f1": 2.0 / 3.0 })
    );
    assert_eq!(
        found["confusion"][1],
        json!({ "label": "a", "predicted": "b", "rows": 1 })
    );
    assert_eq!(
        [&found["accuracy"], &found["macro_f1"]],
        [0.6, (2.0 / 3.0 + 2.0 / 3.0 + 0.0) / 3.0]
    );
    assert!(
        scratch
            .run("eval --model m --data test.svm")
            .contains("(a) a               2    1    .\n")
    );
}

#[test]
fn macro_rates_take_the_place_of_figures_that_repeat_the_accuracy() {
    let scratch = Scratch::new();
    scratch.write("a.svm", "a 1:1\nb 2:1\nc 3:1\ne 4:1\n");
    scratch.trained("--data a.svm");
    // The model answers a, a, a, b, c, b, a. No row has c, none is given d, and e does not occur.
    scratch.write(
        "test.svm",
        "a 1:1\na 1:1\na 1:1\na 2:1\na 3:1\nb 2:1\nd 1:1\n",
    );
    let accuracy = 4.0 / 7.0;
    let precision = (3.0 / 4.0 + 1.0 / 2.0 + 0.0 + 0.0) / 4.0;
    let recall = (3.0 / 5.0 + 1.0 + 0.0 + 0.0) / 4.0;

    let found = scratch.json("eval --model m --data test.svm");
    let is_near = |key: &str, wanted: f64| (found[key].as_f64().unwrap() - wanted).abs() < 1e-12;
    assert!(is_near("macro_precision", precision), "{found}");
    assert!(is_near("macro_recall", recall), "{found}");
    for key in [
        "accuracy",
        "precision",
        "recall",
        "f1",
        "micro_f1",
        "precision_at_1",
    ] {
        assert!(is_near(key, accuracy), "{key}");
    }

    let table = scratch.run("eval --model m --data test.svm");
    assert!(table.contains("accuracy  macro-precision  macro-recall  macro-F1  log loss  weights"));
    scratch.run("report --model m --data test.svm -o r.html");
    let page = scratch.text("r.html");
    let percent = |rate: f64| format!("{:.2}%", 100.0 * rate);
    for (name, rate) in [("macro-precision", precision), ("macro-recall", recall)] {
        assert!(table.contains(&percent(rate)), "{table}");
        assert!(page.contains(&format!("<b>{}</b>{name}", percent(rate))));
    }
    assert_eq!(table.matches(&percent(accuracy)).count(), 1);
    assert_eq!(
        page.matches(&format!("<b>{}", percent(accuracy))).count(),
        1
    );
}

#[test]
fn the_table_has_the_rates_that_suit_the_model_and_the_rows() {
    let scratch = Scratch::new();
    let two = "a 1:1\nb 2:1\n";
    let three = "a 1:1\nb 2:1\nc 3:1\n";
    let several = "a 1:1\nb 2:1\nb,c 2:1 3:1\n";
    for (train, test, wanted) in [
        (two, two, "precision recall F1 macro-F1 log loss AUC"),
        (
            several,
            several,
            "precision recall F1 macro-F1 P@1 log loss",
        ),
        (three, several, "precision recall F1 macro-F1 P@1 log loss"),
    ] {
        scratch.write("a.svm", train);
        scratch.write("test.svm", test);
        scratch.trained("--data a.svm");
        let table = scratch.run("eval --model m --data test.svm");
        let headings: Vec<&str> = table.lines().next().unwrap().split_whitespace().collect();
        assert!(
            headings
                .join(" ")
                .ends_with(&format!("accuracy {wanted} weights step loss penalty")),
            "{table}"
        );
    }
}

#[test]
fn weights_of_classes_and_rows_move_the_boundary_alike() {
    let scratch = Scratch::new();
    let rows = |weight: f64| "-1 | both\n".repeat(30) + &format!("1 {weight} | both\n").repeat(10);
    // The squared hinge is least at (p − n)/(p + n), for sides of the weights p and n.
    for (weight, flags, wanted) in [
        (1.0, "", -0.5),
        (1.0, "--class-weight balanced", 0.0),
        (1.0, "--class-weight 1=9", 0.5),
        (9.0, "", 0.5),
    ] {
        scratch.write("a.vw", rows(weight));
        scratch.trained(&format!(
            "--data a.vw --gamma0 0.01 --lambda0 0.001 --steps 200000 {flags}"
        ));
        assert!(
            (scratch.scores("a.vw")[0] - wanted).abs() < 0.03,
            "{weight} {flags}"
        );
    }
    scratch.refuses(
        "train --data a.vw --class-weight 7=2",
        2,
        "the labels are -1, 1",
    );
}

/// Rows of three classes in VW's format, with these weights.
fn weighed_rows(weight_of: impl Fn(u64) -> f64) -> String {
    let line = |row: u64| {
        let class = row % 3 + 1;
        let words = [class + hashed(row, 3), 10 + hashed(row + 1000, 50)];
        format!("{class} {} | w{} w{}\n", weight_of(row), words[0], words[1])
    };
    (0..240).map(line).collect()
}

#[test]
fn the_same_weight_on_every_row_changes_nothing() {
    let scratch = Scratch::new();
    let models = [1.0, 2.0, 0.3].map(|weight| {
        scratch.write("a.vw", weighed_rows(|_| weight));
        scratch.trained("--data a.vw")
    });
    assert!(models[0] == models[1] && models[0] == models[2]);
}

#[test]
fn tiny_weights_give_the_penalty_of_no_weight() {
    let scratch = Scratch::new();
    for one_in in [2, 9, 10, 11] {
        let [none, tiny] = [0.0, 1e-6].map(|light| {
            let rows = weighed_rows(|row| if row % one_in == 0 { light } else { 1.0 });
            scratch.write("a.vw", rows);
            let settings = &scratch.json("train --data a.vw -o m")["settings"];
            settings["lambda0"].as_f64().unwrap() * settings["mu"].as_f64().unwrap()
        });
        assert!((none / tiny - 1.0).abs() < 0.2, "{one_in}: {none}, {tiny}");
    }
}
