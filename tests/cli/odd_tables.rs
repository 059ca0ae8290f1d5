//! Tables and JSON documents whose columns or header are easy to mistake.

use serde_json::{Value, json};

use crate::support::Scratch;

/// Thirty lines below the `header`, each a sentence and what `rest` adds to it.
fn table(header: &str, rest: impl Fn(usize) -> String) -> String {
    let row = |row| format!("we liked dish number {row} a lot{}\n", rest(row));
    header.to_owned() + &(0..30).map(row).collect::<String>()
}

fn read(name: &str, content: &str) -> (Value, Value) {
    let scratch = Scratch::new();
    scratch.write(name, content);
    let found = scratch.json(&format!("ingest {name} -o a.bin"));
    (found["rows"].clone(), found["labels"].clone())
}

#[test]
fn a_header_is_found_whatever_its_names_are() {
    let classes = |row: usize| [",ham", ",spam"][row % 2].to_owned();
    let numbers = |row: usize| format!(",{}", row % 2);
    let long = "\"Say of each comment, with 1 or 0, whether it is kind\",Our verdict\n";
    for (content, labels) in [
        (table("review,spam\n", classes), ["ham", "spam"]),
        (
            table("Title,Survey\n\ntext,label\n", classes),
            ["ham", "spam"],
        ),
        (table(long, numbers), ["0", "1"]),
    ] {
        assert_eq!(read("a.csv", &content), (json!(30), json!(labels)));
    }
}

#[test]
fn doubtful_columns_of_0_and_1_get_a_question() {
    let scratch = Scratch::new();
    let bits = |row: usize| format!(",{},{},{}", row % 2, row / 2 % 2, row / 4 % 2);
    scratch.write("a.csv", table("text,first,second,Final Label\n", bits));
    assert!(
        scratch
            .notes("ingest a.csv -o a.bin")
            .contains("label from `Final Label`")
    );
    scratch.write("a.csv", table("text,Price,Taste,Off Topic\n", bits));
    scratch.refuses("ingest a.csv -o a.bin", 1, "`Price`, `Taste`, `Off Topic`");
    let votes = |row: usize| {
        format!(
            ",{}{},{}",
            row % 5,
            bits(row),
            if row == 7 { 3 } else { row % 2 }
        )
    };
    scratch.write("a.csv", table("text,a,b,c,d,e\n", votes));
    scratch.refuses("ingest a.csv -o a.bin", 1, "the label could be in");
}

#[test]
fn a_line_without_its_label_is_left_out() {
    let content = table("", |row| {
        ["\tno", "\tyes", "\tno", "\tyes", "\tno", "\tyes", ""][row % 7].into()
    });
    assert_eq!(read("a.tsv", &content), (json!(26), json!(["no", "yes"])));
}

#[test]
fn the_examples_of_an_intent_are_rows_and_its_replies_are_not() {
    let intents = json!({ "intents": [
        { "tag": "hours", "patterns": ["When do you open", "Open today?"], "responses": ["At nine"] },
        { "tag": "thanks", "patterns": ["Thank you so much"], "responses": ["Any time", "Sure"] },
        { "tag": "hours", "patterns": ["How late is the shop open"], "responses": [] },
    ]});
    assert_eq!(
        read("a.json", &intents.to_string()),
        (json!(4), json!(["hours", "thanks"]))
    );
}

#[test]
fn numpy_scalars_in_a_list_are_their_values() {
    let cells = [
        ",\"[np.float32(1.0), np.float32(0.0)]\"",
        ",\"[np.False_, np.True_]\"",
    ];
    let content = table("text,label\n", |row| cells[row % 2].into());
    assert_eq!(read("a.csv", &content), (json!(30), json!(["0", "1"])));
}
