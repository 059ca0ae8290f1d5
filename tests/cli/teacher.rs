//! `--teacher`, with a tiny encoder that knows which words belong together.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::{Map, json};

use crate::support::{Scratch, hashed};

const TOPICS: u64 = 3;
const WORDS: u64 = 900;
const WIDTH: u64 = 8;

/// Letters that share no pieces with those of other words. Word `number` is of topic `number % 3`.
fn word(number: u64) -> String {
    (0..7)
        .map(|at| char::from(b'a' + hashed(8 * number + at, 26) as u8))
        .collect()
}

fn text(row: u64) -> String {
    let words: Vec<String> = (0..3)
        .map(|at| word(TOPICS * hashed(4 * row + at, WORDS / TOPICS) + row % TOPICS))
        .collect();
    words.join(" ")
}

/// A field of a protocol buffer that holds bytes.
fn field(number: u8, bytes: &[u8]) -> Vec<u8> {
    let mut encoded = vec![number << 3 | 2];
    encoded.extend(varint(bytes.len() as u64));
    [&encoded, bytes].concat()
}

fn varint(number: u64) -> Vec<u8> {
    if number < 128 {
        vec![number as u8]
    } else {
        [vec![number as u8 | 128], varint(number >> 7)].concat()
    }
}

/// An ONNX graph that looks up each token's vector, and its tokenizer.
fn write_encoder(scratch: &Scratch, folder: &str) {
    let number =
        |at: u64| f32::from(at % WIDTH == at / WIDTH % TOPICS) + hashed(at, 100) as f32 / 300.0;
    let table: Vec<u8> = (0..(WORDS + 1) * WIDTH)
        .flat_map(|at| number(at).to_le_bytes())
        .collect();
    let tensor = [
        vec![8],
        varint(WORDS + 1),
        vec![8, WIDTH as u8, 16, 1],
        field(8, b"table"),
        field(9, &table),
    ]
    .concat();
    let node = [
        field(1, b"table"),
        field(1, b"input_ids"),
        field(2, b"tokens"),
        field(4, b"Gather"),
    ]
    .concat();
    let graph = [
        field(1, &node),
        field(5, &tensor),
        field(11, &field(1, b"input_ids")),
        field(12, &field(1, b"tokens")),
    ]
    .concat();
    scratch.write(
        &format!("{folder}/model.onnx"),
        [vec![8, 7], field(7, &graph), field(8, &[16, 13])].concat(),
    );
    let mut vocabulary: Map<_, _> = (0..WORDS)
        .map(|number| (word(number), number.into()))
        .collect();
    vocabulary.insert("[UNK]".into(), WORDS.into());
    let tokenizer = json!({"pre_tokenizer": {"type": "Whitespace"}, "model": {"type": "WordLevel", "vocab": vocabulary, "unk_token": "[UNK]"}});
    scratch.write(&format!("{folder}/tokenizer.json"), tokenizer.to_string());
}

fn table(rows: std::ops::Range<u64>, label: impl Fn(u64) -> String) -> String {
    "label,text\n".to_owned()
        + &rows
            .map(|row| format!("{},{}\n", label(row), text(row)))
            .collect::<String>()
}

fn with_few_rows(label: impl Fn(u64) -> String) -> Scratch {
    let scratch = Scratch::new();
    write_encoder(&scratch, "encoder");
    scratch.write("few.csv", table(0..60, &label));
    scratch.write("test.csv", table(5000..5600, &label));
    scratch.write(
        "pool.txt",
        (0..1500).map(|row| text(row) + "\n").collect::<String>(),
    );
    scratch
}

fn topic(row: u64) -> String {
    format!("t{}", row % TOPICS)
}

const TAUGHT: &str = "--data few.csv --teacher encoder --unlabelled pool.txt";

#[test]
fn the_student_knows_words_that_no_labelled_row_had() {
    let scratch = with_few_rows(topic);
    assert!(scratch.accuracy("--data few.csv", "test.csv") < 0.75);
    assert!(scratch.accuracy("--data few.csv --teacher encoder", "test.csv") > 0.9);
    assert!(scratch.accuracy(TAUGHT, "test.csv") > 0.95);
    assert_eq!(scratch.json("inspect m")["settings"]["teacher"], "encoder");
    assert!(
        scratch
            .text("m.summary.txt")
            .contains("1,440 texts; without it")
    );
    assert!(!scratch.path("m.checkpoints").exists());
    assert_eq!(
        scratch.trained(&format!("{TAUGHT} --threads 1")),
        scratch.trained(TAUGHT)
    );
    assert!(
        scratch.json(&format!("train -o m {TAUGHT} --max-weights 500"))["nonzeros"].as_u64()
            <= Some(500)
    );
}

#[test]
fn numbers_and_several_labels_are_taught_too() {
    let scratch = with_few_rows(|row| format!("{}", row % TOPICS));
    scratch.trained(&format!("{TAUGHT} --regression"));
    assert!(scratch.number("eval --model m --data test.csv", "r2") > 0.8);
    let scratch = with_few_rows(|row| ["a|b", "b", "c|a"][(row % TOPICS) as usize].into());
    assert!(scratch.accuracy(TAUGHT, "test.csv") > 0.9);
}

#[test]
fn the_estimate_is_not_flattered_by_labelled_texts_among_the_unlabelled() {
    let scratch = with_few_rows(topic);
    scratch.write(
        "few.csv",
        table(0..400, |row| format!("t{}", hashed(!row, 2))),
    );
    assert!(
        scratch.json(&format!("train -o m {TAUGHT}"))["estimate"]["accuracy"]
            .as_f64()
            .unwrap()
            < 0.6
    );
}

#[test]
fn vectors_are_kept_for_a_run_that_goes_on() {
    let scratch = with_few_rows(topic);
    let whole = scratch.trained(&format!("{TAUGHT} --checkpoint-dir run"));
    let file = format!("run/{}", scratch.list("run")[0]);
    let vectors = scratch.read(&file);
    scratch.write(&file, &vectors[..vectors.len() / 2 + 3]);
    assert_eq!(scratch.trained(&format!("{TAUGHT} --resume run")), whole);
    assert_eq!(scratch.read(&file), vectors);
}

#[test]
fn a_teacher_that_cannot_be_had_is_an_error_with_its_cure() {
    let scratch = with_few_rows(topic);
    scratch.refuses(
        "train --data few.csv --teacher ./nowhere",
        1,
        "neither a folder nor a name",
    );
    scratch.write("encoder/model.onnx", "no graph");
    scratch.refuses(
        "train --data few.csv --teacher encoder",
        1,
        "not a sentence encoder",
    );

    let hub = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = hub.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut stream in hub.incoming().flatten() {
            BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .for_each(drop);
            let _ = stream.write_all(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n");
        }
    });
    for (offline, cure) in [("0", "check the name"), ("1", "HF_HUB_OFFLINE is set")] {
        let mut command = scratch.command("train --data few.csv --teacher some/model");
        command
            .env_clear()
            .env("HF_HOME", scratch.path("hub"))
            .env("HF_ENDPOINT", format!("http://{address}"));
        let errors = String::from_utf8(
            command
                .env("HF_HUB_OFFLINE", offline)
                .output()
                .unwrap()
                .stderr,
        )
        .unwrap();
        assert!(errors.contains(cure), "{errors}");
    }
}
