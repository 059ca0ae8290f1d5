//! Labels in the shapes that other tools write, and the choice of columns.

use crate::support::Scratch;

const TEXTS: [&str; 4] = [
    "the brakes squeal when it rains",
    "a flat tyre on the way home",
    "the chain slips in top gear",
    "my lamp went out at night",
];

/// Rows that take each of `rows` in turn, with a text in place of `TEXT` and a count in place of
/// `ROW`.
fn file(header: &str, rows: &[&str], count: usize) -> String {
    let mut file = header.to_owned();
    for row in 0..count {
        let shape = row % rows.len();
        let text = format!("{} no{row}", TEXTS[shape % TEXTS.len()]);
        file += &rows[shape]
            .replace("TEXT", &text)
            .replace("ROW", &row.to_string());
        file.push('\n');
    }
    file
}

/// A table with each of these label cells in quotes.
fn table(column: &str, cells: &[&str]) -> String {
    let rows: Vec<String> = cells
        .iter()
        .map(|cell| format!("TEXT,\"{}\"", cell.replace('"', "\"\"")))
        .collect();
    let rows: Vec<&str> = rows.iter().map(String::as_str).collect();
    file(&format!("text,{column}\n"), &rows, 24)
}

fn holding(content: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data", content);
    scratch
}

/// The labels that `ingest` finds, sorted and joined by `/`.
fn labels(content: &str, flags: &str) -> String {
    let found = holding(content).json(&format!("ingest data -o data.bin {flags}"));
    let names = found["labels"].as_array().unwrap().iter();
    let mut names: Vec<&str> = names.map(|name| name.as_str().unwrap()).collect();
    names.sort_unstable();
    names.join("/")
}

fn notes(content: &str) -> String {
    holding(content).notes("ingest data -o data.bin")
}

#[test]
fn every_shape_gives_the_model_that_a_named_separator_gives() {
    let scores = |content: &str, flags: &str| {
        let scratch = holding(content);
        scratch.trained(&format!("--data data {flags}"));
        assert_eq!(
            scratch.number("eval --model m --data data", "micro_f1"),
            1.0,
            "{content}"
        );
        scratch
            .piped(
                "predict --model m --scores --top 3 --data -",
                TEXTS.join("\n").as_bytes(),
            )
            .0
    };
    let wanted = scores(&table("label", &["a", "a+b", "b+c"]), "--label-separator +");
    for cells in [
        ["['a']", "['a', 'b']", "['b', 'c']"],
        ["['a']", "['a' 'b']", "['b' 'c']"],
        ["('a',)", "('a', 'b')", "{'b', 'c'}"],
        ["a", r#"c("a", "b")"#, r#"["b","c"]"#],
        ["[a]", "[a, b]", "[b, c]"],
        ["{a}", "{a,b}", "{b,c}"],
        ["a", r#"{"choices":["a","b"]}"#, r#"{"choices":["b","c"]}"#],
        [
            "{'a': True, 'b': False}",
            "{'a': 1, 'b': 1.0}",
            "[{'id': 2, 'name': 'b'}, {'id': 1, 'name': 'c'}]",
        ],
        ["a", "a#b", "b#c"],
        ["a", "a, b", "b, c"],
    ] {
        assert_eq!(scores(&table("label", &cells), ""), wanted, "{cells:?}");
    }
    let one_hot = file(
        "id,text,a,b,c\n",
        &["ROW,TEXT,1,0,0", "ROW,TEXT,1,1,0", "ROW,TEXT,0,1,1"],
        24,
    );
    assert_eq!(scores(&one_hot, ""), wanted);
    assert_eq!(labels(&one_hot, "--label-column a,c"), "a/c");
    let cats = [
        r#"{"text": "TEXT", "cats": {"a": 1.0, "b": 0.0, "c": 0.0}}"#,
        r#"{"text": "TEXT", "cats": {"a": 1.0, "b": 1.0, "c": 0.0}}"#,
        r#"{"text": "TEXT", "cats": {"a": false, "b": true, "c": true}}"#,
    ];
    assert_eq!(scores(&file("", &cats, 24), ""), wanted);
    let nested = [
        r#"{"data": {"text": "TEXT"}, "result": [{"value": {"choices": ["a"]}}]}"#,
        r#"{"data": {"text": "TEXT"}, "result": [{"value": {"choices": ["a", "b"]}}]}"#,
        r#"{"data": {"text": "TEXT"}, "result": [{"value": {"choices": ["b", "c"]}}]}"#,
    ];
    assert_eq!(scores(&file("", &nested, 24), ""), wanted);
}

#[test]
fn a_vector_of_0_and_1_is_read_by_position() {
    assert_eq!(
        labels(&table("label", &["[1, 0, 0, 0]", "[0, 0, 1, 1]"]), ""),
        "0/2/3"
    );
}

#[test]
fn names_and_codes_stay_whole() {
    for cells in [
        &["Bells, Lamps and Locks", "Tyres"][..],
        &["C", "C#", "F#"],
        &["Paris, France", "Paris, Texas", "Waco, Texas"],
        &["[deleted]", "kept"],
        &["1", "1,5", "2", "2,5"],
        &["02", "2", "2.1", "2.10"],
    ] {
        assert_eq!(labels(&table("label", cells), ""), cells.join("/"));
    }
    assert_eq!(
        labels(&table("label", &["1", "+1", "1.0", "-1"]), ""),
        "-1/1"
    );
}

#[test]
fn a_shape_that_comes_late_is_read_or_reported() {
    let early = file("text,label\n", &["TEXT,a", "TEXT,b"], 2500);
    assert_eq!(
        labels(&format!("{early}last,\"['a', 'c']\"\n"), ""),
        "a/b/c"
    );
    assert!(notes(&format!("{early}last,a;b\n")).contains("--label-separator"));
    holding(&format!("{early}last,['a'\n")).refuses("train --data data", 1, "data:2502");
    let bare = file("text,label\n", &["TEXT,[a]", "TEXT,[b]"], 2500) + "last,\"[a, b]\"\n";
    assert!(notes(&bare).contains("--label-separator"));
    assert_eq!(labels(&bare, "--label-separator ,"), "a/b");
    let sorted = file("text,label\n", &["TEXT,[0 0 1]"], 2500) + "last,[1 0 0]\n";
    assert_eq!(labels(&sorted, ""), "0/2");
    let one_hot = file("text,a,b\n", &["TEXT,1,0", "TEXT,0,1"], 2500) + "last,0.4,1\n";
    holding(&one_hot).refuses("train --data data", 1, "data:2502");
}

#[test]
fn scores_are_named_as_such() {
    assert!(notes(&table("label", &["0", "0.2", "0.75", "1"])).contains("scores"));
    let soft = file(
        "",
        &[r#"{"text": "TEXT", "cats": {"a": 0.6, "b": 0.7}}"#],
        4,
    );
    holding(&soft).refuses("train --data data", 1, "add up to 1");
}

#[test]
fn rejected_rows_are_not_learned_but_are_answered() {
    let rows = [
        r#"{"text": "TEXT", "label": "a", "answer": "accept"}"#,
        r#"{"text": "TEXT", "label": "b", "answer": "accept"}"#,
        r#"{"text": "TEXT", "label": "c", "answer": "reject"}"#,
    ];
    let content = file("", &rows, 24);
    assert_eq!(labels(&content, ""), "a/b");
    assert!(notes(&content).contains("reject"));
    let scratch = holding(&content);
    scratch.trained("--data data");
    assert_eq!(
        scratch.run("predict --model m --data data").lines().count(),
        24
    );
}

#[test]
fn na_is_missing_only_where_names_have_quotes() {
    let read = |rows: &[&str]| labels(&file("text,label\n", rows, 24), "");
    assert_eq!(read(&["TEXT,\"a\"", "TEXT,\"b\"", "TEXT,NA"]), "a/b");
    assert_eq!(read(&["TEXT,0", "TEXT,1", "TEXT,NA"]), "0/1");
    assert_eq!(read(&["TEXT,EU", "TEXT,NA"]), "EU/NA");
}

#[test]
fn ids_times_and_constants_are_neither_label_nor_text() {
    let rows = [
        "7,Tue Mar 02 10:00:01 CET 2021,SHOP,TEXT,up",
        "7,Wed Mar 03 11:30:00 CET 2021,SHOP,TEXT,down",
    ];
    let told = notes(&file("", &rows, 24));
    assert!(
        told.contains("label from column 5 (`up`); text from column 4"),
        "{told}"
    );
    let rows = ["5,north,up,TEXT", "6,south,down,TEXT"];
    let told = notes(&file("userId,depot,ride_sentiment,text\n", &rows, 24));
    assert!(
        told.contains("label from `ride_sentiment`; text from `text`"),
        "{told}"
    );
}

#[test]
fn a_label_that_sorting_makes_look_constant_is_pointed_out() {
    let rows = ["calm,north,TEXT", "calm,south,TEXT"];
    let sorted = |header| file(header, &rows, 2500) + "cross,north,the last row\n";
    let told = notes(&sorted("mood,depot,text\n"));
    assert!(
        told.contains("`mood`") && told.contains("--label-column"),
        "{told}"
    );
    assert!(!notes(&sorted("mood,label,text\n")).contains("`mood`"));
    let alone = file("mood,text\n", &["calm,TEXT"], 2500) + "cross,the last row\n";
    assert_eq!(labels(&alone, ""), "calm/cross");
}

#[test]
fn a_second_text_is_pointed_out() {
    let content = file("label,review,reply\n", &["a,TEXT,TEXT", "b,TEXT,TEXT"], 24);
    assert!(notes(&content).contains("--text-column"));
}

#[test]
fn pythons_nan_and_half_an_emoji_are_read() {
    let rows = [
        r#"{"text": "TEXT \ud83d", "label": "NaN \\ud83d", "cost": NaN}"#,
        r#"{"text": "TEXT", "label": "\ud83d\udeb2", "cost": -Infinity}"#,
    ];
    assert_eq!(labels(&file("", &rows, 24), ""), "NaN \\ud83d/🚲");
}

#[test]
fn a_test_file_without_the_label_column_is_refused() {
    let scratch = holding(&file("kind,text,target\n", &["x,TEXT,0", "y,TEXT,1"], 24));
    scratch.trained("--data data");
    scratch.write("test", file("kind,text\n", &["x,TEXT", "y,TEXT"], 24));
    scratch.refuses("eval --model m --data test", 1, "`target` in training");
}

#[test]
fn the_model_remembers_how_its_table_was_read() {
    let scratch = Scratch::new();
    let content = file("", &["TEXT~x?", "TEXT~y"], 24);
    // The byte E9 is a Greek iota here, which no guess would find in English text.
    let bytes: Vec<u8> = content
        .bytes()
        .map(|byte| if byte == b'?' { 0xe9 } else { byte })
        .collect();
    scratch.write("data", bytes);
    let flags = "--data data --separator ~ --no-header --encoding iso-8859-7";
    assert_eq!(scratch.accuracy(flags, "data"), 1.0);
    assert_eq!(
        scratch.run("predict --model m --data data").lines().count(),
        24
    );
    scratch.write("other.csv", file("text,label\n", &["TEXT,xι", "TEXT,y"], 6));
    assert_eq!(
        scratch.number("eval --model m --data other.csv", "accuracy"),
        1.0
    );
}

#[test]
fn a_version_1_model_reads_labels_as_it_did_in_training() {
    let scratch = holding("label,text,w\n\"['x', 'y']\",pears,1\n007,apples,1\n");
    scratch.write("old.model", include_bytes!("../files/v1/words.model"));
    let found = scratch.json("ingest data --like old.model -o data.bin");
    assert!(found["labels"].as_array().unwrap().contains(&"7".into()));
    assert!(!found["labels"].as_array().unwrap().contains(&"x".into()));
}

#[test]
fn a_cell_that_is_not_0_or_1_is_reported() {
    let one_hot = file("text,a,b,c\n", &["TEXT,1,0,0", "TEXT,0,1,1"], 24) + "last,n/a,1,0\n";
    holding(&one_hot).refuses("train --data data", 1, "data:26");
    let cats = file(
        "",
        &[r#"{"text": "TEXT", "cats": {"a": "n/a", "b": 1}}"#],
        4,
    );
    holding(&cats).refuses("train --data data", 1, "data:1");
}
