//! Longer rows are held to wider margins, under the diagonal map.

use crate::support::Scratch;

const LONG: usize = 16;

/// The score of a long positive row over that of a short one, with `value` in each of the long
/// row's entries. The kinds of rows share no column, and there are so many that the penalty hardly
/// counts, so the squared hinge brings each score to its row's margin.
fn long_over_short(value: f64, flags: &str) -> f64 {
    let mut kinds = String::new();
    for (label, first) in [(1, 1), (-1, 101)] {
        let long: String = (1..=LONG)
            .map(|at| format!(" {}:{value}", first + at))
            .collect();
        kinds += &format!("{label}{long}\n{label} {first}:1\n");
    }
    let scratch = Scratch::new();
    scratch.write("kinds.svm", &kinds);
    scratch.write("train.svm", kinds.repeat(2000));
    scratch.trained(&format!("--data train.svm --keep-all {flags}"));
    let scores = scratch.scores("kinds.svm");
    scores[0] / scores[1]
}

#[test]
fn a_long_rows_score_ends_at_its_own_margin() {
    let typical = (LONG as f64 + 1.0) / 2.0;
    let wanted = ((LONG as f64 / typical + 0.1) / (1.0 / typical + 0.1)).powf(0.25);
    let ratio = long_over_short(1.0, "");
    assert!(
        (ratio / wanted - 1.0).abs() < 0.05,
        "{ratio} against {wanted}"
    );
}

#[test]
fn unit_rows_and_the_euclidean_map_keep_one_margin() {
    let unit = (LONG as f64).sqrt().recip();
    for (value, flags) in [(unit, ""), (1.0, "--mirror-map euclidean")] {
        let ratio = long_over_short(value, flags);
        assert!((ratio - 1.0).abs() < 0.05, "{value} {flags}: {ratio}");
    }
}
