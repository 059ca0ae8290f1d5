//! The Rust `Scorer`, against the command line.

use irsmd::{Input, InputKind, Query, ScoreError, Scorer};

use crate::support::{Scratch, parse_libsvm};

const TICKETS: &str = include_str!("../../datasets/tickets.csv");

#[test]
fn sparse_rows_score_as_their_file_does() {
    let scratch = Scratch::with_synthetic_data();
    for flags in ["", "--binary"] {
        let scorer =
            Scorer::from_bytes(&scratch.trained(&format!("--data train.svm {flags}"))).unwrap();
        let text = scratch.text("test.svm");
        for ((_, entries), wanted) in parse_libsvm(&text).iter().zip(scratch.scores("test.svm")) {
            // Each feature comes as two halves, and one is unknown.
            let halves = entries
                .iter()
                .map(|&(index, value)| (index, value as f32 / 2.0));
            let row: Vec<_> = halves
                .clone()
                .chain(halves)
                .chain([(u64::MAX, 1.0)])
                .collect();
            let score = scorer.scores(Input::Indexed(&row)).unwrap()[0];
            assert!((score - wanted).abs() < 1e-4, "{score} and {wanted}");
        }
    }
}

#[test]
fn threads_share_a_scorer_that_answers_as_predict_does() {
    let scratch = Scratch::new();
    scratch.write("a.csv", TICKETS);
    scratch.trained("--data a.csv");
    let scorer = Scorer::load(scratch.path("m")).unwrap();
    std::thread::scope(|scope| {
        for text in [
            "You charged my card twice",
            "my parcel is late",
            "I cannot log in",
        ] {
            let (said, _) =
                scratch.piped("predict --model m --data - --format lines", text.as_bytes());
            let scorer = &scorer;
            scope.spawn(move || assert_eq!(scorer.classify(text)[0].0, said.trim()));
        }
    });

    let only = scorer.answer("my parcel is late", &Query::new().among(["billing"]));
    assert_eq!(only.unwrap(), [("billing".to_owned(), 1.0)]);
    let sure = scorer.answer("", &Query::new().min_probability(0.9));
    assert_eq!(sure.unwrap(), []);
    let terms = scorer.explain("my parcel", None, 9).unwrap();
    assert!(terms.iter().any(|(term, _)| term == "parcel"), "{terms:?}");
}

#[test]
fn errors_carry_their_values() {
    let scratch = Scratch::with_synthetic_data();
    let mut bytes = scratch.trained("--data train.svm");
    let scorer = Scorer::from_bytes(&bytes).unwrap();
    assert!(matches!(
        scorer.scores("a text"),
        Err(ScoreError::WrongInput {
            wanted: InputKind::Indexed,
            ..
        })
    ));
    assert!(matches!(
        scorer.scores(Input::Indexed(&[(1, 1.0), (2, f32::NAN)])),
        Err(ScoreError::NotFinite { place: 1, .. })
    ));
    assert!(matches!(
        scorer.explain(Input::Indexed(&[]), Some("7"), 1),
        Err(ScoreError::UnknownLabel { label, .. }) if label == "7"
    ));
    bytes[100] ^= 1;
    assert!(matches!(
        Scorer::from_bytes(&bytes),
        Err(ScoreError::File(irsmd::FileError::Damaged { .. }))
    ));
}
