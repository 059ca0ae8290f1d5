//! A model that is ready to answer.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use irsmd_core::{Answer, LinearModel, Selection, Task, WeightTable};

use crate::error::{Error, InputKind};
use crate::input::{Input, InputReader};
use crate::opening;
use crate::query::{Query, place_of};

/// A model that is ready to answer. Threads can share one, and it takes no lock.
pub struct Scorer {
    model: Arc<LinearModel>,
    lookup: InputReader,
    weights: WeightTable,
}

impl Scorer {
    /// Opens a model file or a checkpoint.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::new(opening::load(path.as_ref())?))
    }

    /// Opens the bytes of such a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self::new(opening::from_bytes(bytes)?))
    }

    fn new(model: Arc<LinearModel>) -> Self {
        Self {
            lookup: InputReader::new(&model.features),
            weights: WeightTable::for_model(&model),
            model,
        }
    }

    /// The labels, in the order of [`probabilities`](Self::probabilities).
    pub fn labels(&self) -> &[String] {
        &self.model.labels
    }

    /// Whether a row may have several labels.
    pub fn is_multilabel(&self) -> bool {
        matches!(self.model.task, Task::Multilabel { .. })
    }

    /// Whether the model predicts a number, which [`value`](Self::value) gives.
    pub fn is_regression(&self) -> bool {
        self.model.task == Task::Regression
    }

    /// The number that a regression model predicts. A classifier whose labels are all numbers gives their
    /// mean under its probabilities.
    pub fn value<'a>(&self, input: impl Into<Input<'a>>) -> Result<f64, Error> {
        if self.is_regression() {
            return Ok(self.scores(input)?[0]);
        }
        let values = self
            .model
            .label_values()
            .filter(|_| !self.is_multilabel())
            .ok_or(Error::NoNumber)?;
        Ok(self
            .probabilities(input)?
            .iter()
            .zip(values)
            .map(|(probability, value)| probability * value)
            .sum())
    }

    /// The names of the fields that an [`Input::Record`] needs: the texts, and then the other columns.
    pub fn fields(&self) -> Vec<&str> {
        let features = &self.model.features;
        let mut names = if features.has_text() {
            crate::input::text_columns(features)
        } else {
            Vec::new()
        };
        names.extend(features.columns.iter().map(|column| column.name.as_str()));
        names
    }

    /// The probability below which the model declines to answer, unless a [`Query`] has its own.
    pub fn min_probability(&self) -> Option<f64> {
        self.model.threshold.map(|own| own.min_probability)
    }

    /// The kind of input that the model takes.
    pub fn input_kind(&self) -> InputKind {
        self.lookup.kind()
    }

    /// The predicted labels of a text, each with its probability. The best is first.
    ///
    /// Its type has no room for an error, so a model that was not trained on raw text gives no labels.
    /// Prefer [`answer`](Self::answer), which says why.
    pub fn classify(&self, text: &str) -> Vec<(String, f64)> {
        self.answer(text, &Query::new()).unwrap_or_default()
    }

    /// The labels that `query` asks for, each with its probability. The best is first.
    pub fn answer<'a>(
        &self,
        input: impl Into<Input<'a>>,
        query: &Query,
    ) -> Result<Vec<(String, f64)>, Error> {
        let mut selection = query.selection(self.labels())?;
        selection.min_probability = selection.min_probability.or(self.min_probability());
        let answer = self.full_answer(input.into(), &selection, true)?;
        let named = |&label: &u32| {
            let label = label as usize;
            (self.labels()[label].clone(), answer.probabilities[label])
        };
        Ok(answer.labels.iter().map(named).collect())
    }

    /// A probability for each of the [`labels`](Self::labels).
    pub fn probabilities<'a>(&self, input: impl Into<Input<'a>>) -> Result<Vec<f64>, Error> {
        let answer = self.full_answer(input.into(), &Selection::default(), true)?;
        Ok(answer.probabilities)
    }

    /// A score for each of the [`labels`](Self::labels); of two classes, only the second's.
    pub fn scores<'a>(&self, input: impl Into<Input<'a>>) -> Result<Vec<f64>, Error> {
        let answer = self.full_answer(input.into(), &Selection::default(), false)?;
        Ok(answer.scores)
    }

    /// The `count` terms or features that speak most for `label`, or else for the best label. Each
    /// comes with its part of the score.
    pub fn explain<'a>(
        &self,
        input: impl Into<Input<'a>>,
        label: Option<&str>,
        count: usize,
    ) -> Result<Vec<(String, f32)>, Error> {
        let (input, model) = (input.into(), &self.model);
        let label = match label {
            Some(label) => place_of(label, self.labels())? as u32,
            None => model.task.best(&self.scores(input)?),
        };
        let parts = self.lookup.with_row(input, &model.features, |row| {
            model.explain(row, label, count)
        })?;
        let owned = parts.into_iter().map(|(name, part)| (name.into(), part));
        Ok(owned.collect())
    }

    fn full_answer(
        &self,
        input: Input<'_>,
        selection: &Selection,
        with_probabilities: bool,
    ) -> Result<Answer, Error> {
        if with_probabilities && self.is_regression() {
            return Err(Error::NoLabels);
        }
        let mut answer = Answer::default();
        self.lookup.with_row(input, &self.model.features, |row| {
            self.weights.score(row, &mut answer.scores)
        })?;
        if with_probabilities {
            self.model.answer(selection, &mut answer);
        } else {
            self.model.select(selection, &mut answer);
        }
        Ok(answer)
    }
}

#[cfg(feature = "native")]
impl From<Arc<irsmd_model::Model>> for Scorer {
    fn from(model: Arc<irsmd_model::Model>) -> Self {
        Self::new(model.shared())
    }
}

#[cfg(feature = "native")]
impl From<irsmd_model::Model> for Scorer {
    fn from(model: irsmd_model::Model) -> Self {
        Self::new(model.shared())
    }
}

impl fmt::Debug for Scorer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Scorer")
            .field("input_kind", &self.input_kind())
            .field("labels", &self.labels())
            .finish_non_exhaustive()
    }
}
