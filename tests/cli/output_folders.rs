//! `predict -o FOLDER/` loses no finished output, and keeps none that is out of date unnoticed.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::{Scratch, table};

const CALL: &str = "predict --model m --data in --annotate -o out/";

fn after_one_run() -> Scratch {
    let scratch = Scratch::new();
    for name in ["a", "b"] {
        scratch.write(
            &format!("in/{name}.jsonl"),
            "{\"text\":\"some words\"}\n".repeat(3),
        );
    }
    scratch.write("train.csv", table(0..40, 0..2));
    scratch.trained("--data train.csv");
    scratch.run(CALL);
    scratch
}

#[test]
fn a_failed_rerun_keeps_the_finished_outputs_and_names_the_stale_one() {
    let scratch = after_one_run();
    let before = scratch.text("out/a.jsonl");
    scratch.write("in/a.jsonl", "{\"text\":\"some words\"}\n{\"text\":");
    scratch.refuses(CALL, 1, "may not match their inputs: out/a.jsonl\n");
    assert_eq!(scratch.text("out/a.jsonl"), before);
    assert_eq!(scratch.text("out/b.jsonl"), before);
}

#[test]
fn one_run_at_a_time_holds_a_folder() {
    let scratch = after_one_run();
    let journal = File::open(scratch.path("out/_irsmd-done.log")).unwrap();
    journal.lock().unwrap();
    scratch.refuses(CALL, 1, "another run");
}

#[test]
fn resuming_notices_an_input_that_was_replaced_by_an_older_file() {
    let scratch = after_one_run();
    scratch.write("in/a.jsonl", "{\"text\":\"more words\"}\n".repeat(3));
    let input = File::options()
        .write(true)
        .open(scratch.path("in/a.jsonl"))
        .unwrap();
    input
        .set_modified(SystemTime::now() - Duration::from_secs(9999))
        .unwrap();
    assert!(
        scratch
            .notes(&format!("{CALL} --resume"))
            .contains("beside 1 that")
    );
    assert!(scratch.text("out/a.jsonl").contains("more words"));
}

#[test]
fn a_folder_of_an_earlier_release_resumes_by_its_dates() {
    let scratch = after_one_run();
    fs::remove_file(scratch.path("out/_irsmd-done.log")).unwrap();
    for _ in 0..2 {
        assert!(
            scratch
                .notes(&format!("{CALL} --resume"))
                .contains("beside 2 that")
        );
    }
}

#[test]
fn an_output_whose_input_is_gone_stops_the_run() {
    let scratch = after_one_run();
    fs::remove_file(scratch.path("in/b.jsonl")).unwrap();
    scratch.refuses(&format!("{CALL} --resume"), 1, "are gone: b.jsonl");
    fs::remove_file(scratch.path("out/b.jsonl")).unwrap();
    scratch.run(CALL);
}

#[test]
fn no_output_lands_among_the_inputs_unnoticed() {
    let scratch = after_one_run();
    scratch.refuses(
        "predict --model m --data in -o nope/../in/y/",
        2,
        "inside an input",
    );
    assert!(
        scratch
            .notes("predict --model m --data in --annotate -o out/../in/best.jsonl")
            .contains("inside the input")
    );
}

#[test]
fn a_shard_of_nothing_but_bad_records_gets_no_output() {
    let scratch = after_one_run();
    scratch.write("in/c.jsonl", "503 Service Unavailable\n");
    scratch.run(&format!("{CALL} --skip-bad"));
    assert!(!scratch.path("out/c.jsonl").exists());
}
