//! Explanations, the report, the TSV export and completions. The peers' own readers check the other
//! exports.

use crate::labels::many_labels;
use crate::support::{Scratch, parse_libsvm};

const HOSTILE: &str = "label,text\n=cmd|x,<script>alert(1)</script> =1+1\n<img src=x>,\"@sum -a \"\"<b>\"\n=cmd|x,\"<b>\"\n";

#[test]
fn the_tsv_export_reproduces_the_scores() {
    let scratch = Scratch::with_synthetic_data();
    scratch.trained("--data train.bin");
    let table = scratch.run("export --model m --format tsv -o -");
    assert!(table.starts_with("label\tfeature\tweight\n"));
    let weight = |name: &str| {
        table
            .lines()
            .find_map(|line| line.strip_prefix(&format!("1\t{name}\t")))
            .map_or(0.0, |weight| weight.parse().unwrap())
    };
    for ((_, entries), score) in parse_libsvm(&scratch.text("test.svm"))
        .iter()
        .zip(scratch.scores("test.svm"))
        .take(20)
    {
        let wanted: f64 = weight("(intercept)")
            + entries
                .iter()
                .map(|(index, value)| value * weight(&index.to_string()))
                .sum::<f64>();
        assert!((score - wanted).abs() < 1e-5);
    }
}

#[test]
fn users_text_stays_text_in_tables_and_pages() {
    let scratch = Scratch::new();
    scratch.write("a.csv", HOSTILE);
    scratch.trained("--data a.csv --char-ngrams 3-8");
    for line in scratch.run("export --model m --format tsv -o -").lines() {
        let cells: Vec<&str> = line.split('\t').collect();
        assert!(
            cells.len() == 3
                && !cells[..2]
                    .iter()
                    .any(|cell| cell.trim().starts_with(['=', '+', '-', '@', '"'])),
            "{line}"
        );
    }
    scratch.write("test.csv", HOSTILE.replacen("=cmd|x", "<i>", 1));
    scratch.run("report --model m --data test.csv -o r.html");
    let page = scratch.text("r.html");
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("&lt;img src=x&gt;"));
    assert!(
        !["<script", "<img", "<i>", "http"]
            .iter()
            .any(|markup| page.replace("http-equiv", "").contains(markup))
    );
}

#[test]
fn a_folder_gives_the_report_its_curves() {
    let scratch = Scratch::new();
    scratch.write("a.svm", many_labels(true));
    scratch.trained("--data a.svm --checkpoint-dir run");
    for (models, charts) in [("m", 3), ("run", 5), ("run m", 5)] {
        scratch.run(&format!("report --model {models} --data a.svm -o r.html"));
        assert_eq!(scratch.text("r.html").matches("<svg").count(), charts);
    }
    scratch.refuses(
        "report --model m --data a.svm -o a.svm",
        1,
        "would overwrite an input",
    );
}

#[test]
fn the_words_that_decide_are_named() {
    let scratch = Scratch::new();
    scratch.write(
        "a.tsv",
        "good\tthe superb film\nbad\tthe awful film\n".repeat(3),
    );
    scratch.trained("--data a.tsv");
    let strongest = &scratch.json("inspect m")["strongest"];
    assert_eq!(
        [
            &strongest["good"][0]["feature"],
            &strongest["bad"][0]["feature"]
        ],
        ["superb", "awful"]
    );
    let said = scratch
        .piped(
            "predict --model m --data - --explain",
            b"an awful, awful but superb film\n",
        )
        .0;
    assert!(
        said.starts_with("bad\tawful +") && !said.contains("superb"),
        "{said}"
    );
}

#[test]
fn what_a_format_cannot_hold_is_refused_with_the_reason() {
    let scratch = Scratch::new();
    for (rows, format, reason) in [
        ("1 0:1\n-1 1:1\n", "liblinear", "index 0"),
        ("1 1:1\n-1 4294967297:1\n", "liblinear", "index 4294967297"),
        ("ham 1:1\nspam 2:1\n", "liblinear", "the label `ham`"),
        ("1 | a\n-1 | b\n", "liblinear", "names for features"),
        ("1,2 1:1\n3 2:1\n", "onnx", "several labels"),
        (HOSTILE, "onnx", "text into features"),
    ] {
        scratch.write("rows", rows);
        scratch.trained("--data rows --steps 100");
        scratch.refuses(
            &format!("export --model m --format {format} -o out"),
            1,
            reason,
        );
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn help_starts_with_the_common_flags_and_completions_know_both_programs() {
    let scratch = Scratch::new();
    let help = scratch.run("train --help");
    let flags: Vec<&str> = help
        .lines()
        .skip_while(|line| *line != "Options:")
        .flat_map(|line| line.split_whitespace().take(2))
        .filter(|word| word.starts_with("--"))
        .collect();
    assert_eq!(
        flags[..5],
        ["--data", "--output", "--valid", "--max-weights", "--tune"]
    );
    let script = scratch.run("completions bash");
    assert!(script.contains(" irsmd-train\n") && script.contains("--max-weights"));
}
