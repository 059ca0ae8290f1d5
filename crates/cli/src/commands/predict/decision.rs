//! What the model says of a record, whatever format the record is written in.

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
}

/// The outcome for one row. Its buffers serve again for the next.
#[derive(Default)]
pub(super) struct Decision {
    pub answer: Answer,
    /// The greatest of the filter's labels, or else one for each predicted label.
    pub probabilities: Vec<f64>,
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
            probabilities,
            ..
        } = decision;
        let probability_of = |&label: &u32| answer.probabilities[label as usize];
        probabilities.clear();
        let Some(filter) = &self.filter else {
            probabilities.extend(answer.labels.iter().map(probability_of));
            return true;
        };
        let probability = filter.labels.iter().map(probability_of).fold(0.0, f64::max);
        probabilities.push(probability);
        match filter.min_probability {
            Some(least) => probability >= least,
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
