//! What is to be learned from the labels of a data set.

use irsmd_data::{Dataset, labels};
use irsmd_model::Task;

use crate::{Error, Result, Settings};

pub(crate) struct Targets {
    pub task: Task,
    /// The model's labels.
    pub names: Vec<String>,
    /// For each classifier, the data's number of the label that it detects.
    pub detected: Vec<u32>,
}

impl Targets {
    pub(crate) fn of(data: &Dataset, settings: &Settings) -> Result<Self> {
        let name = |label: u32| data.labels()[label as usize].clone();
        let mut sorted = labels::sorted(data.labels());
        let multilabel = Task::Multilabel {
            at_least_one: data.unlabelled_rows() == 0,
        };
        if settings.multilabel && settings.positive.is_none() && !sorted.is_empty() {
            return Ok(Self {
                task: multilabel,
                names: sorted.iter().map(|&label| name(label)).collect(),
                detected: sorted,
            });
        }
        sorted.retain(|&label| data.label_rows()[label as usize] > 0);
        let is_in_every_row = |label: u32| data.label_rows()[label as usize] == data.rows() as u64;
        let one_class = |label| {
            Error::Data(format!(
                "every row has the label `{}`; training needs at least two classes",
                name(label)
            ))
        };

        let is_multilabel = data.multilabel_rows() > 0;
        match (&sorted[..], &settings.positive) {
            ([], _) => Err(Error::Data(
                "no row has a label; check the format, or for RCV1's files give --qrels".into(),
            )),
            (_, Some(wanted)) => {
                let wanted = labels::canonical(wanted);
                let Some(&label) = sorted.iter().find(|&&label| name(label) == wanted) else {
                    let known = labels::some_of(data.labels());
                    return Err(Error::Data(format!(
                        "no row has the label `{wanted}`; --positive takes one of {known}"
                    )));
                };
                if is_in_every_row(label) {
                    return Err(one_class(label));
                }
                let (task, rest) = match sorted[..] {
                    [first, second] if !is_multilabel => (
                        Task::TwoClasses,
                        name(if first == label { second } else { first }),
                    ),
                    _ => (Task::OneAgainstRest, format!("not-{wanted}")),
                };
                Ok(Self {
                    task,
                    names: vec![rest, name(label)],
                    detected: vec![label],
                })
            }
            (&[only], None) if is_in_every_row(only) => Err(one_class(only)),
            (&[only], None) => Err(Error::Data(format!(
                "the only label is `{0}`; to learn it against the rows without a label, give --positive {0}",
                name(only)
            ))),
            (&[negative, positive], None) if !is_multilabel => Ok(Self {
                task: Task::TwoClasses,
                names: vec![name(negative), name(positive)],
                detected: vec![positive],
            }),
            (_, None) => {
                let names: Vec<String> = sorted.iter().map(|&label| name(label)).collect();
                if !is_multilabel {
                    refuse_ids_and_measurements(
                        &names,
                        data.rows() - data.unlabelled_rows() as usize,
                    )?;
                }
                let task = if is_multilabel {
                    multilabel
                } else {
                    Task::Multiclass
                };
                Ok(Self {
                    task,
                    names,
                    detected: sorted,
                })
            }
        }
    }
}

fn refuse_ids_and_measurements(names: &[String], rows: usize) -> Result<()> {
    let fractions = names
        .iter()
        .filter(|name| {
            name.parse::<f64>()
                .is_ok_and(|number| number.fract() != 0.0)
        })
        .count();
    let nearly_all_distinct = names.len() >= 8 && 4 * names.len() > 3 * rows;
    if nearly_all_distinct || (fractions > 20 && 10 * names.len() > rows) {
        return Err(Error::Data(format!(
            "{rows} rows have {} distinct labels ({}), which look like ids or a regression target; irsmd learns \
             classes, so check which field is the label",
            names.len(),
            labels::some_of(names)
        )));
    }
    Ok(())
}

/// Whether a row without a label teaches nothing under `task`. If not, it is a negative row for
/// every label.
pub(crate) fn skips_unlabelled(task: Task) -> bool {
    matches!(task, Task::TwoClasses | Task::Multiclass)
}
