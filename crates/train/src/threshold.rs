//! The probability from which a model's answers are right as often as the user asks.

use irsmd_core::Threshold;

use crate::events::Reporter;
use crate::note::Note;

/// A label that was given to a held-out row.
pub(crate) struct Given {
    pub probability: f64,
    pub is_right: bool,
    pub weight: f64,
}

/// The lowest that reaches the `precision`, if one does. The `earlier` model's stays where the rows are
/// too few to tell. A note says which it is.
pub(crate) fn choose(
    mut given: Vec<Given>,
    precision: f64,
    earlier: Option<Threshold>,
    reporter: &Reporter<'_>,
) -> Option<Threshold> {
    // An empty sum is −0, which would be printed so.
    let all = given.iter().map(|own| own.weight).sum::<f64>().abs();
    // By the rule of three, fewer answers cannot show so low a rate of mistakes, even without any.
    let needed = (3.0 / (1.0 - precision)).ceil();
    if all < needed {
        let kept = earlier.filter(|own| own.precision == precision);
        reporter.note(Note::TooFewForPrecision {
            answers: all,
            needed,
            keeps_earlier: kept.is_some(),
        });
        return kept;
    }
    given.sort_by(|left, right| right.probability.total_cmp(&left.probability));
    let (mut answers, mut right, mut best) = (0.0, 0.0, 0.0f64);
    let mut found = None;
    for equals in given.chunk_by(|left, right| left.probability == right.probability) {
        answers += equals.iter().map(|own| own.weight).sum::<f64>();
        right += equals
            .iter()
            .map(|own| own.weight * f64::from(own.is_right))
            .sum::<f64>();
        // One more mistake is counted, since the threshold is chosen where these rows were lucky.
        let reached = right / (answers + 1.0);
        best = best.max(reached);
        if reached >= precision {
            found = Some((equals[0].probability, answers / all));
        }
    }
    let Some((min_probability, share)) = found else {
        reporter.note(Note::PrecisionOutOfReach { best });
        return None;
    };
    let min_probability = if share < 1.0 { min_probability } else { 0.0 };
    reporter.note(Note::Declines {
        min_probability,
        share,
    });
    Some(Threshold {
        precision,
        min_probability,
    })
}
