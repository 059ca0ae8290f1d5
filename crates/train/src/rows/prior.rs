//! The earlier model of incremental training, in the run's columns and labels.
//!
//! The run minimises `h(x − x_earlier)` in place of `h(x)`. Its solver holds only that difference, and
//! only in the data's columns. Those that the data lacks are numbered after them.

use std::collections::HashMap;

use irsmd_constants::TABLE;
use irsmd_core::container::checksum_of;
use irsmd_core::{Classifier, Features, NO_COLUMN, Names};
use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_solver::lazy::Lane;
use rayon::prelude::*;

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
    /// For each of the data's columns, whether those rows had it.
    is_known: Vec<bool>,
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

        Ok(Self {
            model,
            features,
            rows: model.training.rows,
            is_known,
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

    /// For each column of the `data`, about how many of the earlier rows had it. A model does not
    /// record that, so it goes by the new rows.
    pub(crate) fn column_rows(&self, data: &Dataset) -> Vec<f32> {
        let ratio = (self.rows / data.rows() as f64) as f32;
        let estimate = |(&rows, &is_known): (&u32, &bool)| {
            let surely_seen = (rows as f32 - TABLE.count_discount as f32).max(0.0);
            f32::from(is_known) * (1.0 + ratio * surely_seen)
        };
        let columns = data.column_rows().iter().zip(&self.is_known);
        columns.map(estimate).collect()
    }

    /// The norms by which weights are ranked, for all of the `features`; from the `own` ones of the
    /// `data`. A known column counts for one more row, so that one which the data lacks counts too.
    pub(crate) fn norms(&self, own: &[f32], data: &Dataset) -> Vec<f32> {
        let mut norms = Vec::with_capacity(self.features.names.len());
        let (mut sizes, mut occurring) = (0.0, 0.0);
        for (&norm, &rows) in own.iter().zip(data.column_rows()) {
            if rows > 0 {
                sizes += f64::from(norm) / f64::from(rows).sqrt();
                occurring += 1.0;
            }
        }
        let typical_size = (sizes / occurring) as f32;
        for ((&norm, &rows), &is_known) in own.iter().zip(data.column_rows()).zip(&self.is_known) {
            norms.push(match rows {
                0 => typical_size,
                _ => norm * (1.0 + f32::from(is_known) / rows as f32).sqrt(),
            });
        }
        norms.resize(self.features.names.len(), typical_size);
        norms
    }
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
