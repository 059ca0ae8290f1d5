//! Fits the teacher, lets it label the unlabelled texts, and trains the student.

use std::ops::ControlFlow;

use irsmd_constants::TABLE;
use irsmd_core::{Field, Member, Task};
use irsmd_data::Dataset;
use irsmd_ingest::{Options, TextRow};
use irsmd_model::Model;
use irsmd_score::{Input, Query, Scorer};
use irsmd_train::{Settings, Trained, Trainer};
use rayon::prelude::*;

use crate::pool::joined;
use crate::teaching::Error;
use crate::vectors::Vectors;

/// Trains on rows in memory, as the user asks.
pub(crate) struct School<'a> {
    pub options: &'a Options,
    pub settings: Settings,
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
}

pub(crate) struct Lesson<'a> {
    pub school: &'a School<'a>,
    pub vectors: &'a Vectors,
    /// A row for each label whose name says something, with that name as its text.
    pub names: &'a [TextRow],
    pub unlabelled: &'a [TextRow],
}

pub(crate) fn record_of(row: &TextRow, vectors: Option<&Vectors>) -> Vec<Member<'static>> {
    let list = |items: &[String]| {
        Field::List(
            items
                .iter()
                .map(|item| Field::Text(item.clone().into()))
                .collect(),
        )
    };
    let mut record = vec![
        ("text".into(), list(&row.pieces)),
        ("label".into(), list(&row.labels)),
        ("weight".into(), Field::Number(row.weight.into())),
    ];
    if let Some(vectors) = vectors {
        let numbers = vectors
            .get(&joined(&row.pieces))
            .iter()
            .map(|&number| Field::Number(number.into()));
        record.push(("vector".into(), Field::List(numbers.collect())));
    }
    record
}

impl School<'_> {
    pub(crate) fn data<'r>(
        &self,
        rows: impl Iterator<Item = &'r TextRow>,
        vectors: Option<&Vectors>,
    ) -> Result<Dataset, Error> {
        let mut options = self.options.for_records("text", "label", "weight");
        if vectors.is_some() {
            options.recipe = None;
            options.binary = false;
            options.feature_columns = vec!["vector:vector".into()];
            options.vector_norm = Some(TABLE.teacher_vector_norm);
        }
        let records = rows.map(|row| record_of(row, vectors)).collect();
        Ok(irsmd_ingest::from_records(records, &[], &options)?)
    }

    pub(crate) fn train(&self, data: &Dataset, settings: Settings) -> Result<Trained, Error> {
        let goes_on = |_: irsmd_train::Event<'_>| {
            if (self.is_stopped)() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        match Trainer::new(data)
            .settings(settings)
            .wording(self.options.wording)
            .observe(goes_on)
            .run()
        {
            Err(irsmd_train::Error::Stopped { .. }) => Err(Error::Stopped),
            trained => Ok(trained?),
        }
    }

    /// The model that there would be without a teacher.
    pub(crate) fn plain(&self, rows: &[&TextRow]) -> Result<Trained, Error> {
        self.train(
            &self.data(rows.iter().copied(), None)?,
            self.settings.clone(),
        )
    }
}

impl Lesson<'_> {
    /// The student of a teacher that knows only these labelled `rows`, and the student's data.
    pub(crate) fn student(&self, rows: &[&TextRow]) -> Result<(Trained, Dataset), Error> {
        let given = &self.school.settings;
        let known = || rows.iter().copied().chain(self.names);
        let mut settings = Settings::default();
        (
            settings.regression,
            settings.classification,
            settings.multilabel,
        ) = (given.regression, given.classification, given.multilabel);
        (settings.loss, settings.seed, settings.class_weight) =
            (given.loss, given.seed, given.class_weight.clone());
        settings.no_calibration = true;
        let teacher = self
            .school
            .train(&self.school.data(known(), Some(self.vectors))?, settings)?
            .model;
        let taught = self.labelled_by(teacher)?;

        // Rows with the teacher's labels would flatter an estimate, so none are held out.
        let mut settings = given.clone();
        settings.no_calibration = true;
        let data = self.school.data(known().chain(&taught), None)?;
        Ok((self.school.train(&data, settings)?, data))
    }

    fn labelled_by(&self, teacher: Model) -> Result<Vec<TextRow>, Error> {
        let task = teacher.task;
        let teacher = Scorer::from(teacher);
        let label = |row: &TextRow| -> Result<Vec<TextRow>, irsmd_score::Error> {
            let record = record_of(row, Some(self.vectors));
            let input = Input::Record(&record);
            let with = |labels: Vec<String>, share: f64| TextRow {
                labels,
                weight: row.weight * share as f32,
                ..row.clone()
            };
            Ok(match task {
                Task::Regression => vec![with(vec![teacher.value(input)?.to_string()], 1.0)],
                Task::Multilabel { .. } => vec![with(
                    teacher
                        .answer(input, &Query::new())?
                        .into_iter()
                        .map(|(label, _)| label)
                        .collect(),
                    1.0,
                )],
                _ => soft(teacher.labels(), teacher.scores(input)?)
                    .into_iter()
                    .map(|(label, share)| with(vec![label], share))
                    .collect(),
            })
        };
        let rows: Result<Vec<_>, _> = self.unlabelled.par_iter().map(label).collect();
        Ok(rows
            .map_err(|fault| Error::Encoder(fault.to_string()))?
            .concat())
    }
}

/// The likely labels with their shares, by a softmax of the `scores`.
fn soft(labels: &[String], mut scores: Vec<f64>) -> Vec<(String, f64)> {
    if let [positive] = scores[..] {
        scores = vec![-positive, positive];
    }
    let best = scores.iter().copied().fold(f64::MIN, f64::max);
    let odds = scores
        .iter()
        .map(|score| (TABLE.teacher_sharpness * (score - best)).exp());
    let mut likely: Vec<(&String, f64)> = labels
        .iter()
        .zip(odds)
        .filter(|&(_, odds)| odds >= TABLE.least_taught_odds)
        .collect();
    likely.sort_by(|left, right| right.1.total_cmp(&left.1));
    likely.truncate(TABLE.most_taught_labels as usize);
    let total: f64 = likely.iter().map(|(_, odds)| odds).sum();
    likely
        .into_iter()
        .map(|(label, odds)| (label.clone(), odds / total))
        .collect()
}
