//! Matches the labels of a data set to a model's.

use std::collections::HashMap;

use irsmd_core::{Row, labels};
use irsmd_data::Dataset;

use crate::{Mismatch, Model};
use irsmd_core::Task;

/// Gives the true labels of rows, numbered as a model numbers them.
#[derive(Debug)]
pub struct Truth<'a> {
    /// The model's labels, then those that only the data has.
    pub names: Vec<&'a str>,
    number_of: Vec<u32>,
    task: Task,
}

impl<'a> Truth<'a> {
    /// Fails if no row of `data` has a label that the model knows.
    pub fn new(model: &'a Model, data: &'a Dataset) -> Result<Self, Mismatch> {
        let is_either_version_1 =
            model.features.has_version_1_labels || data.features().has_version_1_labels;

        let mut names: Vec<&str> = model.labels.iter().map(String::as_str).collect();
        let known: HashMap<&str, u32> = names.iter().copied().zip(0..).collect();
        // Format version 1 has `7` for `007`.
        let mut shortened = HashMap::new();
        if is_either_version_1 {
            shortened.extend(names.iter().copied().map(labels::shortest).zip(0..));
        }
        let mut number_of = Vec::new();
        for name in data.labels() {
            let mut found = known.get(name.as_str()).copied();
            if found.is_none() {
                found = shortened.get(&labels::shortest(name)).copied();
            }
            if found.is_none() && labels::truth_value(name).is_some() {
                found = labels::find(&model.labels, name).map(|number| number as u32);
            }
            if let Some(number) = found {
                number_of.push(number);
            } else if model.task == Task::OneAgainstRest {
                number_of.push(0);
            } else {
                number_of.push(names.len() as u32);
                names.push(name);
            }
        }
        if number_of.is_empty() {
            return Err(Mismatch::NoLabels);
        }
        let is_known = |&number: &u32| (number as usize) < model.labels.len();
        if !number_of.iter().any(is_known) {
            return Err(Mismatch::OtherLabels {
                data: data.labels().to_vec(),
                model: model.labels.clone(),
            });
        }
        Ok(Self {
            names,
            number_of,
            task: model.task,
        })
    }

    /// Puts the true labels of `row` into `labels`. Returns false if the row has none to be scored
    /// against.
    #[inline]
    pub fn of(&self, row: Row<'_>, labels: &mut Vec<u32>) -> bool {
        labels.clear();
        labels.extend(
            row.labels
                .iter()
                .map(|&label| self.number_of[label as usize]),
        );
        if self.task == Task::OneAgainstRest {
            let is_positive = labels.contains(&1);
            labels.clear();
            labels.push(is_positive.into());
        }
        !labels.is_empty() || matches!(self.task, Task::Multilabel { .. })
    }
}
