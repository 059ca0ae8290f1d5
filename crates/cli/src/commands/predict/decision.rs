//! What the model says of a record, whatever format the record is written in.

use super::numbers::Numbers;
use irsmd_core::{Answer, Row, Selection, Task};
use irsmd_model::{Model, RowScorer, SearchBuffers};

/// Which records are kept.
#[derive(Clone)]
pub(super) struct Filter {
    /// Any of them will do.
    pub labels: Vec<u32>,
    /// Without it, such a label must be among the predicted ones.
    pub min_probability: Option<f64>,
}

pub(super) struct Decider<'a> {
    pub model: &'a Model,
    pub scorer: RowScorer,
    pub selection: Selection,
    pub uses_probabilities: bool,
    pub filter: Option<Filter>,
    /// If only so many records are written, the least sure.
    pub least_sure: Option<usize>,
    /// If the answer is a number.
    pub numbers: Option<Numbers>,
}

/// The outcome for one row. Its buffers serve again for the next.
#[derive(Default)]
pub(super) struct Decision {
    pub answer: Answer,
    /// The answer's number; or the greatest probability of the filter's labels; or else one for each
    /// predicted label.
    pub numbers: Vec<f64>,
    /// From 0 to 1: what a filter compares with its threshold.
    pub rank: f64,
    buffers: SearchBuffers,
}

impl Decider<'_> {
    /// Fills in the answer.
    pub(super) fn choose(&self, row: Row<'_>, decision: &mut Decision) {
        let Decision {
            answer, buffers, ..
        } = decision;
        self.scorer.answer(
            row,
            &self.selection,
            self.uses_probabilities,
            buffers,
            answer,
        );
    }

    /// Fills in all of the decision, and says whether the record is kept. The decider must use
    /// probabilities.
    pub(super) fn decide(&self, row: Row<'_>, decision: &mut Decision) -> bool {
        self.choose(row, decision);
        let Decision {
            answer,
            numbers,
            rank,
            ..
        } = decision;
        numbers.clear();
        if let Some(kind) = &self.numbers {
            let value = kind.rounded(kind.value(answer));
            numbers.push(value);
            *rank = kind.rank_of(value);
            let least_rank = self
                .filter
                .as_ref()
                .and_then(|filter| filter.min_probability);
            return kind.min_score.is_none_or(|least| value >= least)
                && least_rank.is_none_or(|least| *rank >= least);
        }
        let probability_of = |&label: &u32| answer.probabilities[label as usize];
        let Some(filter) = &self.filter else {
            numbers.extend(answer.labels.iter().map(probability_of));
            return true;
        };
        *rank = filter.labels.iter().map(probability_of).fold(0.0, f64::max);
        numbers.push(*rank);
        match filter.min_probability {
            Some(least) => *rank >= least,
            None => filter
                .labels
                .iter()
                .any(|label| answer.labels.contains(label)),
        }
    }

    /// Whether the predicted labels are a list, and not at most one.
    pub(super) fn lists_labels(&self) -> bool {
        let task = self.model.task;
        self.selection.top.is_some_and(|count| count > 1) || matches!(task, Task::Multilabel { .. })
    }

    /// Whether the probabilities are a list, and not at most one.
    pub(super) fn lists_probabilities(&self) -> bool {
        self.lists_labels() && self.filter.is_none()
    }

    /// The names of the predicted labels.
    pub(super) fn names(&self, decision: &Decision) -> impl Iterator<Item = &str> {
        let names = self.model.labels();
        let labels = decision.answer.labels.iter();
        labels.map(|&label| names[label as usize].as_str())
    }
}
