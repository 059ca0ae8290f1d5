//! The last pass: the parts score the rows that stayed out of training.
//!
//! The answer has a line for each row: each classifier's score, and last the row's class. Each part
//! fills only its own lines, so the sum has the rows of all parts.

use irsmd_core::{Classifier, Renumbered, WeightTable};
use irsmd_solver::lazy::Lane;
use serde::{Deserialize, Serialize};

use super::part::PartRows;
use crate::rows::Answers;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Scoring {
    /// The weights and the intercept of each classifier, for the rows as they are.
    classifiers: Vec<(Vec<(u32, f32)>, f32)>,
    /// Where the rows of each part start, and then their number.
    starts: Vec<usize>,
}

impl Scoring {
    /// For parts with so many `holdout_rows` each.
    pub(super) fn new(classifiers: &[Classifier], holdout_rows: &[usize]) -> Self {
        let mut starts = vec![0];
        for (part, rows) in holdout_rows.iter().enumerate() {
            starts.push(starts[part] + rows);
        }
        let plain = |own: &Classifier| (own.entries().collect(), own.intercept);
        Self {
            classifiers: classifiers.iter().map(plain).collect(),
            starts,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn answer_length(&self) -> usize {
        (self.classifiers.len() + 1) * self.rows()
    }

    pub(super) fn work(&self, part: &PartRows<'_>) -> Vec<f32> {
        let stored = |(entries, intercept): &(Vec<(u32, f32)>, f32)| {
            let (columns, weights) = entries.iter().copied().unzip();
            Classifier {
                columns,
                weights,
                intercept: *intercept,
                threshold: 0.0,
            }
        };
        let classifiers: Vec<Classifier> = self.classifiers.iter().map(stored).collect();
        let table = WeightTable::new(&classifiers, part.whole.columns);
        let places: Vec<u32> = part.places.iter().map(|&place| place as u32).collect();

        let mut answer = vec![0.0; self.answer_length()];
        let lines = answer
            .chunks_mut(classifiers.len() + 1)
            .skip(self.starts[part.number]);
        let mut in_the_whole = Renumbered::default();
        let mut scores = Vec::new();
        for (line, row) in lines.zip(part.held().rows(part.data)) {
            in_the_whole.fill_from(row, &places);
            table.score(in_the_whole.row(&[], 1.0), &mut scores);
            scores.push(row.labels[0].into());
            for (place, &number) in line.iter_mut().zip(&scores) {
                *place = number as f32;
            }
        }
        answer
    }

    /// From the sum of the parts' answers.
    pub(super) fn read(&self, sums: &[f32], lanes: &[Lane]) -> Answers {
        let mut answers = Answers {
            targets: Vec::new(),
            classifiers: lanes.len(),
            scores: Vec::new(),
            truths: Vec::new(),
            weights: vec![1.0; self.rows()],
        };
        for line in sums.chunks(lanes.len() + 1) {
            let class = line[lanes.len()] as u32;
            answers.scores.extend(&line[..lanes.len()]);
            answers
                .truths
                .extend(lanes.iter().map(|lane| lane.label == class));
        }
        answers
    }
}
