//! Scores rows.

use irsmd_data::{Dataset, Error, NO_COLUMN, Result, Row};

use crate::{Classifier, Model};

/// Weights laid out for the columns of some rows.
#[derive(Debug)]
pub struct Scorer {
    intercepts: Vec<f64>,
    layout: Layout,
}

/// With one weight in so many there, a dense table is faster than a sparse one, and at most twice
/// its size.
const DENSE_FROM: usize = 4;

#[derive(Debug)]
enum Layout {
    /// A weight for each column.
    Single(Vec<f32>),
    /// For each column, a weight for each classifier.
    Dense(Vec<f32>),
    /// Column `j` has the classifiers and weights `entries[starts[j]..starts[j + 1]]`.
    ByColumn {
        starts: Vec<usize>,
        entries: Vec<(u32, f32)>,
    },
}

impl Scorer {
    /// For rows that have the same `columns` as the classifiers.
    pub fn new(classifiers: &[Classifier], columns: usize) -> Self {
        Self::renumbered(classifiers, columns, |column| column)
    }

    /// For the rows of `data`, whose columns are matched to the model's by name.
    pub fn for_data(model: &Model, data: &Dataset) -> Result<Self> {
        if !data.features().fit(&model.features) {
            return Err(Error::Invalid(irsmd_data::OTHER_RECIPE.into()));
        }
        let column_of = model.features.names.positions_in(&data.features().names);
        Ok(Self::renumbered(
            &model.classifiers,
            data.features().names.len(),
            |column| column_of[column as usize],
        ))
    }

    fn renumbered(
        classifiers: &[Classifier],
        columns: usize,
        column_of: impl Fn(u32) -> u32,
    ) -> Self {
        let each_weight = |visit: &mut dyn FnMut(usize, u32, f32)| {
            for (classifier, number) in classifiers.iter().zip(0..) {
                let entries = classifier
                    .entries()
                    .map(|(column, weight)| (column_of(column), weight));
                entries
                    .filter(|&(column, _)| column != NO_COLUMN)
                    .for_each(|(column, weight)| visit(column as usize, number, weight));
            }
        };
        let count = classifiers.len();
        let table = || {
            let mut weights = vec![0.0; columns * count];
            each_weight(&mut |column, classifier, weight| {
                weights[column * count + classifier as usize] = weight
            });
            weights
        };
        let weights: usize = classifiers
            .iter()
            .map(|classifier| classifier.weights.len())
            .sum();
        let layout = if count == 1 {
            Layout::Single(table())
        } else if columns * count <= DENSE_FROM * weights {
            Layout::Dense(table())
        } else {
            // A counting sort. Each column's cursor starts one place on, and ends as the start of
            // the next column.
            let mut starts = vec![0; columns + 2];
            each_weight(&mut |column, _, _| starts[column + 2] += 1);
            (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
            let mut entries = vec![(0, 0.0); starts[columns + 1]];
            each_weight(&mut |column, classifier, weight| {
                entries[starts[column + 1]] = (classifier, weight);
                starts[column + 1] += 1;
            });
            Layout::ByColumn { starts, entries }
        };
        Self {
            intercepts: classifiers
                .iter()
                .map(|classifier| classifier.intercept.into())
                .collect(),
            layout,
        }
    }

    /// Puts each classifier's score into `scores`.
    #[inline]
    pub fn score(&self, row: Row<'_>, scores: &mut Vec<f64>) {
        scores.clone_from(&self.intercepts);
        match &self.layout {
            Layout::Single(weights) => {
                scores[0] += row
                    .entries()
                    .map(|(column, value)| f64::from(weights[column as usize]) * f64::from(value))
                    .sum::<f64>();
            }
            Layout::Dense(weights) => {
                for (column, value) in row.entries() {
                    let weights = &weights[column as usize * scores.len()..];
                    for (score, &weight) in scores.iter_mut().zip(weights) {
                        *score += f64::from(weight) * f64::from(value);
                    }
                }
            }
            Layout::ByColumn { starts, entries } => {
                for (column, value) in row.entries() {
                    for &(classifier, weight) in
                        &entries[starts[column as usize]..starts[column as usize + 1]]
                    {
                        scores[classifier as usize] += f64::from(weight) * f64::from(value);
                    }
                }
            }
        }
    }
}
