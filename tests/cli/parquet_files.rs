//! Parquet in, and Parquet out.

use std::fs::File;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::record::Field;
use parquet::schema::parser::parse_message_type;

use crate::containers::{assert_holds_reviews, assert_survives_damage, reviews, zipped};
use crate::support::Scratch;

const SCHEMA: &str = "message reviews {
    optional int64 seen (TIMESTAMP(MILLIS, true));
    required binary text (STRING);
    required group labels (LIST) { repeated group list { required binary element (STRING); } }
}";
const GROUP_ROWS: usize = 8;

/// The reviews in several row groups. Every third has no time, and gets the `extra` label if any.
fn parquet(codec: Compression, extra: Option<&str>) -> Vec<u8> {
    let schema = Arc::new(parse_message_type(SCHEMA).unwrap());
    let properties = Arc::new(WriterProperties::builder().set_compression(codec).build());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, properties).unwrap();
    let numbered: Vec<_> = reviews().into_iter().zip(0i64..).collect();
    for rows in numbered.chunks(GROUP_ROWS) {
        let mut times = Vec::new();
        let mut has_time = Vec::new();
        let mut texts = Vec::new();
        let mut labels = Vec::new();
        let mut repeats = Vec::new();
        for ((text, label), number) in rows {
            texts.push(ByteArray::from(text.as_str()));
            labels.push(ByteArray::from(*label));
            repeats.push(0);
            has_time.push(i16::from(number % 3 > 0));
            if number % 3 > 0 {
                times.push(1_700_000_000_000 + 1000 * number);
            } else if let Some(extra) = extra {
                labels.push(extra.into());
                repeats.push(1);
            }
        }
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let typed = column.typed::<Int64Type>();
        typed.write_batch(&times, Some(&has_time), None).unwrap();
        column.close().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let typed = column.typed::<ByteArrayType>();
        typed.write_batch(&texts, None, None).unwrap();
        column.close().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let typed = column.typed::<ByteArrayType>();
        let present = vec![1; labels.len()];
        typed
            .write_batch(&labels, Some(&present), Some(&repeats))
            .unwrap();
        column.close().unwrap();
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

fn open(scratch: &Scratch, name: &str) -> SerializedFileReader<File> {
    SerializedFileReader::new(File::open(scratch.path(name)).unwrap()).unwrap()
}

fn rows_of(scratch: &Scratch, name: &str) -> Vec<Vec<(String, Field)>> {
    let rows = open(scratch, name).into_iter();
    rows.map(|row| row.unwrap().into_columns()).collect()
}

/// With the reviews in `in.parquet`, and their model `m`.
fn trained(extra: Option<&str>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.parquet", parquet(Compression::SNAPPY, extra));
    scratch.trained("--data in.parquet");
    scratch
}

#[test]
fn each_usual_codec_is_read() {
    for codec in [
        Compression::SNAPPY,
        Compression::GZIP(Default::default()),
        Compression::ZSTD(Default::default()),
        Compression::LZ4_RAW,
    ] {
        assert!(assert_holds_reviews(parquet(codec, None)).contains("Parquet"));
    }
    let plain = parquet(Compression::UNCOMPRESSED, None);
    assert_holds_reviews(zipped(&[("a.parquet", &plain)]));
}

#[test]
fn a_column_without_a_role_is_not_decoded() {
    let scratch = trained(None);
    let wanted = scratch.scores("in.parquet");
    let mut content = scratch.read("in.parquet");
    for group in open(&scratch, "in.parquet").metadata().row_groups() {
        let (start, length) = group.column(0).byte_range();
        content[start as usize + 1..][..length as usize - 1].fill(0xff);
    }
    scratch.write("spoilt", content);
    assert_eq!(scratch.scores("spoilt"), wanted);
    scratch.trained("--data spoilt --text-column text --label-column labels");
    assert_eq!(scratch.scores("in.parquet"), wanted);
}

#[test]
fn damage_is_an_error_and_no_panic() {
    assert_survives_damage(&parquet(Compression::UNCOMPRESSED, Some("late")));
}

#[test]
fn annotating_adds_two_columns_to_the_same_rows() {
    let scratch = trained(None);
    scratch.run("predict --model m --data in.parquet in.parquet --annotate -o out.parquet");
    let before = rows_of(&scratch, "in.parquet");
    let after = rows_of(&scratch, "out.parquet");
    assert_eq!(after.len(), 2 * before.len());
    for (row, (_, label)) in reviews().into_iter().cycle().take(after.len()).enumerate() {
        assert_eq!(after[row][..3], before[row % before.len()]);
        assert_eq!(
            after[row][3],
            ("predicted".into(), Field::Str(label.into()))
        );
        assert!(matches!(after[row][4].1, Field::Double(0.5..=1.0)));
    }
    let again = "predict --model m --data out.parquet --annotate -o again.parquet";
    scratch.refuses(again, 1, "`predicted` already");
    scratch.refuses(
        "predict --model m --data in.parquet --annotate",
        2,
        ".parquet",
    );
}

#[test]
fn keeping_copies_nulls_and_lists_and_a_list_holds_several_labels() {
    let scratch = trained(Some("late"));
    let answers = scratch.run("predict --model m --data in.parquet --top 3");
    let mut labels: Vec<&str> = answers.lines().next().unwrap().split(',').collect();
    labels.sort_unstable();
    assert_eq!(labels, ["late", "pleased", "upset"]);

    let wanted: Vec<_> = rows_of(&scratch, "in.parquet")
        .into_iter()
        .step_by(2)
        .collect();
    scratch.run("predict --model m --data in.parquet --keep pleased -o out.parquet");
    assert_eq!(rows_of(&scratch, "out.parquet"), wanted);

    scratch.run("predict --model m --data in.parquet --keep pleased --annotate -o out.parquet");
    let annotated = rows_of(&scratch, "out.parquet");
    assert_eq!(annotated.len(), wanted.len());
    for row in annotated {
        let Field::ListInternal(predicted) = &row[3].1 else {
            panic!("not a list: {row:?}");
        };
        assert!(predicted.elements().contains(&Field::Str("pleased".into())));
    }
}
