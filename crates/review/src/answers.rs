//! A model's answer for each row, beside the truth.

use irsmd_core::{Answer, Result, Selection, WeightTable};
use irsmd_data::Dataset;
use irsmd_model::{Mismatch, Model, Truth};

/// What a model said of a row that has a label.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answered {
    /// From 0.
    pub row: usize,
    /// The true labels, or the number.
    pub truth: Vec<String>,
    /// Those that were given.
    pub predicted: Vec<String>,
    /// 0 or 1 for labels; the squared error for a number.
    pub error: f64,
    /// Whether the model has none of the row's labels.
    pub is_foreign: bool,
}

/// Labels that are less likely than `min_probability` are not given.
pub fn answers_of(
    model: &Model,
    data: &Dataset,
    min_probability: Option<f64>,
) -> Result<Vec<Answered>> {
    if model.is_regression() {
        let answered = |own: irsmd_model::Prediction| Answered {
            row: own.row,
            truth: vec![own.truth.to_string()],
            predicted: vec![(own.predicted as f32).to_string()],
            error: (own.predicted - own.truth).powi(2),
            is_foreign: false,
        };
        return Ok(model.predictions(data)?.into_iter().map(answered).collect());
    }
    let weights =
        WeightTable::for_features(model, data.features()).map_err(|_| Mismatch::OtherRecipe)?;
    let truth = Truth::new(model, data)?;
    let mut selection = Selection::default();
    selection.min_probability = min_probability;
    let (mut answer, mut labels) = (Answer::default(), Vec::new());
    let names = |labels: &[u32]| {
        labels
            .iter()
            .map(|&label| truth.names[label as usize].into())
            .collect()
    };
    let mut all = Vec::new();
    for (number, row) in data.iter().enumerate() {
        if truth.of(row, &mut labels) {
            weights.score(row, &mut answer.scores);
            model.answer(&selection, &mut answer);
            let is_right = labels.len() == answer.labels.len()
                && labels.iter().all(|label| answer.labels.contains(label));
            let is_foreign = !labels.is_empty()
                && labels
                    .iter()
                    .all(|&label| label as usize >= model.labels().len());
            all.push(Answered {
                row: number,
                truth: names(&labels),
                predicted: names(&answer.labels),
                error: f64::from(!is_right),
                is_foreign,
            });
        }
    }
    Ok(all)
}

/// How a model does when it may decline to answer. Rates are fractions.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Declining {
    /// No label that is less likely was given.
    pub min_probability: f64,
    /// The share of the rows that got a label.
    pub answered: f64,
    /// The share of the given labels that are right; none if none was given.
    pub precision: Option<f64>,
    /// The share of the rows that got just their labels, or were declined and have none that the model knows.
    pub accuracy: f64,
}

impl Declining {
    /// On the rows of `data`.
    pub fn of(model: &Model, data: &Dataset, min_probability: f64) -> Result<Self> {
        if model.is_regression() {
            return Err(Mismatch::NoClasses.into());
        }
        let answers = answers_of(model, data, Some(min_probability))?;
        let share = |holds: fn(&Answered) -> bool| {
            answers.iter().filter(|own| holds(own)).count() as f64 / answers.len().max(1) as f64
        };
        let given: usize = answers.iter().map(|own| own.predicted.len()).sum();
        let right: usize = answers
            .iter()
            .map(|own| {
                own.predicted
                    .iter()
                    .filter(|label| own.truth.contains(label))
                    .count()
            })
            .sum();
        Ok(Self {
            min_probability,
            answered: share(|own| !own.predicted.is_empty()),
            precision: (given > 0).then(|| right as f64 / given as f64),
            accuracy: share(|own| own.error == 0.0 || (own.is_foreign && own.predicted.is_empty())),
        })
    }
}
