//! What the model says of a record, whatever format the record is written in.

use irsmd_data::Row;
use irsmd_model::{Model, Scorer, Shortlist, ShortlistBuffers};

/// Which records are kept.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub label: u32,
    /// Without it, the label must be among the predicted ones.
    pub min_probability: Option<f64>,
}

/// How the labels of a row are found.
pub(super) enum Search<'a> {
    AllLabels(Scorer),
    /// Gives the scores of the predicted labels alone, so no probabilities.
    Shortlist(Box<Shortlist<'a>>),
}

impl<'a> Search<'a> {
    pub(super) fn new(model: &'a Model, needs_all_scores: bool) -> Self {
        if !needs_all_scores && let Some(shortlist) = Shortlist::for_model(model) {
            return Self::Shortlist(shortlist.into());
        }
        Self::AllLabels(Scorer::for_model(model))
    }
}

pub(super) struct Decider<'a> {
    pub model: &'a Model,
    pub search: Search<'a>,
    pub top: Option<u32>,
    pub filter: Option<Filter>,
}

/// The answer for one row. Its buffers serve again for the next.
#[derive(Default)]
pub(super) struct Decision {
    /// The predicted labels, best first.
    pub labels: Vec<u32>,
    /// That of the filter's label, or else one for each predicted label.
    pub probabilities: Vec<f64>,
    /// One for each classifier.
    pub scores: Vec<f64>,
    pub buffers: ShortlistBuffers,
}

impl Decider<'_> {
    /// Fills in the scores and the labels.
    pub(super) fn choose(&self, row: Row<'_>, decision: &mut Decision) {
        let Decision {
            labels,
            scores,
            buffers,
            ..
        } = decision;
        match &self.search {
            Search::AllLabels(scorer) => {
                scorer.score(row, scores);
                match self.top {
                    Some(count) => self.model.top(scores, count as usize, labels),
                    None => self.model.choose(scores, labels),
                }
            }
            Search::Shortlist(shortlist) => match self.top {
                Some(count) => shortlist.top(row, count as usize, buffers, scores, labels),
                None => shortlist.choose(row, buffers, scores, labels),
            },
        }
    }

    /// Fills in the labels and the probabilities, and says whether the record is kept. The search
    /// must be over all labels.
    pub(super) fn decide(&self, row: Row<'_>, decision: &mut Decision) -> bool {
        self.choose(row, decision);
        let Decision {
            labels,
            probabilities,
            scores,
            ..
        } = decision;
        self.model.calibrate(scores);
        probabilities.clear();
        let Some(filter) = self.filter else {
            probabilities.extend(labels.iter().map(|&label| self.probability(scores, label)));
            return true;
        };
        let probability = self.probability(scores, filter.label);
        probabilities.push(probability);
        match filter.min_probability {
            Some(least) => probability >= least,
            None => labels.contains(&filter.label),
        }
    }

    /// Whether the predicted labels are a list, and not always one.
    pub(super) fn lists_labels(&self) -> bool {
        let task = self.model.description().task;
        self.top.is_some_and(|count| count > 1)
            || matches!(task, irsmd_model::Task::Multilabel { .. })
    }

    /// Whether the probabilities are a list, and not always one.
    pub(super) fn lists_probabilities(&self) -> bool {
        self.lists_labels() && self.filter.is_none()
    }

    /// The names of the predicted labels.
    pub(super) fn names(&self, decision: &Decision) -> impl Iterator<Item = &str> {
        let names = self.model.labels();
        let labels = decision.labels.iter();
        labels.map(|&label| names[label as usize].as_str())
    }

    fn probability(&self, calibrated: &[f64], label: u32) -> f64 {
        if !self.model.description().task.is_binary() {
            return calibrated[label as usize];
        }
        // The one classifier speaks for the second label.
        if label == 1 {
            calibrated[0]
        } else {
            1.0 - calibrated[0]
        }
    }
}
