//! Numbers as targets, and probabilities as labels.

use serde_json::{Value, json};

use crate::support::{Scratch, hashed};

/// A text of five words, and the sum of their values with a little noise.
fn scored(row: u64) -> (String, f64) {
    let words: Vec<u64> = (0..5).map(|at| hashed(8 * row + at, 40)).collect();
    let text: Vec<String> = words
        .iter()
        .map(|&word| format!("{:x}", hashed(word, 1 << 24)))
        .collect();
    let noise = hashed(!row, 100) as f64 / 500.0;
    (
        text.join(" "),
        words
            .iter()
            .map(|&word| (word % 7) as f64 / 4.0)
            .sum::<f64>()
            + noise,
    )
}

fn table(rows: std::ops::Range<u64>, spell: impl Fn(u64, f64) -> String) -> String {
    let line = |row| format!("{};{}\n", scored(row).0, spell(row, scored(row).1));
    format!("text;score\n{}", rows.map(line).collect::<String>())
}

fn with_scores() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "train.csv",
        table(0..1500, |_, score| format!("{score:.3}")),
    );
    scratch.write(
        "test.csv",
        table(1500..1900, |_, score| format!("{score:.3}")),
    );
    scratch
}

fn predicted(scratch: &Scratch, flags: &str) -> Vec<f64> {
    let lines = scratch.run(&format!("predict --model m {flags}"));
    lines.lines().map(|line| line.parse().unwrap()).collect()
}

fn r2(scratch: &Scratch, flags: &str) -> f64 {
    scratch.trained(flags);
    scratch.number("eval --model m --data test.csv", "r2")
}

#[test]
fn scores_need_no_flag_and_eval_agrees_with_predict() {
    let scratch = with_scores();
    assert!(
        scratch
            .notes("train --data train.csv -o m")
            .contains("predicts a number")
    );
    let said = predicted(&scratch, "--data test.csv");
    let squares: f64 = said
        .iter()
        .zip(1500..)
        .map(|(said, row)| (said - scored(row).1).powi(2))
        .sum();
    let metrics = scratch.json("eval --model m --data test.csv");
    let rmse = (squares / 400.0).sqrt();
    assert!((metrics["rmse"].as_f64().unwrap() - rmse).abs() < 1e-3);
    assert!(
        metrics["r2"].as_f64().unwrap() > 0.85 && metrics["spearman"].as_f64().unwrap() > 0.9,
        "{metrics}"
    );
    let estimate = &scratch.json("train --data train.csv -o m")["estimate"];
    assert!(
        (estimate["rmse"].as_f64().unwrap() / rmse - 1.0).abs() < 0.35,
        "{estimate}"
    );
}

#[test]
fn units_and_a_decimal_comma_change_nothing() {
    let scratch = with_scores();
    scratch.trained("--data train.csv");
    let plain = predicted(&scratch, "--data test.csv");
    scratch.write(
        "other.csv",
        table(0..1500, |_, score| {
            format!("{:.4}", 1e10 - 7.3 * score).replace('.', ",")
        }),
    );
    scratch.trained("--data other.csv");
    for (plain, other) in plain.iter().zip(predicted(&scratch, "--data test.csv")) {
        assert!((plain - (1e10 - other) / 7.3).abs() < 0.01);
    }
}

#[test]
fn codes_and_a_few_whole_numbers_stay_classes() {
    let scratch = Scratch::new();
    let spellings: [fn(u64, f64) -> String; 2] = [
        |row, _| format!("{}.{}", row % 3, 1 + row % 11),
        |_, score| format!("{score:.0}"),
    ];
    for spell in spellings {
        scratch.write("train.csv", table(0..900, spell));
        assert!(
            scratch.json("train --data train.csv --epochs 1 -o m")["estimate"]["accuracy"]
                .is_number()
        );
    }
    assert!(
        scratch.json("train --data train.csv --regression -o m")["estimate"]["rmse"].is_number()
    );
}

#[test]
fn a_missing_target_is_left_out_and_a_word_is_an_error() {
    let scratch = with_scores();
    let with = |odd: &'static str| {
        move |row, score: f64| {
            if row == 7 {
                odd.into()
            } else {
                format!("{score:.3}")
            }
        }
    };
    scratch.write("odd.csv", table(0..400, with("n/a")));
    for flag in ["", "--regression"] {
        assert!(
            scratch
                .notes(&format!("train --data odd.csv -o m {flag}"))
                .contains("no label: 1")
        );
    }
    for word in ["inf", "high"] {
        scratch.write("odd.csv", table(0..400, with(word)));
        scratch.refuses("train --data odd.csv --regression", 1, "odd.csv:9:");
        scratch.refuses("train --data odd.csv", 1, word);
    }
}

#[test]
fn the_absolute_loss_resists_outliers() {
    let scratch = with_scores();
    scratch.write(
        "wild.csv",
        table(0..1500, |row, score| {
            format!("{:.3}", if row % 30 == 0 { 500.0 } else { score })
        }),
    );
    assert!(r2(&scratch, "--data wild.csv --loss absolute") > 0.75);
    assert!(r2(&scratch, "--data wild.csv") < 0.0);
}

#[test]
fn it_works_with_the_other_flags() {
    let scratch = with_scores();
    for flags in [
        "--max-weights 60",
        "--tune --valid test.csv",
        "--folds 3",
        "--patience 2",
        "--recipe tf-idf",
    ] {
        assert!(
            r2(&scratch, &format!("--data train.csv {flags}")) > 0.8,
            "{flags}"
        );
    }
    let whole = scratch.trained("--data train.csv --checkpoint-dir run");
    let middle = scratch.middle_checkpoint("run");
    assert_eq!(
        scratch.trained(&format!(
            "--data train.csv --resume run/{middle} --checkpoint-dir again"
        )),
        whole
    );

    scratch.write(
        "few.csv",
        table(2000..2060, |_, score| format!("{score:.3}")),
    );
    let before = r2(&scratch, "--data few.csv --regression");
    scratch.write("old", scratch.read("m"));
    assert!(r2(&scratch, "--data train.csv --from old") > before + 0.1);
    scratch.run("report --model m --data test.csv -o page.html");
    assert!(scratch.text("page.html").contains("Predicted against true"));
    scratch.refuses(
        "train --data train.csv --regression --positive 1",
        2,
        "for classes",
    );
    scratch.refuses("predict --model m --data test.csv --top 2", 2, "for labels");
}

#[test]
fn liblinear_gives_the_same_numbers_from_the_export() {
    let scratch = Scratch::new();
    let line = |row| {
        let (first, second) = (
            hashed(row, 100) as f64 / 50.0,
            hashed(!row, 100) as f64 / 50.0 + 0.01,
        );
        format!(
            "{} 1:{} 2:{second}\n",
            100.0 + 30.0 * first - 20.0 * second,
            first + 0.01
        )
    };
    scratch.write("rows.svm", (0..2000).map(line).collect::<String>());
    scratch.trained("--data rows.svm");
    assert!(scratch.number("eval --model m --data rows.svm", "r2") > 0.99);
    scratch.run("train --data rows.svm --no-intercept -o through-zero");
    assert_eq!(
        scratch
            .piped("predict --model through-zero --data -", b"1 9:1\n")
            .0,
        "0\n"
    );
    scratch.run("export --model m --format liblinear -o exported");
    let mut peer = std::process::Command::new("liblinear-predict");
    let Ok(_) = peer
        .args(["rows.svm", "exported", "theirs"].map(|name| scratch.path(name)))
        .output()
    else {
        return eprintln!("liblinear-predict is not installed");
    };
    let theirs: Vec<f64> = scratch
        .text("theirs")
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    assert_eq!(theirs.len(), 2000);
    for (ours, theirs) in predicted(&scratch, "--data rows.svm").iter().zip(theirs) {
        assert!((ours - theirs).abs() < 1e-2);
    }
}

#[test]
fn records_are_filtered_by_their_number() {
    let scratch = with_scores();
    scratch.trained("--data train.csv");
    let mut all = predicted(&scratch, "--data test.csv");
    all.sort_by(f64::total_cmp);
    let kept = |flags: &str| {
        scratch.run(&format!(
            "predict --model m --data test.csv --annotate {flags}"
        ))
    };
    assert!(kept("").starts_with("text;score;predicted\n"));
    assert_eq!(kept("--keep-share 0.1").lines().count(), 41);
    assert_eq!(
        kept("--keep-share 0.1"),
        kept(&format!("--min-score {}", all[360]))
    );
}

#[test]
fn a_classifier_of_numbers_gives_their_expected_value() {
    let scratch = Scratch::new();
    scratch.write("stars.csv", table(0..900, |_, score| format!("{score:.0}")));
    scratch.trained("--data stars.csv");
    let answers = scratch.run("predict --model m --data stars.csv --top 99 --probabilities --json");
    for (line, expected) in answers
        .lines()
        .zip(predicted(&scratch, "--data stars.csv --expected"))
    {
        let answer: Value = serde_json::from_str(line).unwrap();
        let pairs = answer["labels"]
            .as_array()
            .unwrap()
            .iter()
            .zip(answer["probabilities"].as_array().unwrap());
        let mean: f64 = pairs
            .map(|(label, share)| {
                label.as_str().unwrap().parse::<f64>().unwrap() * share.as_f64().unwrap()
            })
            .sum();
        assert!((mean - expected).abs() < 1e-5);
    }
}

#[test]
fn probabilities_follow_soft_labels() {
    let scratch = Scratch::new();
    let line = |row: usize| {
        let (word, wet) = [("sun", 0.2), ("fog", 0.65)][row % 2];
        format!(
            "{}\n",
            json!({"text": format!("{word} on day {}", row / 2), "cats": {"dry": 1.0 - wet, "wet": wet}})
        )
    };
    scratch.write("soft.jsonl", (0..1000).map(line).collect::<String>());
    let whole = scratch.trained("--data soft.jsonl --checkpoint-dir run");
    assert_eq!(scratch.trained("--data soft.jsonl --resume run"), whole);
    let said = scratch
        .piped(
            "predict --model m --data - --format lines --probabilities",
            b"sun on day x\nfog on day x\n",
        )
        .0;
    for (line, wanted) in said.lines().zip([0.2, 0.65]) {
        assert!(
            (line[4..].parse::<f64>().unwrap() - wanted).abs() < 0.08,
            "{said}"
        );
    }
    assert_eq!(
        scratch.number("eval --model m --data soft.jsonl", "accuracy"),
        1.0
    );
}
