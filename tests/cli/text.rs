//! People's own text: the readers, the features, and prediction.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::support::{Scratch, utf16};

const TICKETS: &str = include_str!("../../datasets/tickets.csv");
const PROBES: &str = "I was charged twice\nwhere is my parcel, café\n\nforgot my password\n";

/// The sample's rows, with accents in some.
fn rows() -> Vec<(&'static str, String)> {
    let row = |line: &'static str| {
        line.split_once(',').map(|(label, text)| {
            (
                label,
                text.replace('"', "").replace("parcel", "parcel café déjà"),
            )
        })
    };
    TICKETS.lines().skip(1).filter_map(row).collect()
}

fn lines(header: &str, line: impl Fn(&str, &str) -> String) -> String {
    rows().iter().fold(header.into(), |all, (label, text)| {
        all + &line(label, text) + "\n"
    })
}

fn clean() -> String {
    lines("label,text\n", |label, text| format!("{label},\"{text}\""))
}

/// The scores that a model of this file gives to the probes.
fn scores_from(scratch: &Scratch, content: impl AsRef<[u8]>, flags: &str) -> String {
    scratch.write("saved", content);
    scratch.trained(&format!("--data saved --steps 2000 {flags}"));
    scratch
        .piped(
            "predict --model m --data - --top 4 --scores",
            PROBES.as_bytes(),
        )
        .0
}

#[test]
fn the_readme_example_gives_sensible_answers() {
    let scratch = Scratch::new();
    scratch.write("tickets.csv", TICKETS);
    assert!(
        scratch
            .notes("train --data tickets.csv")
            .contains("a header; label from `label`; text from `text`")
    );
    let answers = scratch.piped(
        "predict --model tickets.model --data -",
        b"You charged my card twice\nMy parcel is late\nI cannot log in\nThe lid is broken\n",
    );
    assert_eq!(answers.0, "billing\ndelivery\naccount\nproduct\n");
}

#[test]
fn every_format_and_way_of_saving_gives_the_same_model() {
    let scratch = Scratch::new();
    let halves = |text: &str| {
        text.split_once(' ')
            .map(|(first, rest)| (first.to_owned(), rest.to_owned()))
            .unwrap()
    };
    let mut variants: Vec<Vec<u8>> = vec![
        format!("\u{feff}{}", clean().replace('\n', "\r\n")).into(),
        utf16(&format!("\u{feff}{}", clean())),
        clean().chars().map(|character| character as u8).collect(),
        format!(
            "Tickets, exported in May\n\n{}",
            clean().replace('\n', "\n,\n\n")
        )
        .into(),
        lines("", |label, text| format!("{label},{text}")).into(),
        lines("sep=;\nKlasse;Nachricht\n", |label, text| {
            format!(" {label} ;{text}")
        })
        .into(),
        lines("id|Review|Sentiment\n", |label, text| {
            format!("{}|{text}|{label}", text.len())
        })
        .into(),
        lines("label,text\n", |label, text| {
            format!("\"{label}\",\"{}\"", text.replacen(' ', "\n\"\"", 1))
        })
        .into(),
        lines("", |label, text| {
            format!(
                "{label}\t{}{text}{}",
                ["\"", ""][text.len() % 2],
                ["\"", "", ""][text.len() % 3]
            )
        })
        .into(),
        lines("", |label, text| format!("{text}\t{label}")).into(),
        lines("", |label, text| {
            json!({ "id": text.len(), "text": text, "label": [label] }).to_string()
        })
        .into(),
        lines("", |label, text| {
            format!("{} __label__{label} {}", halves(text).0, halves(text).1)
        })
        .into(),
    ];
    check_same_model(&scratch, &variants, "--recipe compact");

    // No pair spans two columns, so this gives the same model only without pairs.
    let two_columns = lines("title,class,body\n", |label, text| {
        format!("{},{label},\"{}\"", halves(text).0, halves(text).1)
    });
    variants.push(two_columns.into());
    check_same_model(&scratch, &variants, "--recipe tf-idf");
}

/// Each of the `variants` must give the model of the clean file.
fn check_same_model(scratch: &Scratch, variants: &[Vec<u8>], flags: &str) {
    let wanted = scores_from(scratch, clean(), flags);
    for variant in variants {
        assert_eq!(
            scores_from(scratch, variant, flags),
            wanted,
            "{}",
            String::from_utf8_lossy(&variant[..200])
        );
        // Training skips a row of empty fields, but `predict` answers it.
        let lines = variant.split(|&byte| byte == b'\n');
        let empty_rows = lines.filter(|line| line == b",").count();
        assert_eq!(
            scratch
                .run("predict --model m --data saved")
                .lines()
                .count(),
            120 + empty_rows
        );
    }
}

#[test]
fn a_quoted_field_may_span_chunks() {
    let scratch = Scratch::new();
    let row = |n: usize| {
        format!(
            "{},\"{}\"\n",
            ["a", "b"][n % 2],
            "a, line\n".repeat(1 + n * n % 9000)
        )
    };
    scratch.write(
        "long.csv",
        format!("label,text\n{}", (0..300).map(row).collect::<String>()),
    );
    assert_eq!(
        scratch.json("ingest long.csv -o a.bin")["label_rows"],
        json!([150, 150])
    );
}

#[test]
fn a_folder_has_a_subfolder_for_each_class() {
    let scratch = Scratch::new();
    for (name, text) in [
        ("in/ham/1", "see you"),
        ("in/ham/old/2", "thanks"),
        ("in/spam/1", "win cash"),
        ("in/spam/.DS_Store", "\0\0\0\0"),
        ("in/README", "x"),
    ] {
        scratch.write(name, text);
    }
    assert!(
        scratch
            .notes("train --data in -o m")
            .contains("in no class's folder: 1")
    );
    assert_eq!(
        scratch.run("predict --model m --data in"),
        "ham\nham\nspam\n"
    );
}

#[test]
fn vowpal_wabbit_rows_equal_their_libsvm_form() {
    let scratch = Scratch::new();
    scratch.write(
        "a.vw",
        "1 'tag |f:2 a b:0.5 a |g a\n-1 1 tag| a:3 |g a:-1\n",
    );
    scratch.write("a.svm", "1 1:4 2:1 3:1\n-1 3:-1 4:3\n");
    let scores = ["a.vw", "a.svm"].map(|name| {
        scratch.trained(&format!("--data {name}"));
        scratch.scores(name)
    });
    assert!(
        scores[0]
            .iter()
            .zip(&scores[1])
            .all(|(left, right)| (left - right).abs() < 1e-5)
    );
    scratch.write("bad.vw", "1 |f a\n-1 |f b:nan\n");
    scratch.refuses("train --data bad.vw", 1, "bad.vw:2: `b:nan`");
}

#[test]
fn what_is_unclear_or_broken_is_refused_with_the_cure() {
    let scratch = Scratch::new();
    scratch.write(
        "two.csv",
        lines("queue,urgent,text\n", |label, text| {
            format!("{label},{},\"{text}\"", text.len() % 2)
        }),
    );
    scratch.refuses(
        "train --data two.csv",
        1,
        "the label could be in `queue`, `urgent`; name one with --label-column",
    );
    assert_eq!(
        scratch.json("ingest two.csv --label-column 2 -o a.bin")["labels"],
        json!(["0", "1"])
    );
    scratch.refuses(
        "train --data two.csv --label-column nope",
        1,
        "there are `queue`, `urgent`, `text`",
    );
    for (content, wanted) in [
        (
            clean() + "the rest of a row\n",
            "bad:122: the row has 1 field(s)",
        ),
        (
            "{\"label\": 1, \"text\": \"a b\"}\n{\"label\": 2, \"text\"\n".into(),
            "bad:2: not a JSON object",
        ),
        (
            "just some words\nand more of them\n".into(),
            "bad:1: `just some words`: the format is not recognised",
        ),
        (
            clean() + &"x".repeat(65 << 20),
            "bad:122: this row is longer than the limit of 64 MiB",
        ),
    ] {
        scratch.write("bad", content);
        scratch.refuses("train --data bad", 1, wanted);
    }
}

#[test]
fn odd_rows_and_labels_are_reported() {
    let scratch = Scratch::new();
    scratch.write("a.csv", clean() + "Billing,a fee\n,no label here\n");
    let notes = scratch.notes("train --data a.csv --steps 100");
    assert!(
        notes.contains("differ only in case or form: billing / Billing")
            && notes.contains("since they have no label: 1"),
        "{notes}"
    );
}

#[test]
fn tf_idf_follows_its_formula() {
    let scratch = Scratch::new();
    scratch.write("a.tsv", "label\ttext\nx\tb a A a\ny\tb\ny\tb c\n");
    scratch.run("ingest a.tsv -o a.bin --recipe tf-idf");
    let matrix = irsmd::Dataset::open(scratch.path("a.bin"))
        .unwrap()
        .to_csr()
        .unwrap();
    let (common, rare) = (1.0f32, (1.0 + 3f32.ln()) * (1.0 + (4.0f32 / 2.0).ln()));
    let wanted = [common, rare].map(|value| value / common.hypot(rare));
    assert!(
        matrix
            .data()
            .iter()
            .zip(wanted)
            .all(|(got, wanted)| (got - wanted).abs() < 1e-6)
    );
    assert_eq!(
        scratch.json("ingest a.tsv -o a.bin --recipe tf-idf --min-count 2")["columns"],
        1
    );
    assert_eq!(
        scratch.json("ingest a.tsv -o a.bin --recipe tf-idf --max-vocabulary 2")["columns"],
        2
    );
}

#[test]
fn prediction_scores_exactly_as_training_did() {
    // Under tf-idf, another vocabulary is enough to change the values.
    check_prediction_against_training("tf-idf", "--char-ngrams 2-4");
    check_prediction_against_training("compact", "--char-ngrams 2-3");
}

/// A data file that is made with the flags `other_terms` must be refused.
fn check_prediction_against_training(recipe: &str, other_terms: &str) {
    let scratch = Scratch::new();
    scratch.write("a.csv", clean());
    scratch.write("lines", lines("", |_, text| text.into()));
    scratch.write(
        "unlabelled",
        lines("id,text\n", |_, text| format!("7,\"{text}\"")),
    );
    let ingest = format!("ingest a.csv --recipe {recipe} --word-ngrams 2");
    scratch.run(&format!(
        "{ingest} -o a.bin --char-ngrams 2-4 --min-count 2"
    ));
    let model = scratch.trained("--data a.bin --steps 3000 --checkpoint-dir run");
    scratch.run("ingest a.csv --like m -o like.bin");
    let scores =
        |data: &str| scratch.run(&format!("predict --model m --top 4 --scores --data {data}"));
    for data in ["a.csv", "lines", "unlabelled", "like.bin"] {
        assert_eq!(scores(data), scores("a.bin"), "{data}");
    }
    assert!(
        scratch.trained(&format!(
            "--data a.csv --resume run/{}",
            scratch.list("run")[2]
        )) == model
    );

    scratch.run(&format!("{ingest} -o other.bin {other_terms}"));
    scratch.write("a.svm", "1 1:1 2:1 3:1 4:1\n");
    for verb in ["eval", "predict"] {
        scratch.refuses(&format!("{verb} --model m --data other.bin"), 1, "--like");
        scratch.refuses(&format!("{verb} --model m --data a.svm"), 1, "has raw text");
    }
}

#[test]
fn resuming_remembers_how_the_data_was_read() {
    let scratch = Scratch::new();
    scratch.write(
        "a.txt",
        lines("", |label, text| {
            format!("{label}~{}~{text}", text.len() % 2)
        }),
    );
    let wanted = scratch
        .trained("--data a.txt --separator ~ --label-column 2 --steps 1000 --checkpoint-dir run");
    assert!(
        scratch.trained(&format!(
            "--data a.txt --resume run/{}",
            scratch.list("run")[0]
        )) == wanted
    );
}

#[test]
fn each_line_of_a_pipe_is_answered_before_the_next_is_sent() {
    let scratch = Scratch::new();
    scores_from(&scratch, clean(), "");
    let mut child = scratch
        .command("predict --model m --data -")
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    for (line, wanted) in [
        ("fee", "billing"),
        ("\"my parcel, the courier", "delivery"),
        ("12:30 password", "account"),
    ] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), wanted);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}
