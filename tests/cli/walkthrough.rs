//! Runs the commands of `docs/walkthrough.md`, so that the page stays true.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::support::Scratch;

const PAGE: &str = include_str!("../../docs/walkthrough.md");

/// The `sh` blocks of a page, joined into one script.
fn script_of(page: &str) -> String {
    let mut script = String::new();
    let mut in_block = false;
    for line in page.lines() {
        if line.starts_with("```") {
            in_block = line == "```sh";
        } else if in_block {
            script.push_str(line);
            script.push('\n');
        }
    }
    script
}

/// `PATH`, with the built programs ahead of any installed ones.
fn search_path() -> std::ffi::OsString {
    let programs = Path::new(env!("CARGO_BIN_EXE_irsmd")).parent().unwrap();
    let mut folders = vec![PathBuf::from(programs)];
    folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
    std::env::join_paths(folders).unwrap()
}

#[test]
fn the_walkthrough_leads_from_a_csv_to_predictions() {
    let scratch = Scratch::new();
    let tickets = include_str!("../../datasets/tickets.csv");
    scratch.write("datasets/tickets.csv", tickets);

    let done = Command::new("sh")
        .args(["-eux", "-c", &script_of(PAGE)])
        .current_dir(scratch.path(""))
        .env("PATH", search_path())
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.success(), "{errors}");

    // What the page promises. Its figures are samples, which follow the defaults.
    let printed = String::from_utf8(done.stdout).unwrap();
    let has_answer = printed.lines().any(|line| line.starts_with("billing\t"));
    assert!(has_answer, "{printed}");

    let mut labels = Vec::new();
    for line in scratch.text("target/walkthrough/answers.jsonl").lines() {
        let answer: Value = serde_json::from_str(line).unwrap();
        labels.push(answer["labels"].clone());
    }
    assert_eq!(labels, [json!(["delivery"]), json!(["account"])]);

    let doubts = scratch.text("target/walkthrough/doubts.csv");
    let spoiled = r#""41","billing","delivery""#;
    assert!(doubts.contains(spoiled), "{doubts}");
    let corrected = scratch.text("target/walkthrough/corrected.csv");
    assert!(corrected.lines().eq(tickets.lines().take(85)));

    let labelled = scratch.text("target/walkthrough/labelled.csv");
    assert!(labelled.starts_with("label,text"), "{labelled}");
    assert_eq!(labelled.lines().count(), 5, "{labelled}");
    assert!(printed.contains("could be chance"), "{printed}");

    let report = scratch.text("target/walkthrough/report.html");
    assert!(report.contains("billing"));
}
