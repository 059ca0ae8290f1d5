//! The earlier model of incremental training, in the run's columns and labels.
//!
//! The run minimises `h(x − x_earlier)` in place of `h(x)`. Its solver holds only that difference, and
//! only in the data's columns. Those that the data lacks are numbered after them.

use std::collections::HashMap;

use irsmd_core::container::checksum_of;
use irsmd_core::{Classifier, Features, NO_COLUMN, Names};
use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

use super::history::ColumnHistory;
use super::holdout::HoldoutRows;
use super::targets::Targets;
use crate::fault::{Fault, Result};

/// The earlier model gives a label that it lacks this score, and so never the label.
const NEVER_SCORE: f32 = -1e4;

pub(crate) struct Prior<'a> {
    pub model: &'a Model,
    /// The data's columns, and then the model's others.
    pub features: Features,
    /// The rows behind the model.
    pub rows: f64,
    /// What those rows had in each of the `features`.
    pub history: ColumnHistory,
    /// The rows of the data that may be among them. None if that cannot be known.
    pub learned_rows: Option<HoldoutRows>,
    /// The mean of those rows, in the `features`.
    pub mean_row: Vec<f32>,
    /// By the label number of a lane. A new label has none.
    classifiers: HashMap<u32, Classifier>,
    of_a_new_label: Classifier,
}

impl<'a> Prior<'a> {
    pub(crate) fn new(model: &'a Model, data: &Dataset, targets: &Targets) -> Result<Self> {
        let (own, theirs) = (data.features(), model.features());
        if !own.are_made_like(theirs) {
            return Err(Fault::OtherRecipe);
        }
        let mut column_of = theirs.names.positions_in(&own.names);
        if !theirs.are_weighed_like(own, &column_of) {
            return Err(Fault::OtherRecipe);
        }

        let mut is_known = match &own.names {
            Names::Indices(indices) => {
                let is_seen = |&index| model.training.seen.contains(index);
                indices.iter().map(is_seen).collect()
            }
            Names::Terms(terms) => vec![false; terms.len()],
        };
        let mut others = Vec::new();
        for (column, their_column) in column_of.iter_mut().zip(0..) {
            if *column == NO_COLUMN {
                *column = (own.names.len() + others.len()) as u32;
                others.push(their_column);
            } else {
                is_known[*column as usize] = true;
            }
        }
        let mut features = own.clone();
        features.names.extend_from(&theirs.names, &others);

        let history = ColumnHistory::new(model, data, &column_of, is_known);
        Ok(Self {
            model,
            rows: model.training.rows,
            mean_row: history.mean_row(data),
            history,
            learned_rows: learned_rows(model, data),
            features,
            classifiers: by_label(model, targets, &column_of),
            of_a_new_label: Classifier {
                intercept: NEVER_SCORE,
                ..Classifier::default()
            },
        })
    }

    /// The model's classifier for the label with this number, if it has one.
    pub(crate) fn known(&self, label: u32) -> Option<&Classifier> {
        self.classifiers.get(&label)
    }

    pub(crate) fn of(&self, lane: &Lane) -> &Classifier {
        self.known(lane.label).unwrap_or(&self.of_a_new_label)
    }

    /// Classifiers for the `lanes` that answer as the model does.
    pub(crate) fn classifiers(&self, lanes: &[Lane]) -> Vec<Classifier> {
        lanes.iter().map(|lane| self.of(lane).clone()).collect()
    }

    /// Tells this model from another.
    pub(crate) fn fingerprint(model: &Model) -> u64 {
        let mut bytes = Vec::new();
        for classifier in &model.classifiers {
            let numbers = classifier.weights.iter().chain([&classifier.intercept]);
            bytes.extend(numbers.flat_map(|number| number.to_le_bytes()));
        }
        checksum_of(&[&bytes])
    }
}

fn learned_rows(model: &Model, data: &Dataset) -> Option<HoldoutRows> {
    if model.training.rows == 0.0 {
        return Some(HoldoutRows::default());
    }
    let filter = model.training.learned_rows.as_ref()?;
    let fingerprints = data.row_fingerprints()?;
    let may_be_learned = |&row: &usize| filter.may_contain(fingerprints[row]);
    Some(HoldoutRows::with((0..data.rows()).filter(may_be_learned)))
}

fn by_label(model: &Model, targets: &Targets, column_of: &[u32]) -> HashMap<u32, Classifier> {
    let renumbered = |classifier: &Classifier, sign: f32| {
        let entry = |(column, weight): (u32, f32)| (column_of[column as usize], sign * weight);
        let mut entries: Vec<(u32, f32)> = classifier.entries().map(entry).collect();
        entries.sort_unstable_by_key(|&(column, _)| column);
        let (columns, weights) = entries.into_iter().unzip();
        Classifier {
            columns,
            weights,
            intercept: sign * classifier.intercept,
            threshold: classifier.threshold,
        }
    };
    if targets.task.is_binary() {
        let only = renumbered(&model.classifiers[0], 1.0);
        return HashMap::from([(targets.detected[0], only)]);
    }
    let places: HashMap<&String, u32> = model.labels().iter().zip(0..).collect();
    let of_label = |(name, &label): (&String, &u32)| {
        // Once two classes get a third, the first needs a classifier of its own.
        let (number, sign) = model.side_of(*places.get(name)?);
        Some((label, renumbered(&model.classifiers[number], sign)))
    };
    let labels = targets.names.par_iter().zip(&targets.detected);
    labels.filter_map(of_label).collect()
}
