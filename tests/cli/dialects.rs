//! Tables by the standard and against it, what other trainers accept, and files that hold no rows.

use std::io::Write;

use serde_json::json;

use crate::support::{Scratch, gzip};

const TEXTS: [&str; 4] = [
    "a fine film with sharp wit",
    "a dull plot and flat acting",
    "moving and very well made",
    "far too long for its story",
];

/// A line for each of `count` rows, from its label and its text.
fn lines(count: usize, line: impl Fn(&str, &str) -> String) -> String {
    (0..count)
        .map(|row| {
            let text = format!("{} {row}", TEXTS[row % 4]);
            line(["pos", "neg"][row % 2], &text) + "\n"
        })
        .collect()
}

fn table(count: usize, separator: char) -> String {
    lines(count, |label, text| format!("{label}{separator}{text}"))
}

#[track_caller]
fn check_label_rows(content: impl AsRef<[u8]>, wanted: [usize; 2]) {
    let scratch = Scratch::new();
    scratch.write("in", content);
    assert_eq!(
        scratch.json("ingest in -o a.bin")["label_rows"],
        json!(wanted)
    );
}

#[track_caller]
fn check_refusal(content: &str, flags: &str, wanted: &str) {
    let scratch = Scratch::new();
    scratch.write("in", content);
    scratch.refuses(&format!("train --data in {flags}"), 1, wanted);
}

#[test]
fn an_odd_but_valid_field_is_one_field_wherever_it_comes() {
    for mark in [',', '\t'] {
        let odd = format!("pos{mark}\"\"\"a\\\"\"{mark}b\nneg{mark}c\"\n");
        for before in [0, 10, 20_000] {
            let rows = table(before, mark) + &odd + &table(10, mark);
            let half = before / 2 + 5;
            check_label_rows(format!("label{mark}text\n{rows}"), [half, half + 1]);
        }
    }
}

#[test]
fn stray_marks_that_pair_up_swallow_no_rows_of_a_tsv_that_is_not_valid() {
    let first = "pos\tsome \"fine\" acting\nneg\tno good\n";
    let late = "pos\t\"what a film\nneg\tbad on a screen of 12\"\n";
    let content = first.to_owned() + &table(20_000, '\t') + late;
    check_label_rows(content, [10_002, 10_002]);
}

#[test]
fn rows_above_the_header_are_kept() {
    for before in [2, 40] {
        let content = table(before, ',') + "label,text\n" + &table(20, ',');
        check_label_rows(content, [before / 2 + 10; 2]);
    }
}

#[test]
fn the_first_word_may_be_the_label() {
    let scratch = Scratch::new();
    scratch.write("spaced", table(40, ' '));
    scratch.write("tabbed", table(40, '\t'));
    scratch.trained("--data tabbed");
    let wanted = scratch.scores("tabbed");
    scratch.trained("--data spaced");
    assert_eq!(scratch.scores("spaced"), wanted);
    let prose = lines(40, |_, text| {
        text.replace("moving", "the a").replace("far", "the a")
    });
    check_refusal(&prose.replace("fine", "the"), "", "not recognised");
}

#[test]
fn an_unusual_separator_is_pointed_out() {
    let content = lines(20, |label, text| format!("{text} so~{label}"));
    let content: String = (content.lines().enumerate())
        .map(|(row, line)| format!("w{row} {line}\n"))
        .collect();
    check_refusal(&content, "", "'~'; if so, name it with --separator");
}

#[test]
fn zeros_may_pad_the_members_of_a_gzip_file() {
    let member = [gzip(table(10, ',').as_bytes()), vec![0; 700]].concat();
    check_label_rows(member.repeat(2), [10, 10]);
}

#[test]
fn a_zstd_window_may_be_long_up_to_the_limit() {
    // One frame with one raw block (RFC 8878), whose window has 2 to this power bytes.
    let frame = |window_log: u8| {
        let text = table(10, ',');
        let mut bytes = vec![0x28, 0xb5, 0x2f, 0xfd, 0, (window_log - 10) << 3];
        bytes
            .write_all(&(text.len() << 3 | 1).to_le_bytes()[..3])
            .unwrap();
        bytes.write_all(text.as_bytes()).unwrap();
        bytes
    };
    check_label_rows(frame(30), [5, 5]);
    let scratch = Scratch::new();
    scratch.write("in", frame(32));
    scratch.refuses("train --data in", 1, "window is longer than the limit");
}

#[test]
fn vowpal_wabbit_labels_may_be_names() {
    let content = lines(10, |label, text| format!("{label} 'tag |words {text}"));
    check_label_rows(content, [5, 5]);
    check_refusal("1 | a\n2 | b\n2x | a\n", "", "in:3: the label `2x`");
}

#[test]
fn vowpal_wabbit_values_may_be_words_or_lack_a_name() {
    let scratch = Scratch::new();
    scratch.write("a.vw", "1 1 0.3 |f hue:red :2 :3\n-1 |f hue:blue :4\n");
    scratch.write("b.vw", "1 |f red x:2 y:3\n-1 |f blue x:4\n");
    scratch.trained("--data b.vw");
    let wanted = scratch.scores("b.vw");
    let notes = scratch.notes("train --data a.vw -o m");
    assert!(notes.contains("a.vw:1: rows with an initial prediction"));
    for (got, wanted) in scratch.scores("a.vw").iter().zip(wanted) {
        assert!((got - wanted).abs() < 1e-4);
    }
}

#[test]
fn multi_line_examples_are_refused_by_name() {
    for example in [
        "shared |user a\n0:1.0:0.5 |item b\n|item c\n\n",
        "1:0.0 |item b\n2:1.0 |item c\n\n",
        "ccb shared |user a\nccb action |item b\nccb slot 0:1:0.5 |slot c\n\n",
    ] {
        check_refusal(&example.repeat(3), "", "multi-line examples");
    }
}

#[test]
fn a_libsvm_comment_needs_no_space_before_it() {
    let scratch = Scratch::new();
    scratch.write("tight", "0 1:1 2:0.5#a 7:1\n1 2:1#two more words\n1#none\n");
    scratch.write("clean", "0 1:1 2:0.5\n1 2:1\n1\n");
    scratch.trained("--data clean");
    let wanted = scratch.scores("clean");
    scratch.trained("--data tight");
    assert_eq!(scratch.scores("tight"), wanted);
}

#[test]
fn a_file_without_rows_is_named_for_what_it_is() {
    let pointer = "version https://example.org/spec/v1\noid sha256:12ab\nsize 9\n";
    check_refusal(pointer, "", "Git LFS pointer");
    let arff = "% films\n@RELATION films\n@ATTRIBUTE text string\n@DATA\n'fine'\n";
    check_refusal(arff, "", "ARFF");
    check_refusal(&table(4, ' '), "--format fasttext", "`__label__`");
}
