//! Matches the labels of a data set to a model's.

use std::collections::HashMap;

use irsmd_data::{Dataset, Error, Result, Row};

use crate::{Description, Task};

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
    pub fn new(model: &'a Description, data: &'a Dataset) -> Result<Self> {
        let mut names: Vec<&str> = model.labels.iter().map(String::as_str).collect();
        let known: HashMap<&str, u32> = names.iter().copied().zip(0..).collect();
        let number = |name: &'a String| match known.get(name.as_str()) {
            Some(&number) => number,
            None if model.task == Task::OneAgainstRest => 0,
            None => {
                names.push(name);
                names.len() as u32 - 1
            }
        };
        let number_of: Vec<u32> = data.labels().iter().map(number).collect();
        if number_of.is_empty() {
            return Err(Error::Invalid(
                "the rows have no labels to score against; `irsmd predict` needs none".into(),
            ));
        }
        if number_of
            .iter()
            .all(|&number| number as usize >= model.labels.len())
        {
            let [theirs, ours] = [data.labels(), &model.labels].map(irsmd_data::labels::some_of);
            return Err(Error::Invalid(format!(
                "the data's labels ({theirs}) are not the model's ({ours}); spell them alike"
            )));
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
