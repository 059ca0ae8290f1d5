//! Folders of record files in, and a file for each of them out.

use serde_json::{Value, json};

use crate::support::{Scratch, gzip, hashed};

const CLASSES: [&str; 3] = ["food", "sport", "tech"];

fn text(row: u64) -> String {
    let class = CLASSES[row as usize % 3];
    let word = |place: u64| match hashed(row * 16 + place, 3) {
        0 => format!("{class}{}", hashed(row * 16 + place + 999, 20)),
        _ => format!("any{}", hashed(row * 16 + place + 77, 300)),
    };
    (0..9).map(word).collect::<Vec<_>>().join(" ")
}

fn objects(rows: impl Iterator<Item = u64>) -> String {
    rows.map(|row| format!("{}\n", json!({ "id": row, "text": text(row) })))
        .collect()
}

fn table(rows: impl Iterator<Item = u64>) -> String {
    rows.map(|row| format!("{},{}\n", text(row), CLASSES[row as usize % 3]))
        .collect()
}

/// With the model `m`, and four shards of 250 records in `in`.
fn with_shards() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("train.csv", "text,label\n".to_owned() + &table(0..600));
    scratch.trained("--data train.csv");
    for shard in 0..4 {
        let lines = objects(1000 + 250 * shard..1250 + 250 * shard);
        scratch.write(
            &format!("in/day={}/{shard}.jsonl.gz", shard / 2),
            gzip(lines.as_bytes()),
        );
    }
    scratch.write("in/_SUCCESS", "");
    scratch
}

fn parsed(lines: &str) -> Vec<Value> {
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn parts_give_the_model_of_their_rows_in_one_file() {
    let scratch = Scratch::new();
    // Each part is too short, or too much of one class, to show its columns.
    let parts = [0..0, 0..1, 1..2, 2..300];
    for (header, folder) in [("text,label\n", "named"), ("", "bare")] {
        for (number, rows) in parts.iter().cloned().enumerate() {
            scratch.write(
                &format!("{folder}/part-0000{number}.csv"),
                header.to_owned() + &table(rows),
            );
        }
        scratch.write(&format!("{folder}/.part-00000.csv.crc"), [0, 0, 0, 1]);
        scratch.write(&format!("{folder}/README.md"), "# About");
        scratch.write("whole.csv", header.to_owned() + &table(0..300));
        assert!(
            scratch.trained(&format!("--data {folder}")) == scratch.trained("--data whole.csv")
        );
    }
    scratch.write(
        "named/part-00009.csv",
        "sentence,kind\nsome other words,x\nand yet more words,x\n",
    );
    scratch.refuses(
        "train --data named",
        1,
        "part-00009.csv: its columns differ",
    );
}

#[test]
fn subfolders_give_the_labels_that_the_records_lack() {
    let scratch = Scratch::new();
    for (class, name) in CLASSES.iter().enumerate() {
        let lines = objects((class as u64..90).step_by(3));
        scratch.write(&format!("keyed/day=1/label={name}%2F1/a.json"), &lines);
        scratch.write(&format!("plain/{name}/a.jsonl"), &lines);
        scratch.write(&format!("days/day={class}/a.jsonl"), &lines);
        scratch.write(
            &format!("splits/{}/a.csv", ["train", "test", "dev"][class]),
            "text,kind\n".to_owned() + &table(0..30),
        );
    }
    let labels = |data: &str| scratch.json(&format!("ingest {data} -o a.bin"))["labels"].clone();
    assert_eq!(labels("keyed"), json!(["food/1", "sport/1", "tech/1"]));
    assert_eq!(labels("plain"), json!(CLASSES));
    assert_eq!(labels("splits"), json!(CLASSES));
    assert_eq!(labels("days --label-column day"), json!(["0", "1", "2"]));
    scratch.refuses("train --data days", 1, "the subfolders also give `day`");
    assert!(scratch.accuracy("--data plain", "plain") > 0.9);

    scratch.write("both/a/1.csv", "text,kind\n".to_owned() + &table(0..30));
    scratch.write("both/b/1.csv", "text,kind\n".to_owned() + &table(30..60));
    scratch.refuses("train --data both", 1, "could be in `kind`, `subfolder`");
    assert_eq!(labels("both --label-column subfolder"), json!(["a", "b"]));
}

#[test]
fn one_output_keeps_the_columns_of_the_paths() {
    let scratch = with_shards();
    let records = parsed(&scratch.run("predict --model m --data in --annotate-as topic"));
    assert_eq!(records.len(), 1000);
    assert_eq!(
        (&records[0]["day"], &records[999]["day"]),
        (&json!("0"), &json!("1"))
    );
    assert!(records[0]["topic"].is_string() && records[0]["topic_probability"].is_f64());
    scratch.refuses(
        "predict --model m --data in --annotate-as day",
        1,
        "a field `day` already",
    );
}

#[test]
fn shards_are_the_same_for_any_threads_and_after_a_resume() {
    let scratch = with_shards();
    let call = "predict --model m --data in --keep food --keep-share 0.2 --annotate";
    let names = ["day=0/0", "day=0/1", "day=1/2", "day=1/3"];
    let shards =
        |folder: &str| names.map(|name| scratch.read(&format!("{folder}/{name}.jsonl.gz")));
    scratch.run(&format!("{call} -o one/ --threads 1"));
    scratch.run(&format!("{call} -o many/ --threads 3"));
    assert!(shards("one") == shards("many"));
    assert_eq!(
        scratch.run("predict --model m --data many").lines().count(),
        200
    );

    std::fs::remove_file(scratch.path("many/day=1/2.jsonl.gz")).unwrap();
    scratch.write("many/day=1/.irsmd-killed.tmp", "half");
    let said = scratch.notes(&format!("{call} -o many/ --resume"));
    assert!(
        said.contains("wrote 1 file(s) in many/, beside 3"),
        "{said}"
    );
    assert!(shards("one") == shards("many"));
    assert_eq!(scratch.list("many/day=1").len(), 2);

    scratch.refuses(
        "predict --model m --data in --annotate -o many/ --resume",
        1,
        "other flags",
    );
    scratch.trained("--data train.csv --seed 2");
    scratch.refuses(&format!("{call} -o many/ --resume"), 1, "another model");
    scratch.refuses(&format!("{call} -o in/out/"), 2, "inside an input");
    scratch.write("theirs/day=0/0.jsonl.gz", "precious");
    scratch.refuses(&format!("{call} -o theirs/"), 1, "another program");
    assert_eq!(scratch.text("theirs/day=0/0.jsonl.gz"), "precious");
}

#[test]
fn the_best_share_is_that_of_a_sort() {
    let scratch = with_shards();
    let call = "predict --model m --data in --annotate --keep food --keep tech";
    let probabilities = |flags: &str| {
        let records = parsed(&scratch.run(&format!("{call} {flags}")));
        let mut found: Vec<f64> = records
            .iter()
            .map(|it| it["probability"].as_f64().unwrap())
            .collect();
        found.sort_by(|left, right| right.total_cmp(left));
        found
    };
    let all = probabilities("--min-probability 0");
    for (share, count) in [(0.0, 0), (0.1, 100), (0.75, 750), (1.0, 1000)] {
        let best = probabilities(&format!("--keep-share {share}"));
        assert!(
            best.len().abs_diff(count) <= 1 && best[..] == all[..best.len()],
            "{share}"
        );
    }
    scratch.refuses(
        "predict --model m --data - --keep food --keep-share 0.1",
        2,
        "a pipe",
    );
}

#[test]
fn bad_records_and_files_stop_a_run_unless_they_are_skipped() {
    let scratch = with_shards();
    let good = scratch.run("predict --model m --data in");
    scratch.write(
        "in/day=0/0b.jsonl",
        objects(0..2) + "{\"text\": \"cut\n" + &objects(2..3) + "]\n",
    );
    scratch.write(
        "in/day=1/9.jsonl.gz",
        &gzip(objects(0..99).as_bytes())[..300],
    );
    scratch.refuses(
        "predict --model m --data in",
        1,
        "0b.jsonl:3: not a JSON object",
    );

    let (answers, notes) = scratch.piped("predict --model m --data in --skip-bad", b"");
    let mut answers: Vec<&str> = answers.lines().collect();
    let of_the_bad_file: Vec<bool> = answers.drain(250..255).map(str::is_empty).collect();
    assert_eq!(of_the_bad_file, [false, false, true, false, true]);
    assert_eq!(answers, good.lines().collect::<Vec<_>>());
    for wanted in [
        "records skipped: 2; the first is",
        "9.jsonl.gz",
        "2 record(s) and 1 file(s)",
    ] {
        assert!(notes.contains(wanted), "{notes}");
    }
    scratch.run("predict --model m --data in --skip-bad --annotate -o out/");
    assert_eq!(scratch.list("out/day=1"), ["2.jsonl.gz", "3.jsonl.gz"]);
    assert_eq!(parsed(&scratch.text("out/day=0/0b.jsonl")).len(), 3);
}

#[test]
fn a_skipped_record_leaves_no_trace_in_the_model() {
    let scratch = Scratch::new();
    let (first, last) = ("a 1:1 2:1\nb 2:1 3:1\n", "a 1:2\nb 3:2\n");
    scratch.write("clean.svm", [first, last].concat());
    scratch.write("dirty.svm", [first, "c 4:1 5:x\n", last].concat());
    let weights = |flags: &str| {
        scratch.trained(flags);
        scratch.run("export --model m --format tsv -o weights.tsv");
        scratch.text("weights.tsv")
    };
    assert_eq!(
        weights("--data dirty.svm --skip-bad"),
        weights("--data clean.svm")
    );
}

#[cfg(unix)]
#[test]
fn an_output_named_for_a_descriptor_is_added_to() {
    let scratch = with_shards();
    scratch.write("log", "earlier\n");
    let log = std::fs::File::options()
        .append(true)
        .open(scratch.path("log"));
    let mut command = scratch.command("predict --model m --data train.csv -o /dev/stdout");
    assert!(command.stdout(log.unwrap()).status().unwrap().success());
    assert!(scratch.text("log").starts_with("earlier\nfood\n"));
}
