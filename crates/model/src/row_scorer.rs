//! From a row in the model's columns to its answer. The command line, whose readers make such rows
//! in bulk, starts here.

use crate::{Model, TopLabelBuffers, TopLabelIndex};
use irsmd_core::{Answer, Row, Selection, WeightTable};

/// A model, with its weights laid out for scoring.
pub struct RowScorer {
    model: Model,
    search: Method,
}

enum Method {
    AllLabels(WeightTable),
    /// Gives the scores of the chosen labels alone, so no probabilities.
    Likely(Box<TopLabelIndex>),
}

/// What a thread keeps from row to row.
#[derive(Default)]
pub struct SearchBuffers {
    index: TopLabelBuffers,
}

impl RowScorer {
    /// Scores every label of every row.
    pub fn new(model: Model) -> Self {
        Self {
            search: Method::AllLabels(WeightTable::for_model(&model)),
            model,
        }
    }

    /// Among thousands of labels, it scores only the likely ones. It then gives no probabilities,
    /// and heeds only the `top` of a selection.
    pub fn for_labels_alone(model: Model) -> Self {
        match TopLabelIndex::for_model(&model) {
            Some(index) => Self {
                search: Method::Likely(index.into()),
                model,
            },
            None => Self::new(model),
        }
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Fills in the scores and the labels of the `answer`, and perhaps its probabilities.
    #[inline]
    pub fn answer(
        &self,
        row: Row<'_>,
        selection: &Selection,
        with_probabilities: bool,
        buffers: &mut SearchBuffers,
        answer: &mut Answer,
    ) {
        match &self.search {
            Method::AllLabels(weights) => {
                weights.score(row, &mut answer.scores);
                if with_probabilities {
                    self.model.answer(selection, answer);
                } else {
                    self.model.select(selection, answer);
                }
            }
            Method::Likely(index) => {
                let Answer { scores, labels, .. } = answer;
                let buffers = &mut buffers.index;
                match selection.top {
                    Some(count) => index.top(row, count, buffers, scores, labels),
                    None => index.choose(row, buffers, scores, labels),
                }
            }
        }
    }
}
