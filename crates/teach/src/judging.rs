//! What models say of labelled rows that neither they nor their teachers have seen.

use std::collections::{BTreeSet, HashMap};

use irsmd_core::{Answer, Calibration, Selection, Task, labels};
use irsmd_ingest::TextRow;
use irsmd_model::calibration::{self, HoldoutScores};
use irsmd_model::{Model, Prediction, RegressionMetrics};
use irsmd_score::{Input, Scorer};
use irsmd_train::Estimate;

use crate::lesson::record_of;
use crate::teaching::Error;

/// The scores of the held-out rows of all folds, laid out for the classifiers of one `model`.
pub(crate) struct OutOfFold<'a> {
    model: &'a Model,
    rows: Vec<&'a TextRow>,
    scores: Vec<Vec<f64>>,
}

impl<'a> OutOfFold<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        Self {
            model,
            rows: Vec::new(),
            scores: Vec::new(),
        }
    }

    /// The model of a fold may lack a rare label, which then has its lowest score.
    pub(crate) fn add(&mut self, of_the_fold: Model, held: &[&'a TextRow]) -> Result<(), Error> {
        let scorer = Scorer::from(of_the_fold);
        let places: HashMap<&str, usize> = scorer
            .labels()
            .iter()
            .map(String::as_str)
            .zip(0..)
            .collect();
        for &row in held {
            let mut own = scorer
                .scores(Input::Record(&record_of(row, None)))
                .map_err(|fault| Error::Encoder(fault.to_string()))?;
            if own.len() < places.len() {
                own.insert(0, -own[0]);
            }
            let lowest = own.iter().copied().fold(f64::MAX, f64::min);
            let score = |(label, _)| places.get(label).map_or(lowest, |&place| own[place]);
            self.scores
                .push(self.model.labelled_classifiers().map(score).collect());
            self.rows.push(row);
        }
        Ok(())
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows.len()
    }

    /// For each row, a number that is higher the better its answer is.
    pub(crate) fn merits(&self) -> Vec<f64> {
        if self.model.is_regression() {
            return self
                .predictions()
                .iter()
                .map(|own| -(own.predicted - own.truth).powi(2))
                .collect();
        }
        let is_right =
            |(row, scores): (&&TextRow, &Vec<f64>)| self.has(row, self.model.task.best(scores));
        self.rows
            .iter()
            .zip(&self.scores)
            .map(is_right)
            .map(f64::from)
            .collect()
    }

    fn has(&self, row: &TextRow, label: u32) -> bool {
        row.labels.contains(&self.model.labels()[label as usize])
    }

    fn predictions(&self) -> Vec<Prediction> {
        let truth = |row: usize| labels::number(&self.rows[row].labels[0]).unwrap_or(f64::NAN);
        (0..self.rows.len())
            .map(|row| Prediction {
                row,
                predicted: self.scores[row][0],
                truth: truth(row),
                weight: 1.0,
            })
            .collect()
    }

    pub(crate) fn estimate(&self) -> Estimate {
        let rows = self.rows.len() as f64;
        let mut estimate = Estimate::default();
        (estimate.rows, estimate.step, estimate.labelled_share) =
            (rows as u64, self.model.training.steps, 1.0);
        if self.model.is_regression() {
            estimate.regression = Some(RegressionMetrics::of(&self.predictions()));
            return estimate;
        }
        let (mut exact, mut right, mut given_and_true) = (0.0, 0.0, 0.0);
        let mut label_rows = HashMap::<&String, f64>::new();
        for (row, scores) in self.rows.iter().zip(&self.scores) {
            let mut answer = Answer {
                scores: scores.clone(),
                ..Answer::default()
            };
            self.model.select(&Selection::default(), &mut answer);
            let truth: BTreeSet<&String> = row.labels.iter().collect();
            let hits = answer
                .labels
                .iter()
                .filter(|&&label| self.has(row, label))
                .count();
            exact += f64::from(hits == truth.len() && hits == answer.labels.len());
            right += hits as f64;
            given_and_true += (truth.len() + answer.labels.len()) as f64;
            truth
                .into_iter()
                .for_each(|label| *label_rows.entry(label).or_default() += 1.0);
        }
        estimate.labelled_share = self
            .rows
            .iter()
            .filter(|row| !row.labels.is_empty())
            .count() as f64
            / rows;
        estimate.labels = label_rows.len();
        estimate.accuracy = exact / rows;
        estimate.precision_at_1 = self.merits().iter().sum::<f64>() / rows;
        estimate.micro_f1 = 2.0 * right / f64::max(given_and_true, 1.0);
        estimate.baseline = label_rows.into_values().fold(0.0, f64::max) / rows;
        estimate
    }

    pub(crate) fn calibration(&self) -> Calibration {
        let model = self.model;
        if model.task == Task::Regression {
            return model.calibration;
        }
        let detected = u32::from(model.task.is_binary())..model.labels().len() as u32;
        let scores: Vec<f32> = self
            .scores
            .iter()
            .flatten()
            .map(|&score| score as f32)
            .collect();
        let truths: Vec<bool> = self
            .rows
            .iter()
            .flat_map(|row| detected.clone().map(|label| self.has(row, label)))
            .collect();
        calibration::fit(
            model.task,
            model.loss,
            HoldoutScores {
                scores: &scores,
                truths: &truths,
                weights: &vec![1.0; self.rows.len()],
            },
        )
    }
}
