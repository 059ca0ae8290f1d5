//! From a row in the model's columns to its answer. The command line, whose readers make such rows
//! in bulk, starts here.

use std::sync::Arc;

use irsmd_data::Row;
use irsmd_model::{Answer, Model, Scorer as Weights, Selection};
#[cfg(feature = "native")]
use irsmd_model::{Shortlist, ShortlistBuffers};

/// A model, with its weights laid out for scoring.
pub struct RowScorer {
    model: Arc<Model>,
    search: Search,
}

enum Search {
    AllLabels(Weights),
    /// Gives the scores of the chosen labels alone, so no probabilities.
    #[cfg(feature = "native")]
    Shortlist(Box<Shortlist>),
}

/// What a thread keeps from row to row.
#[derive(Default)]
pub struct SearchBuffers {
    #[cfg(feature = "native")]
    shortlist: ShortlistBuffers,
}

impl RowScorer {
    /// Scores every label of every row.
    pub fn new(model: Arc<Model>) -> Self {
        Self {
            search: Search::AllLabels(Weights::for_model(&model)),
            model,
        }
    }

    /// Among thousands of labels, it scores only the likely ones. It then gives no probabilities,
    /// and heeds only the `top` of a selection.
    #[cfg(feature = "native")]
    pub fn for_labels_alone(model: Arc<Model>) -> Self {
        match Shortlist::for_model(&model) {
            Some(shortlist) => Self {
                search: Search::Shortlist(shortlist.into()),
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
        #[cfg_attr(not(feature = "native"), allow(unused_variables))] buffers: &mut SearchBuffers,
        answer: &mut Answer,
    ) {
        match &self.search {
            Search::AllLabels(weights) => {
                weights.score(row, &mut answer.scores);
                if with_probabilities {
                    self.model.answer(selection, answer);
                } else {
                    self.model.select(selection, answer);
                }
            }
            #[cfg(feature = "native")]
            Search::Shortlist(shortlist) => {
                let Answer { scores, labels, .. } = answer;
                let buffers = &mut buffers.shortlist;
                match selection.top {
                    Some(count) => shortlist.top(row, count, buffers, scores, labels),
                    None => shortlist.choose(row, buffers, scores, labels),
                }
            }
        }
    }
}
