//! `predict` answers every row, and gives records back.

use std::io::Read;

use serde_json::{Value, json};

use crate::support::Scratch;

/// With a model `m` that gives "tasty" the first label and "awful" the second.
fn with_labels(tasty: &str, awful: &str) -> Scratch {
    let scratch = Scratch::new();
    let mut rows = String::new();
    for dish in 0..60 {
        let first = json!({ "label": tasty, "text": format!("a tasty fresh dish d{dish}") });
        let second = json!({ "label": awful, "text": format!("an awful stale dish d{dish}") });
        rows += &format!("{first}\n{second}\n");
    }
    scratch.write("train.jsonl", rows);
    scratch.trained("--data train.jsonl");
    scratch
}

fn meals() -> Scratch {
    with_labels("good", "bad")
}

fn predict(scratch: &Scratch, rest: &str) -> String {
    scratch.run(&format!("predict --model m --data {rest}"))
}

/// `text` with each probability replaced by `P`.
fn masked(text: &str) -> String {
    let mut pieces = text.split("0.");
    let mut masked = pieces.next().unwrap().to_owned();
    for piece in pieces {
        masked.push('P');
        masked.push_str(piece.trim_start_matches(|c: char| c.is_ascii_digit()));
    }
    masked
}

#[test]
fn empty_rows_are_answered() {
    let scratch = meals();
    for (name, content) in [
        ("wide.csv", "id,text\n1,tasty\n,\n\n3, \n4,awful\n"),
        ("wide.tsv", "id\ttext\n1\ttasty\n\t\n3\t\n4\tawful\n"),
        ("narrow.csv", "text\ntasty\n\"\"\n\nawful\n"),
        ("lines.txt", "tasty\n\n \nawful\n"),
    ] {
        scratch.write(name, content);
        let answers = predict(&scratch, name);
        let answers: Vec<_> = answers.lines().collect();
        assert_eq!(answers.len(), 4, "{name}");
        assert_eq!([answers[0], answers[3]], ["good", "bad"], "{name}");
    }
}

#[test]
fn records_keep_their_bytes() {
    let scratch = meals();
    for (name, content, annotated) in [
        (
            "a.csv",
            "\u{feff}id,text,more\r\n007,\"tasty,\r\n\"\"fresh\"\"\", x \r\n8,awful\r\n9,awful,y",
            "\u{feff}id,text,more,predicted,probability\r\n007,\"tasty,\r\n\"\"fresh\"\"\", x ,good,P\r\n8,awful,,bad,P\r\n9,awful,y,bad,P",
        ),
        (
            "a.tsv",
            "id\ttext\n1\ttasty\n2\tawful\n",
            "id\ttext\tpredicted\tprobability\n1\ttasty\tgood\tP\n2\tawful\tbad\tP\n",
        ),
        (
            "a.jsonl",
            " {\"n\": 1.50, \"text\": \"tasty\"} \r\n",
            " {\"n\": 1.50, \"text\": \"tasty\",\"predicted\":\"good\",\"probability\":P} \r\n",
        ),
        (
            "a.txt",
            " tasty \r\nawful\n",
            " tasty \tgood\tP\r\nawful\tbad\tP\n",
        ),
    ] {
        scratch.write(name, content);
        assert_eq!(
            masked(&predict(&scratch, &format!("{name} --annotate"))),
            annotated
        );
        let all = format!("{name} --keep bad --min-probability 0");
        assert_eq!(predict(&scratch, &all), content);
    }
}

#[test]
fn a_long_file_is_filtered_in_order_and_compressed() {
    let scratch = meals();
    let mut all = String::from("id,text\n");
    let mut wanted = all.clone();
    for id in 0..40_000 {
        let word = if id % 3 == 0 { "awful" } else { "tasty" };
        let record = format!("{id},\"{word}\ndish\"\n");
        all += &record;
        if id % 3 == 0 {
            wanted += &record;
        }
    }
    scratch.write("all.csv", all);
    for ending in ["csv", "gz", "bz2", "zst", "xz"] {
        predict(&scratch, &format!("all.csv --keep bad -o out.{ending}"));
        let bytes = &scratch.read(&format!("out.{ending}"))[..];
        let mut reader: Box<dyn Read> = match ending {
            "gz" => Box::new(flate2::read::GzDecoder::new(bytes)),
            "bz2" => Box::new(bzip2::read::BzDecoder::new(bytes)),
            "zst" => Box::new(zstd::Decoder::new(bytes).unwrap()),
            "xz" => {
                assert!(bytes.starts_with(b"\xfd7zXZ"));
                assert!(predict(&scratch, "out.xz --keep bad") == wanted);
                continue;
            }
            _ => Box::new(bytes),
        };
        let mut text = String::new();
        reader.read_to_string(&mut text).unwrap();
        assert!(text == wanted, "{ending}");
    }
}

#[test]
fn the_probability_is_the_kept_labels() {
    let scratch = with_labels("1", "-1");
    scratch.write("a.jsonl", "{\"text\":\"tasty\"}\n");
    let positive = scratch.json("predict --model m --data a.jsonl --probabilities");
    let positive = positive["probabilities"][0].as_f64().unwrap();
    for (label, wanted) in [("+1", positive), ("-1", 1.0 - positive)] {
        let flags = format!("a.jsonl --annotate --keep {label} --min-probability 0");
        let record: Value = serde_json::from_str(&predict(&scratch, &flags)).unwrap();
        assert_eq!(record["predicted"], "1");
        assert!((record["probability"].as_f64().unwrap() - wanted).abs() < 1e-6);
    }
    assert_eq!(
        predict(&scratch, "a.jsonl --keep -1 --min-probability 0.5"),
        ""
    );
    let both = scratch.json("predict --model m --data a.jsonl --annotate --top 2");
    assert_eq!(both["predicted"], json!(["1", "-1"]));
    assert_eq!(both["probability"].as_array().unwrap().len(), 2);
}

#[test]
fn a_multilabel_model_gives_lists() {
    let scratch = Scratch::new();
    let rows =
        "__label__food __label__cheap tasty bargain\n__label__food tasty\n__label__staff rude\n";
    scratch.write("train.txt", rows.repeat(40));
    scratch.trained("--data train.txt");
    scratch.write(
        "a.jsonl",
        "{\"text\":\"rude\"}\n{\"text\":\"tasty bargain\"}\n",
    );
    let last = scratch.json("predict --model m --data a.jsonl --annotate");
    assert_eq!(last["predicted"].as_array().unwrap().len(), 2);
    assert_eq!(last["probability"].as_array().unwrap().len(), 2);
    let kept = predict(&scratch, "a.jsonl --keep cheap");
    assert_eq!(kept, "{\"text\":\"tasty bargain\"}\n");
}

#[test]
fn a_label_stays_text_in_a_spreadsheet() {
    let scratch = with_labels("=SUM(A1)", "say \"no\"");
    scratch.write("a.csv", "id,text\n1,tasty\n2,awful\n");
    assert_eq!(
        masked(&predict(&scratch, "a.csv --annotate")),
        "id,text,predicted,probability\n1,tasty,'=SUM(A1),P\n2,awful,\"say \"\"no\"\"\",P\n"
    );
}

#[test]
fn several_inputs_share_a_header() {
    let scratch = meals();
    scratch.write("a.csv", "id,text\n1,tasty");
    scratch.write("empty.csv", "");
    scratch.write("b.csv", "id,text\n2,tasty\n");
    scratch.write("c.csv", "text,id\ntasty,3\n");
    let joined = predict(&scratch, "a.csv empty.csv b.csv --keep good");
    assert_eq!(joined, "id,text\n1,tasty\n2,tasty\n");
    let unlike = "predict --model m --data a.csv c.csv --keep good";
    scratch.refuses(unlike, 1, "c.csv: its format or its columns differ");
}

#[test]
fn a_refusal_leaves_every_file_as_it_was() {
    let scratch = meals();
    scratch.write("out", "earlier");
    scratch.write("taken.csv", "text,probability\ntasty,1\n");
    scratch.write(
        "taken.jsonl",
        "{\"text\":\"tasty\",\"in\":{\"predicted\":1}}\n{\"text\":\"x\",\"\\u0070redicted\":1}\n",
    );
    let ragged = format!("id,text\n{}2,tasty, fresh\n", "1,tasty\n".repeat(30));
    scratch.write("ragged.csv", ragged);
    scratch.write("fast.txt", "__label__good tasty\n");
    let names = scratch.list(".");
    for (rest, status, wanted) in [
        ("taken.csv -o out", 1, "a field `probability` already"),
        (
            "taken.jsonl -o out",
            1,
            "taken.jsonl:2: there is a field `predicted`",
        ),
        (
            "ragged.csv -o out",
            1,
            "ragged.csv:32: this row has 3 fields",
        ),
        ("fast.txt -o out", 1, "cannot write fasttext input back"),
        ("taken.csv -o ./taken.csv", 1, "taken.csv"),
        ("train.jsonl -o m", 1, "input"),
        ("taken.csv --keep fine", 2, "no label `fine`"),
        ("taken.csv --scores", 2, "cannot be used with"),
        ("taken.csv --keep bad --min-probability 2", 2, "from 0 to 1"),
    ] {
        scratch.refuses(
            &format!("predict --model m --annotate --data {rest}"),
            status,
            wanted,
        );
    }
    assert_eq!(scratch.text("out"), "earlier");
    assert_eq!(scratch.text("taken.csv"), "text,probability\ntasty,1\n");
    assert_eq!(scratch.list("."), names);
}

#[test]
fn a_late_header_is_written_first() {
    let scratch = meals();
    let rows = "1,tasty dish,good\n2,awful dish,bad\n";
    let annotated = "1,tasty dish,good,good,P\n2,awful dish,bad,bad,P\n";
    for (title, before, after) in [("", 1, 20), ("Meals\n", 1, 20), ("", 30, 20), ("", 30, 0)] {
        let content = format!(
            "{title}{}id,text,label\n{}",
            rows.repeat(before),
            rows.repeat(after)
        );
        scratch.write("late.csv", content.trim_end());
        let wanted = format!(
            "id,text,label,predicted,probability\n{}",
            annotated.repeat(before + after)
        );
        let written = masked(&predict(&scratch, "late.csv --annotate"));
        assert_eq!(written.trim_end(), wanted.trim_end());
    }
}

#[test]
fn lines_that_start_with_their_label_are_annotated_after_tabs() {
    let scratch = meals();
    scratch.write(
        "words.txt",
        "good a tasty dish\nbad an awful dish\n".repeat(20),
    );
    assert_eq!(
        masked(&predict(&scratch, "words.txt --annotate")),
        "good a tasty dish\tgood\tP\nbad an awful dish\tbad\tP\n".repeat(20)
    );
}

#[test]
fn json_after_a_fence_or_a_comment_is_not_taken_for_lines() {
    let scratch = meals();
    let document = json!([{"text": "tasty"}, {"text": "awful"}]);
    for before in [
        "```json",
        "The rows:\n\n~~~",
        "// rows",
        "# a\n# b",
        "/* a\nb */",
    ] {
        for content in [
            format!("{before}\n{document}\n"),
            format!("{before}\n{document:#}\n"),
        ] {
            scratch.write("wrapped", &content);
            scratch.refuses("predict --model m --data wrapped", 1, "keep only the JSON");
            let answers = predict(&scratch, "wrapped --format lines");
            assert_eq!(answers.lines().count(), content.lines().count());
        }
    }
    scratch.write("tags", "#lunch tasty\n[sic] awful\n");
    assert_eq!(predict(&scratch, "tags"), "good\nbad\n");
}
