//! Which labels an answer may have.

use irsmd_core::{Selection, labels};

use crate::error::Error;

/// Which labels an answer may have. By default, those that the model predicts.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Query {
    top: Option<usize>,
    min_probability: Option<f64>,
    among: Option<Vec<String>>,
}

impl Query {
    /// The predicted labels: one, or any number under a multilabel model.
    pub fn new() -> Self {
        Self::default()
    }

    /// So many of the best labels, in place of the predicted ones.
    pub fn top(mut self, count: usize) -> Self {
        self.top = Some(count);
        self
    }

    /// Leaves out a label that is less likely, even if none remains.
    pub fn min_probability(mut self, least: f64) -> Self {
        self.min_probability = Some(least);
        self
    }

    /// Chooses among these labels only. Classes then share all the probability.
    pub fn among(mut self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.among = Some(labels.into_iter().map(Into::into).collect());
        self
    }

    /// For a model with the `known` labels.
    pub(crate) fn selection(&self, known: &[String]) -> Result<Selection, Error> {
        if let Some(least) = self
            .min_probability
            .filter(|least| !(0.0..=1.0).contains(least))
        {
            return Err(Error::NotAProbability(least));
        }
        let mut selection = Selection::default();
        selection.top = self.top;
        selection.min_probability = self.min_probability;
        if let Some(wanted) = &self.among {
            let among = selection.among.insert(vec![false; known.len()]);
            for label in wanted {
                among[place_of(label, known)?] = true;
            }
        }
        Ok(selection)
    }
}

pub(crate) fn place_of(label: &str, known: &[String]) -> Result<usize, Error> {
    labels::find(known, label).ok_or_else(|| Error::UnknownLabel {
        label: label.into(),
        known: known.to_vec(),
    })
}
