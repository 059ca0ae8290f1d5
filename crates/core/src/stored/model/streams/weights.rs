//! All classifiers together, as five streams.

use crate::{MAX_LABELS, push_varint};

use super::numbers::{from_planes, some_from_planes, take_varint, to_planes};
use crate::Classifier;

/// The streams before they are packed. Floats lie in planes.
pub(super) struct Streams<Floats> {
    /// For each classifier, the number of its weights.
    pub counts: Vec<u8>,
    /// For each weight, the number of columns that were passed over since the one before.
    pub gaps: Vec<u8>,
    pub weights: Floats,
    pub intercepts: Floats,
    pub thresholds: Floats,
}

pub(super) fn encode(classifiers: &[Classifier]) -> Streams<[Vec<u8>; 4]> {
    let mut counts = Vec::new();
    let mut gaps = Vec::new();
    let mut intercepts = Vec::new();
    let mut thresholds = Vec::new();
    for classifier in classifiers {
        push_varint(&mut counts, classifier.columns.len() as u64);
        let mut next: u32 = 0;
        for &column in &classifier.columns {
            push_varint(&mut gaps, u64::from(column.wrapping_sub(next)));
            next = column.wrapping_add(1);
        }
        intercepts.push(classifier.intercept);
        thresholds.push(classifier.threshold);
    }
    Streams {
        counts,
        gaps,
        weights: to_planes(classifiers.iter().map(|classifier| &classifier.weights[..])),
        intercepts: to_planes([&intercepts[..]]),
        thresholds: to_planes([&thresholds[..]]),
    }
}

/// None unless the streams agree in length.
pub(super) fn decode(streams: &Streams<Vec<u8>>) -> Option<Vec<Classifier>> {
    let mut counts = &streams.counts[..];
    let mut gaps = &streams.gaps[..];
    let mut taken: usize = 0;
    let mut thresholds = from_planes(&streams.thresholds)?;
    if thresholds.len() > MAX_LABELS {
        return None;
    }
    let mut classifiers = Vec::new();
    for intercept in from_planes(&streams.intercepts)? {
        let count = usize::try_from(take_varint(&mut counts)?).ok()?;
        let weights = some_from_planes(&streams.weights, taken..taken.checked_add(count)?)?;
        taken += count;
        classifiers.push(Classifier {
            columns: take_columns(&mut gaps, count)?,
            weights: weights.collect(),
            intercept,
            threshold: thresholds.next()?,
        });
    }
    let left_over = counts.len() + gaps.len() + thresholds.len();
    (left_over == 0 && 4 * taken == streams.weights.len()).then_some(classifiers)
}

fn take_columns(gaps: &mut &[u8], count: usize) -> Option<Vec<u32>> {
    let mut columns = Vec::with_capacity(count);
    let mut next: u32 = 0;
    for _ in 0..count {
        let gap = u32::try_from(take_varint(gaps)?).ok()?;
        let column = next.checked_add(gap)?;
        columns.push(column);
        next = column.checked_add(1)?;
    }
    Some(columns)
}
