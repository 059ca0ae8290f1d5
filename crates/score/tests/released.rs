//! The scorer by itself, on the models of each released version.

use irsmd_score::{Error, Scorer};

const MODELS: [&[u8]; 2] = [
    include_bytes!("../../../tests/files/v1/words.model"),
    include_bytes!("../../../tests/files/v2/words.model"),
];

#[test]
fn an_answer_is_the_best_probability_and_its_terms_are_in_the_text() {
    for bytes in MODELS {
        let scorer = Scorer::from_bytes(bytes).unwrap();
        let text = "green pears";
        let probabilities = scorer.probabilities(text).unwrap();
        let best = probabilities.iter().copied().fold(0.0, f64::max);
        assert_eq!(scorer.classify(text)[0].1, best);
        let terms = scorer.explain(text, None, 99).unwrap();
        assert!(
            terms
                .iter()
                .any(|(term, _)| text.to_lowercase().contains(term))
        );
    }
}

#[test]
fn any_changed_or_missing_byte_is_an_error() {
    for bytes in MODELS {
        for place in (0..bytes.len()).step_by(7) {
            let mut changed = bytes.to_vec();
            changed[place] ^= 0x10;
            for damaged in [&changed[..], &bytes[..place]] {
                assert!(
                    matches!(Scorer::from_bytes(damaged), Err(Error::File(_))),
                    "{place}"
                );
            }
        }
    }
}
