//! Row and class weights, as copies of the rows.
//!
//! A weight inside a step does not act as it should: an implicit step saturates, and an explicit
//! one overshoots. So a row of weight `w` is drawn `w` times as often, and each step has weight 1.

use std::ops::Range;

use irsmd_constants::TABLE;
use irsmd_core::{Row, labels};
use irsmd_data::Dataset;

use super::targets::{Targets, skips_unlabelled};
use crate::fault::{Fault, Result};
use crate::settings::ClassWeight;

/// Lays the rows end to end, each as long as its weight.
pub(crate) struct RowWeights {
    /// Where each row ends.
    ends: Vec<f64>,
    /// The draws in an epoch, which fall evenly along the rows.
    pub draws: u32,
    /// The rows that the data would have with its copies written out. The penalty goes by them.
    pub rows: f64,
    /// Whether all rows weigh the same, and so might as well have no weights.
    pub are_even: bool,
    by_class: ClassWeights,
}

/// The weight that counts as one row: `(Σ w^½ / Σ w^¼)⁴`. It scales with the weights, so only their
/// ratios matter, and neither tiny weights nor a few huge ones move it far.
#[derive(Default)]
struct TypicalWeight {
    square_roots: f64,
    fourth_roots: f64,
}

impl TypicalWeight {
    fn add(&mut self, weight: f64) {
        self.square_roots += weight.sqrt();
        self.fourth_roots += weight.sqrt().sqrt();
    }

    fn weight(&self) -> f64 {
        (self.square_roots / self.fourth_roots).powi(4)
    }
}

impl RowWeights {
    /// None if no row has a weight.
    pub(crate) fn of(
        data: &Dataset,
        targets: &Targets,
        class_weight: Option<&ClassWeight>,
    ) -> Result<Option<Self>> {
        if class_weight.is_none() && !data.has_weights() {
            return Ok(None);
        }
        let by_class = ClassWeights::new(data, targets, class_weight)?;
        let mut ends = Vec::with_capacity(data.rows());
        let mut total = 0.0;
        let mut typical = TypicalWeight::default();
        let mut first = None;
        let mut are_even = true;
        for row in data.iter() {
            let of_classes = by_class.of(row, targets);
            let weight = f64::from(row.weight) * of_classes;
            total += weight;
            ends.push(total);
            are_even &= weight == *first.get_or_insert(weight);
            // Weights by label are copies as they are given, so only the others need a unit.
            typical.add(if by_class.is_balanced || weight == 0.0 {
                weight
            } else {
                row.weight.into()
            });
        }
        if total == 0.0 {
            return Err(Fault::NoWeight);
        }
        let rows = (total / typical.weight() / by_class.unit())
            .round()
            .max(1.0);
        let most = (TABLE.most_draws_per_row * data.rows() as f64).max(TABLE.affordable_draws);
        Ok(Some(Self {
            ends,
            draws: rows.min(most) as u32,
            rows,
            are_even,
            by_class,
        }))
    }

    /// By the rows' own weights, at so many draws for a weight of 1. None if they have no weights.
    pub(crate) fn at_rate(data: &Dataset, draws_per_weight: f64) -> Option<Self> {
        if !data.has_weights() {
            return None;
        }
        let mut ends = Vec::with_capacity(data.rows());
        let mut total = 0.0;
        for row in data.iter() {
            total += f64::from(row.weight);
            ends.push(total);
        }
        let rows = (total * draws_per_weight).ceil();
        Some(Self {
            ends,
            draws: rows as u32,
            rows,
            are_even: false,
            by_class: ClassWeights::default(),
        })
    }

    /// What the classes of `row` multiply its weight by.
    pub(crate) fn of_classes(&self, row: Row<'_>, targets: &Targets) -> f64 {
        self.by_class.of(row, targets)
    }

    /// The row of a `draw`. Its `jitter` in `[0, 1)` differs between epochs, so that a weight of
    /// 1.5 gives one draw in some and two in others.
    #[inline]
    pub(crate) fn row(&self, draw: u32, jitter: f64) -> u32 {
        let place = (f64::from(draw) + jitter) * self.stride();
        let row = self.ends.partition_point(|&end| end <= place);
        row.min(self.ends.len() - 1) as u32
    }

    /// The rows on which these `draws` can fall.
    pub(crate) fn rows_of(&self, draws: Range<usize>) -> Range<usize> {
        self.row(draws.start as u32, 0.0) as usize..self.row(draws.end as u32, 0.0) as usize + 1
    }

    /// How often each row is drawn in an epoch.
    pub(crate) fn counts(&self) -> impl Iterator<Item = f64> {
        let starts = [0.0].into_iter().chain(self.ends.iter().copied());
        starts
            .zip(&self.ends)
            .map(|(start, end)| (end - start) / self.stride())
    }

    fn stride(&self) -> f64 {
        self.ends[self.ends.len() - 1] / f64::from(self.draws)
    }
}

#[derive(Default)]
struct ClassWeights {
    is_balanced: bool,
    /// By the numbers of [`Targets::for_each_class`].
    weights: Vec<f64>,
}

impl ClassWeights {
    fn new(data: &Dataset, targets: &Targets, given: Option<&ClassWeight>) -> Result<Self> {
        let mut weights = vec![1.0; targets.classes()];
        match given {
            None => {}
            Some(ClassWeight::Balanced) => {
                let mut masses = vec![0.0; targets.classes()];
                for row in data.iter() {
                    targets.for_each_class(row, |class| masses[class] += f64::from(row.weight));
                }
                for (weight, mass) in weights.iter_mut().zip(masses) {
                    *weight = if mass > 0.0 { 1.0 / mass } else { 0.0 };
                }
            }
            Some(ClassWeight::ByLabel(given)) => {
                for (label, weight) in given {
                    weights[class_named(label, &targets.names)?] = *weight;
                    if !(1e-9..=1e9).contains(weight) {
                        return Err(Fault::WeightOutOfRange {
                            label: label.clone(),
                            weight: *weight,
                        });
                    }
                }
            }
        }
        Ok(Self {
            is_balanced: given == Some(&ClassWeight::Balanced),
            weights,
        })
    }

    /// The weight by label that counts as one row: 1, unless all lie on one side of it.
    fn unit(&self) -> f64 {
        if self.is_balanced {
            return 1.0;
        }
        let least = self.weights.iter().copied().fold(f64::INFINITY, f64::min);
        let most = self.weights.iter().copied().fold(0.0, f64::max);
        1f64.clamp(least, most)
    }

    /// Of several labels, given weights multiply, and balancing goes by the rarest.
    fn of(&self, row: Row<'_>, targets: &Targets) -> f64 {
        if row.labels.is_empty() && skips_unlabelled(targets.task) {
            return 0.0;
        }
        let mut product = 1.0;
        let mut largest = 0.0;
        targets.for_each_class(row, |class| {
            product *= self.weights[class];
            largest = self.weights[class].max(largest);
        });
        if self.is_balanced {
            largest
        } else {
            product.clamp(1e-100, 1e100)
        }
    }
}

fn class_named(label: &str, names: &[String]) -> Result<usize> {
    let place = labels::find(names, label);
    place.ok_or_else(|| Fault::WeightOfUnknownLabel {
        label: label.into(),
        known: names.to_vec(),
    })
}
