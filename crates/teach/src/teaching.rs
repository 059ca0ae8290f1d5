//! A whole run with a teacher.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::Path;

use irsmd_constants::TABLE;
use irsmd_core::wording::Setting;
use irsmd_core::{Task, labels};
use irsmd_data::Dataset;
use irsmd_ingest::{Options, TextRow};
use irsmd_model::Model;
use irsmd_train::{Estimate, Settings, Trained};

use crate::judging::OutOfFold;
use crate::lesson::{Lesson, School};
use crate::pool::{Pool, joined, key_of};
use crate::vectors::{Encoder, Vectors};

/// Why a run with a teacher gave no model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    #[error("{0}")]
    Encoder(String),
    #[error("{0} cannot be used with a teacher; leave it out")]
    Setting(String),
    #[error("stopped before the model was trained")]
    Stopped,
    #[error(transparent)]
    File(#[from] irsmd_core::Error),
    #[error(transparent)]
    Reading(#[from] irsmd_ingest::Error),
    #[error(transparent)]
    Training(#[from] irsmd_train::Error),
}

/// What a run with a teacher is given.
pub struct Teaching<'a> {
    /// Makes the vectors.
    pub encoder: &'a dyn Encoder,
    /// What the model records as its teacher.
    pub name: &'a str,
    /// The student's recipe, and the wording of errors.
    pub options: &'a Options,
    /// The student's.
    pub settings: &'a Settings,
    /// Whether a row without a label says that none applies. If not, it is one more unlabelled text.
    pub has_negative_rows: bool,
    /// A file that keeps this encoder's vectors from run to run.
    pub cache: Option<&'a Path>,
    /// Hears the stage, and how much of it is done. The run ends if it breaks.
    pub progress: &'a (dyn Fn(&'static str, u64, u64) -> ControlFlow<()> + Sync),
}

/// What it gives.
#[non_exhaustive]
pub struct Taught {
    /// The student with its estimate; or the model without a teacher, if that is clearly better.
    pub trained: Trained,
    /// The rows of that model.
    pub data: Dataset,
    /// Whether it is the student.
    pub is_student: bool,
    /// The estimate of the other model, on the same rows.
    pub other_estimate: Option<Estimate>,
    /// The texts that the teacher labelled.
    pub unlabelled_texts: usize,
}

impl Teaching<'_> {
    /// Learns from the `rows`, and from the unlabelled texts among them and in the `pool`.
    pub fn run(&self, mut rows: Vec<TextRow>, mut pool: Pool) -> Result<Taught, Error> {
        self.check()?;
        let has_negative_rows = self.has_negative_rows || self.settings.multilabel;
        let is_unlabelled = |row: &mut TextRow| row.labels.is_empty() && !has_negative_rows;
        rows.extract_if(.., is_unlabelled)
            .for_each(|row| pool.add(row.pieces));
        let is_stopped = || (self.progress)("teaching", 0, 0).is_break();
        let mut school = School {
            options: self.options,
            settings: self.settings.clone(),
            is_stopped: &is_stopped,
        };
        school.settings.multilabel |=
            has_negative_rows && rows.iter().any(|row| row.labels.is_empty());
        let plain = school.plain(&rows.iter().collect::<Vec<_>>())?;

        // The labelled rows decide the task for every later model.
        let task = plain.model.task;
        school.settings.regression = task == Task::Regression;
        school.settings.classification = task != Task::Regression;
        school.settings.multilabel = matches!(task, Task::Multilabel { .. });
        let lacks_number = |row: &mut TextRow| {
            task == Task::Regression && labels::number(&row.labels[0]).is_none()
        };
        rows.extract_if(.., lacks_number)
            .for_each(|row| pool.add(row.pieces));
        rows.retain(|row| row.weight > 0.0);
        // A held-out row must not come back among the unlabelled texts.
        for row in &rows {
            pool.texts.remove(&key_of(&row.pieces));
        }
        let weight =
            (rows.iter().map(|row| f64::from(row.weight)).sum::<f64>() / rows.len() as f64) as f32;
        let unlabelled_texts = pool.texts.len();
        let mut unlabelled: Vec<TextRow> = pool
            .texts
            .into_values()
            .map(|pieces| TextRow {
                pieces,
                labels: Vec::new(),
                weight,
            })
            .collect();
        unlabelled.extend(self.words(&rows, unlabelled_texts, weight));
        let names = named_labels(&plain.model, weight);

        let texts: Vec<String> = rows
            .iter()
            .chain(&names)
            .chain(&unlabelled)
            .map(|row| joined(&row.pieces))
            .collect();
        let encoding = tracing::info_span!("encoding", texts = texts.len()).entered();
        let vectors = Vectors::of(&texts, self.encoder, self.cache, &mut |done, total| {
            (self.progress)("encoding", done, total)
        })?;
        encoding.exit();
        let lesson = Lesson {
            school: &school,
            vectors: &vectors,
            names: &names,
            unlabelled: &unlabelled,
        };
        let (student, data) = lesson.student(&rows.iter().collect::<Vec<_>>())?;
        let mut taught = Taught {
            trained: student,
            data,
            is_student: true,
            other_estimate: None,
            unlabelled_texts,
        };
        self.judge(&mut taught, plain, &lesson, &rows)?;
        if taught.is_student {
            taught
                .trained
                .model
                .to_mut()
                .training
                .settings
                .push(("teacher".into(), self.name.into()));
        }
        Ok(taught)
    }

    fn check(&self) -> Result<(), Error> {
        let (options, settings) = (self.options, self.settings);
        let refused = [
            (Setting::FeatureColumn, !options.feature_columns.is_empty()),
            (Setting::GroupColumn, options.group_column.is_some()),
            (Setting::TimeColumn, options.time_column.is_some()),
            (Setting::Positive, settings.positive.is_some()),
            (Setting::Patience, settings.patience.is_some()),
            (Setting::MinPrecision, settings.min_precision.is_some()),
            (Setting::Folds, settings.folds.is_some()),
        ];
        match refused.into_iter().find(|&(_, is_given)| is_given) {
            Some((setting, _)) => Err(Error::Setting(options.wording.name(setting))),
            None => Ok(()),
        }
    }

    /// Common words stand in for the texts that the pool lacks.
    fn words(&self, rows: &[TextRow], unlabelled_texts: usize, weight: f32) -> Vec<TextRow> {
        let wanted =
            TABLE.taught_words * (1.0 - unlabelled_texts as f64 / TABLE.enough_unlabelled).max(0.0);
        let mut met: HashSet<u64> = rows.iter().map(|row| key_of(&row.pieces)).collect();
        let words = self
            .encoder
            .words()
            .into_iter()
            .map(|word| vec![word])
            .filter(|word| met.insert(key_of(word)));
        let weight = weight * TABLE.word_weight as f32;
        words
            .take(wanted as usize)
            .map(|pieces| TextRow {
                pieces,
                labels: Vec::new(),
                weight,
            })
            .collect()
    }

    /// Cross-validates both models. That gives the student its estimate and its probabilities, or shows
    /// that the `plain` model is better beyond chance.
    fn judge(
        &self,
        taught: &mut Taught,
        mut plain: Trained,
        lesson: &Lesson<'_>,
        rows: &[TextRow],
    ) -> Result<(), Error> {
        let _span = tracing::info_span!("cross-validating").entered();
        let (student_model, plain_model) = (taught.trained.model.clone(), plain.model.clone());
        let (mut of_students, mut of_plain) =
            (OutOfFold::new(&student_model), OutOfFold::new(&plain_model));
        let folds = TABLE.validation_one_in as u64;
        for fold in 0..folds {
            if of_students.rows() as f64 >= TABLE.enough_judging_rows {
                break;
            }
            let (mut held, kept): (Vec<&TextRow>, Vec<&TextRow>) = rows
                .iter()
                .partition(|row| key_of(&row.pieces) % folds == fold);
            // Copies count once.
            let mut met = HashSet::new();
            held.retain(|row| met.insert(key_of(&row.pieces)));
            let without = match lesson.school.plain(&kept) {
                // So few rows are left that they have one class.
                Err(Error::Training(_) | Error::Reading(_)) => continue,
                trained => trained?,
            };
            of_plain.add(without.model, &held)?;
            of_students.add(lesson.student(&kept)?.0.model, &held)?;
        }
        if (of_students.rows() as f64) < TABLE.least_holdout_rows {
            return Ok(());
        }
        let losses: Vec<f64> = of_plain
            .merits()
            .iter()
            .zip(of_students.merits())
            .map(|(plain, student)| plain - student)
            .collect();
        let does_harm =
            losses.iter().sum::<f64>() > losses.iter().map(|loss| loss * loss).sum::<f64>().sqrt();
        if does_harm {
            plain.estimate = Some(of_plain.estimate());
            (taught.trained, taught.is_student, taught.other_estimate) =
                (plain, false, Some(of_students.estimate()));
            taught.data = lesson.school.data(rows.iter(), None)?;
            return Ok(());
        }
        taught.trained.estimate = Some(of_students.estimate());
        taught.other_estimate = Some(of_plain.estimate());
        if !self.settings.no_calibration {
            taught.trained.model.to_mut().calibration = of_students.calibration();
        }
        Ok(())
    }
}

/// A name such as `card_arrival` says as much as a row. One without a word of three letters says nothing.
fn named_labels(model: &Model, weight: f32) -> Vec<TextRow> {
    let row = |label: &String| {
        let words: Vec<&str> = label
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .collect();
        let says_something = !model.is_regression() && words.iter().any(|word| word.len() >= 3);
        says_something.then(|| TextRow {
            pieces: vec![words.join(" ").to_lowercase()],
            labels: vec![label.clone()],
            weight,
        })
    };
    model.labels().iter().filter_map(row).collect()
}
