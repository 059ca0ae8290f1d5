//! `-v` and `RUST_LOG`.

use crate::support::Scratch;

const TRAIN: &str = "train --data train.bin -o m --quiet";

fn log_under(scratch: &Scratch, directives: &str, words: &str) -> String {
    let done = scratch
        .command(words)
        .env("RUST_LOG", directives)
        .output()
        .unwrap();
    assert!(done.status.success());
    String::from_utf8(done.stderr).unwrap()
}

fn times_stage(log: &str, stage: &str) -> bool {
    log.lines()
        .any(|line| line.contains(stage) && line.contains("time.busy="))
}

#[test]
fn verbose_times_the_stages_and_changes_no_result() {
    let scratch = Scratch::with_synthetic_data();
    assert_eq!(scratch.notes(TRAIN), "");
    let model = scratch.read("m");

    let log = scratch.notes(&format!("{TRAIN} -v"));
    assert!(times_stage(&log, "save_model"), "{log}");
    assert!(!log.contains("DEBUG"), "{log}");
    assert_eq!(scratch.read("m"), model);

    let predict = "predict --model m --data test.svm";
    let (labels, log) = scratch.piped(&format!("{predict} -vv"), b"");
    assert!(times_stage(&log, "predicting"), "{log}");
    assert!(log.contains("DEBUG"), "{log}");
    assert_eq!(labels, scratch.run(predict));
}

#[test]
fn the_environment_selects_levels_and_targets() {
    let scratch = Scratch::with_synthetic_data();
    assert!(log_under(&scratch, "debug", TRAIN).contains("DEBUG"));
    assert!(log_under(&scratch, "debug", &format!("{TRAIN} -v")).contains("DEBUG"));
    assert!(times_stage(
        &log_under(&scratch, "irsmd_model=info", TRAIN),
        "save_model"
    ));
    assert_eq!(log_under(&scratch, "another_program=debug", TRAIN), "");
    assert_eq!(log_under(&scratch, "", TRAIN), "");

    let log = log_under(&scratch, "irsmd=loud", "inspect m");
    assert!(log.contains("RUST_LOG is ignored"), "{log}");
}
