//! LIBSVM files as people really have them.

use std::io::Write;

use serde_json::json;

use crate::support::{Scratch, gzip, utf16, with_entries};

const CLEAN: &str = "1 1:0.5 3:1 70:-2.25\n-1 2:1 3:0.125\n1\n-1 2:3 900:0.001\n";

fn packed(scratch: &Scratch, content: impl AsRef<[u8]>) -> Vec<u8> {
    scratch.write("in.svm", content);
    scratch.run("ingest in.svm -o out.bin");
    scratch.read("out.bin")
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

#[test]
fn every_way_of_saving_gives_the_same_file() {
    let scratch = Scratch::new();
    let wanted = packed(&scratch, CLEAN);
    let in_two = |pack: fn(&[u8]) -> Vec<u8>| {
        [pack(&CLEAN.as_bytes()[..9]), pack(&CLEAN.as_bytes()[9..])].concat()
    };
    let variants: [Vec<u8>; 16] = [
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("\u{feff}{CLEAN}").into(),
        utf16(&format!("\u{feff}{CLEAN}")),
        utf16(CLEAN),
        CLEAN
            .replace(' ', " \t")
            .replace('\n', " \n\n")
            .trim_end()
            .into(),
        format!("# note\n{}", CLEAN.replace('\n', " # id:7\n")).into(),
        CLEAN
            .replace("-1 ", "-1.0 qid:7 ")
            .replace("\n1", "\n+1")
            .into(),
        format!("4 900 2\n{CLEAN}").into(),
        CLEAN.replace("1:0.5 3:1", "3:1 1:0.5").into(),
        CLEAN.replace("2:3", "2:1 5:0 2:2").into(),
        CLEAN
            .replace("0.125", "1.25E-1")
            .replace("0.5", "+.5")
            .into(),
        in_two(gzip),
        in_two(bzip2),
        in_two(zstd),
        include_bytes!("../files/two-streams.svm.xz").into(),
    ];
    for variant in variants {
        assert!(
            packed(&scratch, &variant) == wanted,
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
    scratch.piped("ingest - -o piped.bin", &gzip(CLEAN.as_bytes()));
    assert_eq!(scratch.read("piped.bin"), wanted);

    let (first, second) = CLEAN.split_at(CLEAN.find("-1").unwrap());
    scratch.write("second.svm", second);
    packed(&scratch, first);
    scratch.run("ingest out.bin second.svm -o joined.bin");
    assert_eq!(scratch.read("joined.bin"), wanted);
}

#[test]
fn values_are_read_as_the_standard_library_reads_them() {
    let scratch = Scratch::new();
    let spell = |n: u64| {
        let digits = (n.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1 << 63).to_string();
        let digits = &digits[digits.len() - 1 - n as usize % 12..];
        [
            format!("0.{digits}1"),
            format!("-7.{digits}e-3"),
            format!("1{digits}"),
        ][n as usize % 3]
            .clone()
    };
    packed(
        &scratch,
        (0..40_000)
            .map(|n| format!("{} {}:{}\n", n % 2, n * n, spell(n)))
            .collect::<String>(),
    );
    let matrix = irsmd::Dataset::open(scratch.path("out.bin"))
        .unwrap()
        .to_csr()
        .unwrap();
    for n in 0..40_000 {
        assert_eq!(
            (matrix.indices()[n], matrix.data()[n]),
            (n * n, spell(n as u64).parse().unwrap())
        );
    }
}

#[test]
fn an_index_is_a_name() {
    let scratch = Scratch::new();
    scratch.write(
        "a.svm",
        "a 0:1\nb 1:1\na 4294967297:1\nb 18446744073709551615:1\n",
    );
    assert_eq!(scratch.json("ingest a.svm -o a.bin")["columns"], 4);
    scratch.trained("--data a.bin");
    assert_eq!(
        scratch.run("predict --model m --data a.svm"),
        "a\nb\na\nb\n"
    );
    let (answers, notes) = scratch.piped("predict --model m --data -", b"1:1 77:5\n0:1 78:1\n");
    assert_eq!(answers, "b\na\n");
    assert!(notes.contains("never seen in training: 2"), "{notes}");
}

#[test]
fn a_pruned_feature_is_not_called_unknown() {
    let scratch = Scratch::with_synthetic_data();
    assert!(scratch.number("train --data train.bin -o m", "nonzeros") < 500.0);
    for call in [
        "eval --data train.svm",
        "predict --data train.svm",
        "predict --data train.bin",
    ] {
        assert_eq!(scratch.notes(&format!("{call} --model m")), "");
    }
}

#[test]
fn several_labels_none_and_repeats() {
    let scratch = Scratch::new();
    scratch.write("a.svm", "3,5 1:1\n3, 10 1:1 1:1\n 2:1\n");
    let found = scratch.json("ingest a.svm -o a.bin");
    assert_eq!(
        [&found["rows"], &found["labels"], &found["label_rows"]],
        [&json!(3), &json!(["3", "5", "10"]), &json!([2, 1, 1])]
    );
    assert!(
        scratch
            .notes("ingest a.svm -o a.bin")
            .contains("a.svm:2: rows with an index twice")
    );
}

#[test]
fn a_bad_token_is_named_with_its_line() {
    let scratch = Scratch::new();
    // Long enough that the line lies in a later chunk.
    let good = CLEAN.repeat(20_000);
    for token in [
        "3:nan",
        "3:inf",
        "3:1e999",
        "3:1e39",
        "3:",
        "3",
        "1:0,5",
        "-3:1",
        "1.5:1",
        "3:1x",
        "18446744073709551616:1",
    ] {
        scratch.write("bad.svm", format!("{good}1 2:1 {token} 9:1\n{CLEAN}"));
        scratch.refuses(
            "ingest bad.svm -o a.bin",
            1,
            &format!("bad.svm:80001: `{token}`"),
        );
    }
    assert_eq!(scratch.list(""), ["bad.svm"]);
}

#[test]
fn a_compressed_file_cut_anywhere_is_refused() {
    let scratch = Scratch::new();
    for whole in [gzip, bzip2, zstd]
        .map(|pack| pack(CLEAN.as_bytes()))
        .into_iter()
        .chain([include_bytes!("../files/two-streams.svm.xz").into()])
    {
        for cut in (10..whole.len()).rev().step_by(7) {
            scratch.write("cut.svm", &whole[..cut]);
            scratch.refuses("ingest cut.svm -o a.bin", 1, "cut.svm");
        }
    }
}

#[test]
fn labels_that_are_not_classes_are_refused() {
    let scratch = Scratch::new();
    scratch.write("one.svm", "1 1:1\n+1 2:1\n");
    scratch.refuses(
        "train --data one.svm",
        1,
        "one.svm: every row has the label `1`",
    );
    scratch.write(
        "ids.svm",
        (0..50).map(|n| format!("{n} 1:1\n")).collect::<String>(),
    );
    scratch.refuses("train --data ids.svm", 1, "ids or a regression target");
    scratch.write(
        "many.svm",
        (0..200_000)
            .map(|n| format!("l{n} 1:1\n"))
            .collect::<String>(),
    );
    scratch.refuses(
        "train --data many.svm",
        1,
        "limit of 100000 distinct labels",
    );
}

#[test]
fn sorted_rows_are_as_accurate_as_shuffled_ones() {
    let scratch = Scratch::with_synthetic_data();
    let text = scratch.text("train.svm");
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_by_key(|line| line.starts_with('+'));
    scratch.write("sorted.svm", lines.join("\n"));
    let wanted = scratch.accuracy("--data train.svm --sampling iid", "test.svm");
    for sampling in ["shuffle", "blocks"] {
        assert!(
            scratch.accuracy(
                &format!("--data sorted.svm --sampling {sampling}"),
                "test.svm"
            ) > wanted - 0.015
        );
    }
}

#[test]
fn wild_scales_still_give_a_useful_model() {
    let scratch = Scratch::with_synthetic_data();
    let wanted = scratch.accuracy("--data train.svm", "test.svm");
    let scales: [fn(usize, u64) -> f64; 4] = [
        |_, _| 1e-20,
        |_, _| 1e20,
        |row, _| if row == 7 { 1e6 } else { 1.0 },
        |_, index| if index == 3 { 1e6 } else { 1.0 },
    ];
    for scale in scales {
        for name in ["train.svm", "test.svm"] {
            scratch.write(
                &format!("wild-{name}"),
                with_entries(&scratch.text(name), |row, index, value| {
                    (index, value * scale(row, index))
                }),
            );
        }
        assert!(scratch.accuracy("--data wild-train.svm", "wild-test.svm") > wanted - 0.015);
    }
    assert!(
        scratch
            .notes("train --data wild-train.svm --gamma0 0.1")
            .contains("column 3 are 1000000 times")
    );
}
