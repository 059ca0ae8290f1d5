//! Scores rows.

use crate::{Features, HugeTable, NO_COLUMN, OtherRecipe, Row};

use super::by_column::ByColumn;
use crate::{Classifier, LinearModel};

/// Weights laid out for the columns of some rows.
#[derive(Debug)]
pub struct WeightTable {
    intercepts: Vec<f64>,
    /// As [`LinearModel::units`].
    units: (f64, f64),
    arrangement: Arrangement,
}

/// With one weight in so many there, a dense table is faster than a sparse one, and at most twice
/// its size.
const DENSE_FROM: usize = 4;

/// Up to so many classifiers get [`Arrangement::Padded`].
const MOST_PADDED: usize = 32;

#[derive(Debug)]
enum Arrangement {
    /// A weight for each column.
    Single(HugeTable<f32>),
    /// For each column, a weight for each classifier.
    Dense(HugeTable<f32>),
    /// As `Dense`, padded to whole vectors, and summed in 32 bits. A compact model's weights have
    /// no more precision than that, and its texts have hundreds of terms.
    Padded {
        width: usize,
        weights: HugeTable<f32>,
    },
    ByColumn(ByColumn),
}

impl WeightTable {
    /// For rows that have the first so many `columns` of the classifiers.
    pub fn new(classifiers: &[Classifier], columns: usize) -> Self {
        let if_there = |column| {
            if (column as usize) < columns {
                column
            } else {
                NO_COLUMN
            }
        };
        Self::renumbered(classifiers, columns, false, if_there)
    }

    /// For rows that have the columns of `model`.
    pub fn for_model(model: &LinearModel) -> Self {
        Self::renumbered(
            &model.classifiers,
            model.features.names.len(),
            model.features.is_compact(),
            |column| column,
        )
        .in_units_of(model)
    }

    /// For rows with these `features`, whose columns are matched to the model's by name.
    pub fn for_features(model: &LinearModel, features: &Features) -> Result<Self, OtherRecipe> {
        if !features.fit(&model.features) {
            return Err(OtherRecipe);
        }
        let column_of = model.features.names.positions_in(&features.names);
        Ok(Self::renumbered(
            &model.classifiers,
            features.names.len(),
            model.features.is_compact(),
            |column| column_of[column as usize],
        )
        .in_units_of(model))
    }

    fn in_units_of(self, model: &LinearModel) -> Self {
        Self {
            units: model.units(),
            ..self
        }
    }

    fn renumbered(
        classifiers: &[Classifier],
        columns: usize,
        is_compact: bool,
        column_of: impl Fn(u32) -> u32,
    ) -> Self {
        let weights = Placement {
            classifiers,
            columns,
            column_of,
        };
        let nonzeros: usize = classifiers
            .iter()
            .map(|classifier| classifier.weights.len())
            .sum();
        let arrangement = if classifiers.len() == 1 {
            Arrangement::Single(weights.table(1))
        } else if is_compact && classifiers.len() <= MOST_PADDED {
            let width = classifiers.len().next_multiple_of(8);
            Arrangement::Padded {
                width,
                weights: weights.table(width),
            }
        } else if columns * classifiers.len() <= DENSE_FROM * nonzeros {
            Arrangement::Dense(weights.table(classifiers.len()))
        } else {
            Arrangement::ByColumn(ByColumn::new(classifiers, columns, weights.column_of))
        };
        Self {
            intercepts: classifiers
                .iter()
                .map(|classifier| classifier.intercept.into())
                .collect(),
            arrangement,
            units: (1.0, 0.0),
        }
    }

    /// Puts each classifier's score into `scores`.
    #[inline]
    pub fn score(&self, row: Row<'_>, scores: &mut Vec<f64>) {
        scores.clone_from(&self.intercepts);
        match &self.arrangement {
            Arrangement::Single(weights) => {
                let weights = &weights[..];
                scores[0] += row
                    .entries()
                    .map(|(column, value)| f64::from(weights[column as usize]) * f64::from(value))
                    .sum::<f64>();
                scores[0] = scores[0] * self.units.0 + self.units.1;
            }
            Arrangement::Dense(weights) => {
                let weights = &weights[..];
                for (column, value) in row.entries() {
                    let weights = &weights[column as usize * scores.len()..];
                    for (score, &weight) in scores.iter_mut().zip(weights) {
                        *score += f64::from(weight) * f64::from(value);
                    }
                }
            }
            Arrangement::Padded { width, weights } => match width {
                8 => add_padded::<8>(weights, row, scores),
                16 => add_padded::<16>(weights, row, scores),
                24 => add_padded::<24>(weights, row, scores),
                _ => add_padded::<32>(weights, row, scores),
            },
            Arrangement::ByColumn(weights) => weights.add(row, scores),
        }
    }
}

fn add_padded<const W: usize>(weights: &[f32], row: Row<'_>, scores: &mut [f64]) {
    let weights = weights.as_chunks::<W>().0;
    // A loop that only touches the weights has many of them on their way at once.
    let mut touched = 0;
    for &column in row.columns {
        let own = &weights[column as usize];
        touched ^= own[0].to_bits() ^ own[W - 1].to_bits();
    }
    std::hint::black_box(touched);

    let mut sums = [0.0; W];
    for (column, value) in row.entries() {
        for (sum, weight) in sums.iter_mut().zip(&weights[column as usize]) {
            *sum += weight * value;
        }
    }
    for (score, sum) in scores.iter_mut().zip(sums) {
        *score += f64::from(sum);
    }
}

/// The weights of some classifiers, on their way into a [`Arrangement`].
struct Placement<'a, F> {
    classifiers: &'a [Classifier],
    /// The number of columns that the rows have.
    columns: usize,
    /// From a classifier's column to the rows' column, or [`NO_COLUMN`].
    column_of: F,
}

impl<F: Fn(u32) -> u32> Placement<'_, F> {
    /// Gives `visit` the rows' column, the classifier and the value of each weight that the rows
    /// can meet.
    fn visit(&self, mut visit: impl FnMut(usize, usize, f32)) {
        for (number, classifier) in self.classifiers.iter().enumerate() {
            for (column, weight) in classifier.entries() {
                let column = (self.column_of)(column);
                if column != NO_COLUMN {
                    visit(column as usize, number, weight);
                }
            }
        }
    }

    fn table(&self, width: usize) -> HugeTable<f32> {
        let mut table = HugeTable::zeroed(self.columns * width);
        self.visit(|column, classifier, weight| table[column * width + classifier] = weight);
        table
    }
}
