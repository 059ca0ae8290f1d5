//! Files and folders as other tools export them: each is read rightly, or refused by name.

use std::sync::Arc;

use arrow_array::builder::{Float32Builder, ListBuilder};
use arrow_array::types::Int8Type;
use arrow_array::{
    ArrayRef, DictionaryArray, Int64Array, LargeStringArray, RecordBatch, StringArray,
};
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use serde_json::{Value, json};

use crate::containers::{assert_holds_reviews, assert_survives_damage, reviews};
use crate::support::{Scratch, gzip, table, utf16};

fn read(scratch: &Scratch, input: &str) -> (u64, Value) {
    let found = scratch.json(&format!("ingest {input} -o out.bin"));
    let mut labels: Vec<String> = serde_json::from_value(found["labels"].clone()).unwrap();
    labels.sort();
    (found["rows"].as_u64().unwrap(), json!(labels))
}

fn review_batch() -> RecordBatch {
    let (texts, labels): (Vec<_>, Vec<_>) = reviews().into_iter().unzip();
    let labels: DictionaryArray<Int8Type> = labels.into_iter().collect();
    let columns: [(&str, ArrayRef); 2] = [
        ("text", Arc::new(LargeStringArray::from(texts))),
        ("label", Arc::new(labels)),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

fn arrow_stream(batch: &RecordBatch) -> Vec<u8> {
    let mut writer = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

fn feather(batch: &RecordBatch) -> Vec<u8> {
    let options = IpcWriteOptions::default()
        .try_with_compression(Some(arrow_ipc::CompressionType::LZ4_FRAME))
        .unwrap();
    let mut writer =
        FileWriter::try_new_with_options(Vec::new(), &batch.schema(), options).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

/// Twelve records of JSON, each on a line.
fn shard() -> String {
    (0..12)
        .map(|row| {
            format!(
                "{}\n",
                json!({"text": format!("some words {row}"), "label": (["a", "b"][row % 2])})
            )
        })
        .collect()
}

#[test]
fn arrow_files_and_streams_hold_their_records() {
    for content in [feather(&review_batch()), arrow_stream(&review_batch())] {
        assert!(assert_holds_reviews(&content).contains("Arrow"));
        assert_survives_damage(&content);
    }
}

#[test]
fn a_saved_data_set_gives_its_training_split_and_its_class_names() {
    let columns: [(&str, ArrayRef); 2] = [
        (
            "text",
            Arc::new(StringArray::from(vec!["good food", "bad food"])),
        ),
        ("label", Arc::new(Int64Array::from(vec![1, 0]))),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let info =
        json!({"info": {"features": {"label": {"_type": "ClassLabel", "names": ["neg", "pos"]}}}});
    let metadata = std::collections::HashMap::from([("huggingface".to_owned(), info.to_string())]);
    let schema = (*batch.schema()).clone().with_metadata(metadata);
    let stream = arrow_stream(&batch.with_schema(schema.into()).unwrap());
    let scratch = Scratch::new();
    scratch.write("set/dataset_dict.json", r#"{"splits": ["train", "test"]}"#);
    for split in ["train", "test"] {
        scratch.write(&format!("set/{split}/data-00000-of-00001.arrow"), &stream);
        scratch.write(&format!("set/{split}/cache-0a1b.arrow"), &stream);
        scratch.write(
            &format!("set/{split}/state.json"),
            "{\n  \"_split\": null\n}",
        );
    }
    assert_eq!(read(&scratch, "set"), (2, json!(["neg", "pos"])));
    assert!(
        scratch
            .notes("train --data set -o m")
            .contains("only train is read")
    );
    assert_eq!(
        scratch.run("predict --model m --data set").lines().count(),
        4
    );
    scratch.refuses("eval --model m --data set", 1, "the splits test, train");
}

#[test]
fn a_folder_of_texts_gives_its_training_split() {
    let scratch = Scratch::new();
    for name in ["train/pos/1", "train/neg/2", "test/pos/3", "test/neg/4"] {
        scratch.write(&format!("set/{name}.txt"), "some words");
    }
    assert_eq!(read(&scratch, "set"), (2, json!(["neg", "pos"])));
}

#[test]
fn a_vector_is_no_text() {
    let mut vectors = ListBuilder::new(Float32Builder::new());
    vectors.append_value([Some(0.5), Some(0.25)]);
    let columns: [(&str, ArrayRef); 2] = [
        ("v", Arc::new(vectors.finish())),
        ("label", Arc::new(Int64Array::from(vec![1]))),
    ];
    let scratch = Scratch::new();
    scratch.write(
        "rows",
        feather(&RecordBatch::try_from_iter(columns).unwrap()),
    );
    scratch.refuses(
        "ingest rows --text-column v -o out.bin",
        1,
        "lists of numbers",
    );
}

#[test]
fn rasa_gives_a_row_for_each_example_without_its_entity_marks() {
    let yaml = "version: '3.1'\nnlu:\n- intent: book\n  examples: |\n    - fly to [Rome](city)\n    - a [big]{\"entity\": \"size\"} room\n- synonym: rome\n  examples: |\n    - roma\n- intent: greet\n  examples:\n  - text: hello [there]\n";
    let scratch = Scratch::new();
    scratch.write(
        "plain.csv",
        "intent,text\nbook,fly to Rome\nbook,a big room\ngreet,hello [there]\n",
    );
    let weights = |input| {
        scratch.trained(&format!("--data {input}"));
        scratch.run("export --model m --format tsv -o weights.tsv");
        scratch.text("weights.tsv")
    };
    for content in [
        yaml.into(),
        utf16(&format!("\u{feff}{}", yaml.replace('\n', "\r\n"))),
    ] {
        scratch.write("nlu.yml", content);
        assert_eq!(weights("nlu.yml"), weights("plain.csv"));
    }
    scratch.write("nlu.yml", "a: &a [1]\nnlu:\n- intent: *a\n  examples: x\n");
    scratch.refuses("ingest nlu.yml -o out.bin", 1, "line 3");
}

#[test]
fn known_kinds_that_are_not_read_are_refused_by_name() {
    let message = "From ann@example.org Mon Jan  1 09:00:00 2024\nSubject: hello\n\nsome words\n\n";
    let mailbox = message.repeat(3);
    let files: [(&str, &[u8], &str); 11] = [
        ("rows", b"<?xml version=\"1.0\"?>\n<a>b</a>\n", "XML"),
        (
            "tree",
            b"<rows>\n<row label=\"a\">b c</row>\n</rows>\n",
            "XML",
        ),
        ("rows.yaml", b"- label: a\n  text: b c\n", "YAML"),
        ("inbox", mailbox.as_bytes(), "mbox"),
        ("mail/a/all", mailbox.as_bytes(), "mbox"),
        ("rows.db", b"SQLite format 3\0\x10\0", "SQLite"),
        ("orc/part-00000.orc", b"ORC\x11\0\0", "ORC"),
        (
            "packed/part-00000.csv.snappy",
            b"\0\0\x01\0\0\0\0\x09abc",
            "with snappy",
        ),
        ("delta/_delta_log/0.json", b"{}", "Delta"),
        ("iceberg/metadata/v1.metadata.json", b"{}", "Iceberg"),
        ("hudi/.hoodie/hoodie.properties", b"", "Hudi"),
    ];
    let scratch = Scratch::new();
    for (path, content, name) in files {
        scratch.write(path, content);
        scratch.refuses(
            &format!("ingest {} -o out.bin", path.split('/').next().unwrap()),
            1,
            name,
        );
    }
    scratch.write("delta/year=2020/part-00000.json", shard());
    scratch.refuses("ingest delta/year=2020 -o out.bin", 1, "Delta");
    scratch.write("spam/a/1", message);
    assert_eq!(read(&scratch, "spam").0, 1);
}

#[test]
fn the_files_of_a_folder_are_told_apart_by_content() {
    let scratch = Scratch::new();
    for name in [
        "hive/000000_0",
        "hive/000001_0",
        "beam/out-00000-of-00002",
        "beam/out-00001-of-00002",
        "bare/x",
        "bare/y",
        "mixed/a.jsonl",
        "mixed/b.jsonl",
    ] {
        scratch.write(name, shard());
    }
    scratch.write("dolma/a.jsonl.gz", gzip(shard().as_bytes()));
    scratch.write("dolma/b.json.gz", gzip(shard().as_bytes()));
    for folder in ["hive", "beam", "bare", "dolma", "mixed"] {
        assert_eq!(read(&scratch, folder), (24, json!(["a", "b"])), "{folder}");
    }
    scratch.write("mixed/manifest.csv", "file,text\na,first one\n");
    scratch.write("hive/rest.txt", "some words\n".repeat(1000));
    scratch.write("job/out/00000.jsonl.gz", gzip(shard().as_bytes()));
    for task in 0..3 {
        scratch.write(
            &format!("job/logs/task_{task}.log"),
            "started\n".repeat(100),
        );
    }
    for folder in ["mixed", "hive", "job"] {
        scratch.refuses(&format!("ingest {folder} -o out.bin"), 1, "different kinds");
    }
}

#[test]
fn null_in_a_path_is_missing_only_where_duckdb_wrote_it() {
    for (file, labels) in [
        ("part-00000.json", json!(["NULL", "a"])),
        ("data_0.json", json!(["a"])),
    ] {
        let scratch = Scratch::new();
        for label in ["NULL", "a"] {
            scratch.write(
                &format!("set/label={label}/{file}"),
                "{\"text\":\"a b\"}\n{\"text\":\"c d\"}\n",
            );
        }
        assert_eq!(read(&scratch, "set").1, labels);
    }
}

#[test]
fn an_ending_or_the_models_memory_tells_the_separator() {
    let scratch = Scratch::new();
    scratch.write(
        "train.txt",
        table(0..60, 0..3)
            .replace(',', "\t")
            .replace("label\ttext\n", ""),
    );
    scratch.trained("--data train.txt");
    for name in ["three.tsv", "three.txt"] {
        scratch.write(
            name,
            "c0,c1\tDo you mean that\nc2,c1\tThis is great\nc2,c0\tThis show is special\n",
        );
        let loss = |flags| scratch.number(&format!("eval --model m --data {name} {flags}"), "loss");
        assert_eq!(loss(""), loss("--separator tab"));
    }
}

#[test]
fn counters_and_constants_are_no_labels() {
    let scratch = Scratch::new();
    let rows = |line: &dyn Fn(usize) -> String| (0..30).map(line).collect::<String>();
    scratch.write(
        "counts.csv",
        "text,comment_count,site\n".to_owned()
            + &rows(&|row| format!("some more words {row},{},web\n", row % 2)),
    );
    scratch.refuses("ingest counts.csv -o out.bin", 1, "--label-column");
    scratch.write(
        "types.csv",
        "Id,Stock,CatalogTypeId,Name\n".to_owned()
            + &rows(&|row| {
                format!(
                    "{row},{},{},a plain white mug {row}\n",
                    row % 2 * 50,
                    row % 3
                )
            }),
    );
    scratch.refuses("ingest types.csv -o out.bin", 1, "CatalogTypeId");
    let task = |row: usize| json!({"annotations": [{"result": [{"value": {"taxonomy": [["Shop", (["A", "B"][row % 2])]]}}]}], "data": {"text": format!("some words {row}")}, "total_annotations": 1, "cancelled_annotations": 0});
    scratch.write("tasks.jsonl", rows(&|row| format!("{}\n", task(row))));
    assert_eq!(read(&scratch, "tasks.jsonl").1, json!(["A", "B", "Shop"]));
}

#[test]
fn repeated_columns_and_joined_addresses_are_several_labels() {
    let scratch = Scratch::new();
    scratch.write(
        "jira.csv",
        "Summary,Labels,Labels\nsome words here,a,b\nother words there,a,\n",
    );
    assert_eq!(read(&scratch, "jira.csv").1, json!(["a", "b"]));
    let line = |row| {
        format!(
            "some words of row {row}\t<http://x/{}> <http://x/{}>\n",
            row % 2,
            2 + row % 3
        )
    };
    scratch.write("annif.tsv", (0..30).map(line).collect::<String>());
    assert_eq!(read(&scratch, "annif.tsv").1.as_array().unwrap().len(), 5);
}

#[test]
fn rows_that_are_marked_zero_are_negative() {
    let scratch = Scratch::new();
    let line = |row: usize| {
        format!(
            "{}\n",
            json!({"text": format!("{} {row}", ["my bill", "my door", "my cat"][row % 3]), "cats": {"billing": u8::from(row.is_multiple_of(3))}})
        )
    };
    scratch.write("cats.jsonl", (0..90).map(line).collect::<String>());
    scratch.run("ingest cats.jsonl -o cats.bin");
    scratch.trained("--data cats.bin");
    assert_eq!(
        scratch
            .run("predict --model m --data cats.jsonl")
            .matches("billing")
            .count(),
        30
    );
}

#[test]
fn a_folder_of_rasa_files_gives_their_examples() {
    let scratch = Scratch::new();
    for intent in ["book", "greet"] {
        scratch.write(
            &format!("data/{intent}.yml"),
            format!("nlu:\n- intent: {intent}\n  examples: |\n    - one two\n    - three\n"),
        );
    }
    scratch.write("data/stories.yml", "stories:\n- story: a\n");
    assert_eq!(read(&scratch, "data"), (4, json!(["book", "greet"])));
}

#[test]
fn two_unlike_columns_of_one_name_are_not_joined() {
    let scratch = Scratch::new();
    scratch.write(
        "two.csv",
        "label,label,text\n0,neg,bad food here\n1,pos,good food there\n",
    );
    scratch.refuses("ingest two.csv -o out.bin", 1, "--label-column");
}
