//! RCV1's own three kinds of file, in made-up examples of their layouts.

use serde_json::json;

use crate::support::{Scratch, gzip};

const TOKENS: &str =
    ".I 2286\n.W\nshar shar bond\nprofit\n\n.I 2287\n.W\nelect vote\n\n.I 2290\n.W\nbond yield";
const QRELS: &str = "M12 2290 1\nMCAT 2290 1\nGCAT 2287 1\nCCAT 9999 1\nMCAT 2286 1\n";

#[test]
fn tokens_join_their_topics_by_id() {
    let scratch = Scratch::new();
    scratch.write("tokens.gz", gzip(TOKENS.as_bytes()));
    scratch.write("qrels.gz", gzip(QRELS.as_bytes()));
    let found = scratch.json("ingest tokens.gz --qrels qrels.gz --binary -o a.bin");
    assert_eq!(
        [&found["rows"], &found["columns"], &found["nonzeros"]],
        [3, 6, 7]
    );
    assert_eq!(
        [&found["labels"], &found["label_rows"]],
        [&json!(["GCAT", "M12", "MCAT"]), &json!([1, 1, 2])]
    );
    assert_eq!(
        irsmd::Dataset::open(scratch.path("a.bin"))
            .unwrap()
            .to_csr()
            .unwrap()
            .data(),
        [1.0; 7]
    );

    scratch.trained("--data a.bin --positive MCAT");
    assert_eq!(
        scratch.run("predict --model m --data tokens.gz"),
        "MCAT\nnot-MCAT\nMCAT\n"
    );
    scratch.refuses("train --data tokens.gz", 1, "--qrels");
}

#[test]
fn a_document_may_span_chunks() {
    let scratch = Scratch::new();
    scratch.write(
        "tokens",
        (0..300)
            .map(|id| format!(".I {id}\n.W\n{}\n", "a b c\n".repeat(1000)))
            .collect::<String>(),
    );
    let found = scratch.json("ingest tokens -o a.bin");
    assert_eq!([&found["rows"], &found["nonzeros"]], [300, 900]);
}

#[test]
fn the_first_field_of_a_vector_is_an_id_and_no_label() {
    let scratch = Scratch::new();
    scratch.write("vectors", "2286  5:0.5 9:0.25\n2287  7:1\n2288  5:1\n");
    scratch.write("qrels", QRELS);
    assert_eq!(
        scratch.json("ingest vectors --qrels qrels --positive MCAT -o a.bin")["label_rows"],
        json!([2, 1])
    );
    assert!(
        scratch
            .notes("ingest vectors --qrels qrels -o a.bin")
            .contains("vectors:3: documents that the topics file")
    );
    scratch.refuses("ingest vectors --qrels vectors -o a.bin", 1, "vectors:1:");

    scratch.write(
        "unlabelled",
        (0..30)
            .map(|id| format!("{id}  5:0.5\n"))
            .collect::<String>(),
    );
    scratch.refuses("train --data unlabelled", 1, "--qrels");
}
