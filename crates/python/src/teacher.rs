//! Training with a sentence encoder: one of ours, or a function of Python's.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, OnceLock};

use irsmd_encoder::SentenceEncoder;
use irsmd_ingest::TextRow;
use irsmd_teach::{Encoder, Error, Pool, Teaching};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::data::{Labels, Targets};
use crate::errors::{invalid, of_file, of_reading, of_training};
use crate::model::Model;
use crate::settings::{options_from, settings_from};
use crate::strings::Text;
use crate::train::{fields_of, finished};
use crate::work::{self, Voice};

struct Loaded(SentenceEncoder);

impl Encoder for Loaded {
    fn encode(&self, texts: &[&str]) -> Result<Vec<Vec<f32>>, String> {
        self.0.encode(texts).map_err(|fault| fault.to_string())
    }

    fn words(&self) -> Vec<String> {
        self.0.words()
    }
}

struct Called<'a> {
    function: &'a Py<PyAny>,
    /// Kept, so that the caller gets the exception itself.
    raised: &'a OnceLock<PyErr>,
}

impl Encoder for Called<'_> {
    fn encode(&self, texts: &[&str]) -> Result<Vec<Vec<f32>>, String> {
        Python::attach(|py| self.function.bind(py).call1((texts.to_vec(),))?.extract())
            .map_err(|fault: PyErr| self.raised.get_or_init(|| fault).to_string())
    }
}

/// The vectors that the `teacher` gives. Tests compare them with another runtime's.
#[pyfunction]
pub(crate) fn encode(py: Python<'_>, teacher: &str, texts: Vec<Text>) -> PyResult<Vec<Vec<f32>>> {
    let texts: Vec<&str> = texts.iter().map(AsRef::as_ref).collect();
    work::run(py, 0, |_| {
        let encoder = SentenceEncoder::load(teacher, false).map_err(invalid)?;
        encoder.encode(&texts).map_err(invalid)
    })
}

/// As `train`. The `teacher` is the name of an encoder, with the function that encodes if it is not ours.
#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are Python's")]
pub(crate) fn teach(
    py: Python<'_>,
    teacher: (String, Option<Py<PyAny>>),
    texts: Vec<Text>,
    targets: Targets<'_>,
    unlabelled: Vec<Text>,
    most_unlabelled: Option<usize>,
    reading: &Bound<'_, PyDict>,
    settings: &Bound<'_, PyDict>,
    names: Option<Vec<String>>,
    facts: Vec<(String, String)>,
    threads: usize,
    verbose: bool,
) -> PyResult<Model> {
    let (teacher, function) = teacher;
    let (options, settings) = (options_from(reading)?, settings_from(settings)?);
    let labels = Labels::new(&targets, texts.len())?;
    let tags = names.as_deref().map(tagged);
    let rows = rows_of(&texts, &labels, tags.as_deref().unwrap_or(labels.names))?;
    let voice = Voice::new(verbose);
    let most = most_unlabelled.unwrap_or(Pool::USUAL_SIZE);
    let raised = OnceLock::new();
    let taught = work::run(py, threads, |stop| {
        let mut pool = Pool::new(most);
        for text in &unlabelled {
            pool.add(vec![text.as_ref().into()]);
        }
        if pool.is_sampled() {
            voice.note(&format!(
                "a sample of {most} unlabelled texts is used; max_unlabelled changes that"
            ));
        }
        let encoder: Box<dyn Encoder> = match &function {
            Some(function) => Box::new(Called {
                function,
                raised: &raised,
            }),
            None => Box::new(Loaded(
                SentenceEncoder::load(&teacher, verbose).map_err(invalid)?,
            )),
        };
        let speaker = Mutex::new(voice.clone());
        let progress = |stage: &'static str, done: u64, total: u64| {
            if let Ok(mut voice) = speaker.try_lock() {
                voice.progress(|| match (100 * done).checked_div(total) {
                    Some(percent) => format!("{stage}: {percent}%"),
                    None => stage.into(),
                });
            }
            if stop.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        // A model holds no path.
        let folder = Path::new(&teacher).canonicalize().ok();
        let folder_name = folder.as_ref().and_then(|path| path.file_name()?.to_str());
        let teaching = Teaching {
            encoder: &*encoder,
            name: folder_name.unwrap_or(&teacher),
            options: &options,
            settings: &settings,
            has_negative_rows: settings.multilabel,
            cache: None,
            progress: &progress,
        };
        teaching.run(rows, pool).map_err(of_teaching)
    });
    if let Some(exception) = raised.into_inner() {
        return Err(exception);
    }
    let mut taught = taught?;
    if !taught.is_student {
        voice.note("the teacher made the model worse on held-out rows, so it is not used");
    }
    voice.warn(py)?;
    let model = taught.trained.model.to_mut();
    if tags.is_some_and(|tags| tags != model.labels) {
        return Err(invalid(
            "with a teacher, each class needs a row whose weight is not 0",
        ));
    }
    // The rows came from no table.
    (model.features.table, model.features.reading) = Default::default();
    let mut estimate = taught
        .trained
        .estimate
        .as_ref()
        .map(|own| fields_of(own, false));
    if let (Some(fields), Some(plain), true) =
        (&mut estimate, &taught.other_estimate, taught.is_student)
    {
        match &plain.regression {
            Some(errors) => fields["rmse_without_teacher"] = errors.rmse.into(),
            None => fields["accuracy_without_teacher"] = plain.accuracy.into(),
        }
    }
    finished(taught.trained, estimate, names, facts, false)
}

/// Labels that sort as the classes do, and keep the words of their names for the teacher to read.
fn tagged(names: &[String]) -> Vec<String> {
    let tag = |(place, name): (usize, &String)| {
        let letter = |own: char| if own.is_alphabetic() { own } else { '_' };
        let words: String = name.chars().take(60).map(letter).collect();
        format!("{place:06}_{words}")
    };
    names.iter().enumerate().map(tag).collect()
}

fn rows_of(texts: &[Text], labels: &Labels<'_>, names: &[String]) -> PyResult<Vec<TextRow>> {
    if names.len() != labels.names.len() {
        return Err(invalid("the names do not match the classes"));
    }
    let row_of = |(row, text): (usize, &Text)| {
        let (numbers, weight) = labels.of(row).map_err(of_file)?;
        Ok(TextRow {
            pieces: vec![text.as_ref().into()],
            labels: numbers
                .iter()
                .map(|&own| names[own as usize].clone())
                .collect(),
            weight,
        })
    };
    texts.iter().enumerate().map(row_of).collect()
}

fn of_teaching(fault: Error) -> PyErr {
    match fault {
        Error::File(fault) => of_file(fault),
        Error::Reading(fault) => of_reading(fault),
        Error::Training(fault) => of_training(fault),
        _ => invalid(fault),
    }
}
