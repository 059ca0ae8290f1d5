use super::names::{decode_terms, encode_terms};
use super::weights::{self, Streams};

#[test]
fn cut_streams_are_refused_and_changed_ones_cause_no_panic() {
    let terms = encode_terms(["да", "дар", "좋다", "좋아"].into_iter()).concat();
    for at in 0..terms.len() {
        assert!(decode_terms(&terms[..at], 4).is_none());
        for byte in 0..=u8::MAX {
            let mut changed = terms.clone();
            changed[at] = byte;
            assert!(decode_terms(&changed, 4).is_none_or(|terms| terms.len() <= 4));
        }
    }

    let one_weight = |counts: &[u8], gaps: &[u8]| {
        weights::decode(&Streams {
            counts: counts.to_vec(),
            gaps: gaps.to_vec(),
            weights: vec![1; 4],
            intercepts: vec![0; 4],
            thresholds: vec![0; 4],
        })
    };
    let huge = [0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
    assert_eq!(one_weight(&[1], &[5]).unwrap()[0].columns, [5]);
    assert!(one_weight(&huge, &[5]).is_none());
    assert!(one_weight(&[1], &huge).is_none());
    assert!(one_weight(&[1], &[]).is_none());
    assert!(one_weight(&[0], &[5]).is_none());
}
