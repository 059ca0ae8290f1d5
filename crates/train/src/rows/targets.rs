//! What is to be learned from the labels of a data set.

use super::numbers::{Units, target_name};
use irsmd_core::MAX_LABELS;
use std::collections::{HashMap, HashSet};

use irsmd_constants::TABLE;
use irsmd_core::{Row, Task, labels};
use irsmd_data::Dataset;
use irsmd_model::Model;

use crate::fault::{Fault, Result};
use crate::settings::Settings;

pub(crate) struct Targets {
    pub task: Task,
    /// The model's labels.
    pub names: Vec<String>,
    /// For each classifier, the data's number of the label that it detects. One that the data
    /// lacks has a number past its last.
    pub detected: Vec<u32>,
    /// For each label of the data, its place in `names`.
    class_of: Vec<usize>,
    /// None unless the task is regression.
    pub units: Option<Units>,
    /// Under those units, the target of each label of the data.
    pub values: Vec<f32>,
}

impl Targets {
    pub(crate) fn of(data: &Dataset, settings: &Settings) -> Result<Self> {
        if settings.asks_for_regression() {
            return Ok(Self::of_numbers(
                target_name(data),
                Units::of(data, settings)?,
                data,
            ));
        }
        if data.labels().len() > MAX_LABELS {
            return Err(Fault::LabelsLookLikeIds {
                rows: data.rows(),
                labels: data.labels().to_vec(),
            });
        }
        let mut sorted = labels::sorted(data.labels());
        let multilabel = Task::Multilabel {
            at_least_one: data.unlabelled_rows() == 0,
        };
        if settings.multilabel && settings.positive.is_none() && !sorted.is_empty() {
            return Ok(Self::one_for_each(multilabel, sorted, data));
        }
        sorted.retain(|&label| data.label_rows()[label as usize] > 0);
        if sorted.is_empty() {
            return Err(Fault::NoLabels);
        }
        if let Some(positive) = &settings.positive {
            return Self::against_the_rest(&labels::canonical(positive), &sorted, data);
        }
        match sorted[..] {
            [only] if is_in_every_row(only, data) => Err(Fault::OneClass(name(only, data))),
            _ if data.features().reading.has_negative_rows && data.unlabelled_rows() > 0 => {
                Ok(Self::one_for_each(multilabel, sorted, data))
            }
            [only] => Err(Fault::LoneLabel(name(only, data))),
            _ if data.multilabel_rows() > 0 => Ok(Self::one_for_each(multilabel, sorted, data)),
            [negative, positive] => {
                let names = vec![name(negative, data), name(positive, data)];
                Ok(Self::new(Task::TwoClasses, names, vec![positive], data))
            }
            _ => {
                let targets = Self::one_for_each(Task::Multiclass, sorted, data);
                let labelled_rows = data.rows() - data.unlabelled_rows() as usize;
                if !settings.classification {
                    refuse_ids_and_measurements(&targets.names, labelled_rows)?;
                }
                Ok(targets)
            }
        }
    }

    /// The labels of the `earlier` model, and the data's new ones.
    pub(crate) fn incremental(
        data: &Dataset,
        settings: &Settings,
        earlier: &Model,
    ) -> Result<Self> {
        if earlier.is_regression() {
            if data.unlabelled_rows() == data.rows() as u64 {
                return Err(Fault::NoLabels);
            }
            let (spread, center) = earlier.units();
            return Ok(Self::of_numbers(
                earlier.labels()[0].clone(),
                Units { center, spread },
                data,
            ));
        }
        let mut task = earlier.task;
        let mut names = earlier.labels().to_vec();
        let known: HashSet<&String> = earlier.labels().iter().collect();
        let mut new = labels::sorted(data.labels());
        let is_wanted = |label: u32| rows_with(label, data) > 0 || settings.multilabel;
        new.retain(|&label| is_wanted(label) && !known.contains(&name(label, data)));

        let is_two_classes = new.is_empty() && data.multilabel_rows() == 0;
        match &mut task {
            Task::OneAgainstRest => {}
            Task::TwoClasses if settings.positive.is_some() && !is_two_classes => {
                task = Task::OneAgainstRest;
                names[0] = format!("not-{}", names[1]);
            }
            Task::Multilabel { at_least_one } => *at_least_one &= data.unlabelled_rows() == 0,
            _ if data.multilabel_rows() > 0 => return Err(Fault::SeveralLabelsForClasses),
            _ if !new.is_empty() => task = Task::Multiclass,
            _ => {}
        }
        if skips_unlabelled(task) && data.unlabelled_rows() == data.rows() as u64 {
            return Err(Fault::NoLabels);
        }
        if !task.is_binary() && !new.is_empty() {
            if let Some(&only) = new
                .iter()
                .find(|&&label| is_in_every_labelled_row(label, task, data))
            {
                return Err(Fault::OnlyNewLabel(name(only, data)));
            }
            let new: Vec<String> = new.iter().map(|&label| name(label, data)).collect();
            if task == Task::Multiclass {
                refuse_ids_and_measurements(&new, data.rows())?;
            }
            names.extend(new);
            names.sort_by(|left, right| labels::compare(left, right));
        }

        let numbers: HashMap<&String, u32> = data.labels().iter().zip(0..).collect();
        let mut detected = Vec::new();
        for (place, name) in names.iter().enumerate().skip(task.is_binary().into()) {
            let unused = (data.labels().len() + place) as u32;
            detected.push(numbers.get(name).copied().unwrap_or(unused));
        }
        Ok(Self::new(task, names, detected, data))
    }

    pub(crate) fn new(task: Task, names: Vec<String>, detected: Vec<u32>, data: &Dataset) -> Self {
        let mut class_of = vec![0; data.labels().len()];
        for (&label, class) in detected.iter().zip(usize::from(task.is_binary())..) {
            if let Some(place) = class_of.get_mut(label as usize) {
                *place = class;
            }
        }
        Self {
            task,
            names,
            detected,
            class_of,
            units: None,
            values: Vec::new(),
        }
    }

    /// The data's labels are numbers in these `units`, and `name` is what they measure.
    pub(crate) fn of_numbers(name: String, units: Units, data: &Dataset) -> Self {
        Self {
            units: Some(units),
            values: units.targets(data),
            ..Self::new(Task::Regression, vec![name], vec![0], data)
        }
    }

    /// The model's labels; and last, for a multilabel model, the class of the rows without one.
    pub(crate) fn classes(&self) -> usize {
        self.names.len() + usize::from(matches!(self.task, Task::Multilabel { .. }))
    }

    /// Visits the [`classes`](Self::classes) of `row`; none if it is left out of training.
    #[inline]
    pub(crate) fn for_each_class(&self, row: Row<'_>, mut visit: impl FnMut(usize)) {
        match self.task {
            Task::OneAgainstRest => visit(row.labels.contains(&self.detected[0]).into()),
            Task::Multilabel { .. } if row.labels.is_empty() => visit(self.names.len()),
            _ => {
                for &label in row.labels {
                    visit(self.class_of[label as usize]);
                }
            }
        }
    }

    fn one_for_each(task: Task, detected: Vec<u32>, data: &Dataset) -> Self {
        let names = detected.iter().map(|&label| name(label, data)).collect();
        Self::new(task, names, detected, data)
    }

    fn against_the_rest(wanted: &str, occurring: &[u32], data: &Dataset) -> Result<Self> {
        let found = labels::find(data.labels(), wanted).map(|label| label as u32);
        let Some(positive) = found.filter(|label| occurring.contains(label)) else {
            return Err(Fault::UnknownPositive {
                label: wanted.into(),
                known: data.labels().to_vec(),
            });
        };
        let wanted = &data.labels()[positive as usize];
        if is_in_every_row(positive, data) {
            return Err(Fault::OneClass(wanted.into()));
        }
        let (task, rest) = match *occurring {
            [first, second] if data.multilabel_rows() == 0 => {
                let other = if first == positive { second } else { first };
                (Task::TwoClasses, name(other, data))
            }
            _ => (Task::OneAgainstRest, format!("not-{wanted}")),
        };
        Ok(Self::new(
            task,
            vec![rest, wanted.into()],
            vec![positive],
            data,
        ))
    }
}

fn name(label: u32, data: &Dataset) -> String {
    data.labels()[label as usize].clone()
}

/// The data may lack the label.
pub(crate) fn rows_with(label: u32, data: &Dataset) -> u64 {
    data.label_rows().get(label as usize).copied().unwrap_or(0)
}

fn is_in_every_labelled_row(label: u32, task: Task, data: &Dataset) -> bool {
    let skipped = u64::from(skips_unlabelled(task)) * data.unlabelled_rows();
    rows_with(label, data) + skipped == data.rows() as u64
}

fn is_in_every_row(label: u32, data: &Dataset) -> bool {
    data.label_rows()[label as usize] == data.rows() as u64
}

fn refuse_ids_and_measurements(names: &[String], rows: usize) -> Result<()> {
    let is_fraction = |name: &&String| {
        name.parse::<f64>()
            .is_ok_and(|number| number.fract() != 0.0)
    };
    let fractions = names.iter().filter(is_fraction).count() as f64;
    let labels = names.len() as f64;
    let are_ids = labels >= TABLE.least_id_labels && labels > TABLE.id_share * rows as f64;
    let are_measurements =
        fractions > TABLE.most_fraction_labels && labels > TABLE.measurement_share * rows as f64;
    if are_ids || are_measurements {
        return Err(Fault::LabelsLookLikeIds {
            rows,
            labels: names.to_vec(),
        });
    }
    Ok(())
}

/// Whether a row without a label teaches nothing under `task`. If not, it is a negative row for
/// every label.
pub(crate) fn skips_unlabelled(task: Task) -> bool {
    matches!(task, Task::TwoClasses | Task::Multiclass | Task::Regression)
}

/// Whether a model's answer for a held-out `row` counts.
pub(crate) fn can_be_scored(task: Task, row: Row<'_>) -> bool {
    let is_skipped = row.labels.is_empty() && skips_unlabelled(task);
    row.weight > 0.0 && !is_skipped
}
