//! What a model has learned, and where it fails.

use std::borrow::Cow;

use irsmd_data::{Dataset, NO_COLUMN, Renumbered, Result, Row};

use crate::{Metrics, Model, Scorer, Truth, prune};

/// A feature's name, with how much it speaks for a label.
pub type Evidence<'a> = (Cow<'a, str>, f32);

/// A row whose best label is wrong.
#[derive(Debug)]
pub struct Mistake<'a> {
    /// Counted from 0.
    pub row: usize,
    /// Its true labels.
    pub truth: Vec<&'a str>,
    /// The model's best label.
    pub predicted: &'a str,
    /// What the model gave that label.
    pub probability: f64,
    /// What spoke for it.
    pub evidence: Vec<Evidence<'a>>,
}

/// For the other crates of irsmd.
#[doc(hidden)]
impl Model {
    /// The classifier that decides `label`, and the sign of the scores that speak for it.
    fn side_of(&self, label: u32) -> (usize, f32) {
        if self.description.task.is_binary() {
            (0, 2.0 * label as f32 - 1.0)
        } else {
            (label as usize, 1.0)
        }
    }

    fn largest(
        &self,
        amounts: impl Iterator<Item = (u32, f32)>,
        count: usize,
    ) -> Vec<Evidence<'_>> {
        let mut amounts: Vec<_> = amounts.filter(|&(_, amount)| amount > 0.0).collect();
        amounts.sort_by(|left, right| right.1.total_cmp(&left.1));
        amounts
            .into_iter()
            .take(count)
            .map(|(column, amount)| (self.features.names.get(column), amount))
            .collect()
    }

    /// The `count` largest weights that speak for `label`.
    pub fn strongest(&self, label: u32, count: usize) -> Vec<Evidence<'_>> {
        let (classifier, sign) = self.side_of(label);
        self.largest(
            self.classifiers[classifier]
                .entries()
                .map(|(column, weight)| (column, sign * weight)),
            count,
        )
    }

    /// The `count` largest parts of the score of `row` that speak for `label`. The row has the
    /// model's columns.
    pub fn explain(&self, row: Row<'_>, label: u32, count: usize) -> Vec<Evidence<'_>> {
        let (classifier, sign) = self.side_of(label);
        let classifier = &self.classifiers[classifier];
        let part = |(column, value): (u32, f32)| {
            Some((
                column,
                sign * value
                    * classifier.weights[classifier.columns.binary_search(&column).ok()?],
            ))
        };
        self.largest(row.entries().filter_map(part), count)
    }

    /// The metrics at halving sizes, smallest first, by pruning alone. Weights are ranked by the
    /// columns of `data`.
    pub fn by_size(&self, data: &Dataset) -> Result<Vec<(usize, Metrics)>> {
        let column_of = self.features.names.positions_in(&data.features().names);
        let norms: Vec<f32> = column_of
            .iter()
            .map(|&column| {
                if column == NO_COLUMN {
                    0.0
                } else {
                    data.column_norms()[column as usize]
                }
            })
            .collect();
        let (mut pruned, mut points) = (self.clone(), Vec::new());
        while points.is_empty() || (pruned.nonzeros() >= 2 && points.len() < 12) {
            let size = if points.is_empty() {
                pruned.nonzeros()
            } else {
                pruned.nonzeros() / 2
            };
            prune::keep_largest(&mut pruned.classifiers, &norms, size);
            points.insert(0, (size, pruned.evaluate(data)?));
        }
        Ok(points)
    }

    /// Visits each row that can be scored, with its number, probabilities, best label and true
    /// labels.
    fn for_each_scored<'a>(
        &'a self,
        data: &'a Dataset,
        mut visit: impl FnMut(usize, &[f64], u32, &[u32]),
    ) -> Result<Truth<'a>> {
        let (scorer, truth) = (
            Scorer::for_data(self, data)?,
            Truth::new(&self.description, data)?,
        );
        let (mut scores, mut labels) = (Vec::new(), Vec::new());
        for (number, row) in data.iter().enumerate() {
            if truth.of(row, &mut labels) {
                scorer.score(row, &mut scores);
                let best = self.best(&scores);
                self.calibrate(&mut scores);
                visit(number, &scores, best, &labels);
            }
        }
        Ok(truth)
    }

    /// Recall and precision as the threshold falls: of the positive class, or of all labels
    /// together.
    pub fn precision_and_recall(&self, data: &Dataset) -> Result<Vec<(f64, f64)>> {
        /// Bins of the log-odds from −16 to 16.
        const BINS: usize = 320;
        let (mut bins, first_label) = (
            vec![[0.0; 2]; BINS],
            u32::from(self.description.task.is_binary()),
        );
        self.for_each_scored(data, |_, probabilities, _, truth| {
            for (probability, label) in probabilities.iter().zip(first_label..) {
                let bin = (((probability / (1.0 - probability)).ln() / 32.0 + 0.5) * BINS as f64)
                    as usize;
                bins[bin.min(BINS - 1)][usize::from(truth.contains(&label))] += 1.0;
            }
        })?;
        let (positives, mut wrong, mut right) = (
            bins.iter().map(|bin| bin[1]).sum::<f64>().max(1.0),
            0.0,
            0.0,
        );
        let point = |bin: &[f64; 2]| {
            (wrong, right) = (wrong + bin[0], right + bin[1]);
            (bin[1] > 0.0).then(|| (right / positives, right / (right + wrong)))
        };
        Ok(bins.iter().rev().filter_map(point).collect())
    }

    /// The rows whose best label is wrong, the most confident first. Only the first `explained` get
    /// their evidence.
    pub fn mistakes<'a>(&'a self, data: &'a Dataset, explained: usize) -> Result<Vec<Mistake<'a>>> {
        let mut wrong = Vec::new();
        let names = self
            .for_each_scored(data, |row, probabilities, best, truth| {
                if !truth.contains(&best) {
                    let (classifier, sign) = self.side_of(best);
                    wrong.push((
                        0.5 + f64::from(sign) * (probabilities[classifier] - 0.5),
                        row,
                        best,
                        truth.to_vec(),
                    ));
                }
            })?
            .names;
        wrong.sort_by(|left, right| right.0.total_cmp(&left.0));
        let (column_of, index, mut entries) = (
            data.features().names.positions_in(&self.features.names),
            data.index(),
            Renumbered::default(),
        );
        let mistake =
            |(rank, (probability, row, best, truth)): (usize, (f64, usize, u32, Vec<u32>))| {
                let explain = || {
                    entries.fill_from(index.row(row), &column_of);
                    self.explain(entries.row(&[], 1.0), best, 5)
                };
                let evidence = (rank < explained).then(explain).unwrap_or_default();
                Mistake {
                    row,
                    truth: truth.iter().map(|&label| names[label as usize]).collect(),
                    predicted: names[best as usize],
                    probability,
                    evidence,
                }
            };
        Ok(wrong.into_iter().enumerate().map(mistake).collect())
    }
}
