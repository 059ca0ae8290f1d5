//! Texts that are unlike the training rows, and answers that may be declined.

use crate::support::{Scratch, hashed};

const SHARES: [(&str, f64); 3] = [("a", 0.6), ("b", 0.3), ("c", 0.1)];

/// Made-up sentences whose words end as those of their class do.
fn rows(count: u64) -> Vec<String> {
    let row = |row: u64| {
        let class = [0, 0, 0, 0, 0, 0, 1, 1, 1, 2][row as usize % 10];
        let word = |place: u64| {
            let letter = |at| char::from(b'a' + hashed(row * 99 + place * 9 + at, 20) as u8);
            (0..4).map(letter).collect::<String>() + ["ux", "yw", "zv"][class]
        };
        let words: Vec<String> = (0..8).map(word).collect();
        format!("{}\t{}\n", SHARES[class].0, words.join(" "))
    };
    (0..count).map(row).collect()
}

fn with_a_model(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("train.tsv", format!("label\ttext\n{}", rows(1500).concat()));
    scratch.trained(&format!("--data train.tsv {flags}"));
    scratch
}

fn said(scratch: &Scratch, flags: &str, lines: &str) -> (String, String) {
    let command = format!("predict --model m --data - --format lines {flags}");
    scratch.piped(&command, lines.as_bytes())
}

#[test]
fn one_unseen_word_is_decided_by_its_pieces_even_for_a_rare_class() {
    let scratch = with_a_model("");
    assert_eq!(
        said(&scratch, "", "wwwwux\nwwwwyw\nwwwwzv\n").0,
        "a\nb\nc\n"
    );
    assert!(said(&scratch, "--explain", "wwwwzv\n").0.contains("…zv"));
}

#[test]
fn with_no_known_term_the_probabilities_are_the_shares_and_a_note_counts_the_rows() {
    for (flags, shares) in [
        ("", [0.6, 0.3, 0.1]),
        ("--loss logistic", [0.6, 0.3, 0.1]),
        ("--max-weights 20", [0.6, 0.3, 0.1]),
        ("--class-weight a=2", [0.75, 0.1875, 0.0625]),
    ] {
        let scratch = with_a_model(flags);
        let (answers, notes) = said(&scratch, "--top 3 --probabilities", "ᏣᎳᎩ\n\nwwwwux\n");
        assert!(notes.contains("only guesses: 2"), "{notes}");
        let (labels, numbers) = answers.lines().next().unwrap().split_once('\t').unwrap();
        assert_eq!(labels, "a,b,c");
        for (number, share) in numbers.split(',').zip(shares) {
            assert!(
                (number.parse::<f64>().unwrap() - share).abs() < 0.01,
                "{flags}: {answers}"
            );
        }
    }
}

#[test]
fn an_unsure_answer_is_empty_and_labels_can_be_ruled_out() {
    let scratch = with_a_model("");
    let sure = "wwwwzv xxxxzv yyyyzv";
    let lines = format!("ᏣᎳᎩ\n{sure}\n");
    assert_eq!(said(&scratch, "--min-probability 0.7", &lines).0, "\nc\n");
    assert_eq!(said(&scratch, "--labels b,c", &lines).0, "b\nc\n");
    // The two that are left share all the probability: 0.3 to 0.1.
    assert_eq!(
        said(&scratch, "--labels b,c --min-probability 0.7", &lines).0,
        "b\nc\n"
    );
    scratch.refuses(
        "predict --model m --data train.tsv --labels d",
        2,
        "no label `d`",
    );

    scratch.write("test.tsv", format!("label\ttext\nb\tᏣᎳᎩ\nc\t{sure}\n"));
    scratch.run("report --model m --data test.tsv -o page.html");
    let page = scratch.text("page.html");
    assert!(
        page.contains("<td>0</td><td>100.00%</td><td>50.00%</td>"),
        "{page}"
    );
    assert!(page.contains("<td>50.00%</td><td>100.00%</td>"));
}

#[test]
fn the_vocabulary_does_not_depend_on_the_order_of_the_rows() {
    let scratch = Scratch::new();
    let mut rows = rows(1500);
    let mut terms = Vec::new();
    for name in ["mixed", "sorted"] {
        scratch.write("rows.tsv", format!("label\ttext\n{}", rows.concat()));
        scratch.run(&format!(
            "ingest rows.tsv --max-vocabulary 5000 -o {name}.bin"
        ));
        let data = irsmd::Dataset::open(scratch.path(&format!("{name}.bin"))).unwrap();
        terms.push(data.features().names.clone());
        rows.sort();
    }
    assert_eq!(terms[0].len(), 5000);
    assert!(terms[0] == terms[1]);
}
