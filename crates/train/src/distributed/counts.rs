//! The first pass: each part counts its columns.
//!
//! An answer has these tables, each with a number for every column of the whole: the rows, the
//! squares, the squares times the rows' weights, and for each of some classes its rows. Then come
//! the entries that count as evidence, and each part's hold-out rows.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::part::{PartRows, Whole};

const TABLES_BEFORE_THE_CLASSES: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Counting {
    pub classes: Range<usize>,
}

/// The sum of the parts' answers.
pub(super) struct Counts<'a> {
    pub rows: &'a [f32],
    pub squares: &'a [f32],
    pub weighted_squares: &'a [f32],
    pub class_rows: &'a [f32],
    pub evidence_entries: f64,
    pub holdout_rows: &'a [f32],
}

impl Counting {
    fn tables_length(&self, whole: &Whole) -> usize {
        (TABLES_BEFORE_THE_CLASSES + self.classes.len()) * whole.columns
    }

    pub(super) fn answer_length(&self, whole: &Whole) -> usize {
        self.tables_length(whole) + 1 + whole.parts
    }

    pub(super) fn work(&self, part: &PartRows<'_>) -> Vec<f32> {
        let (data, columns) = (part.data, part.whole.columns);
        let own_columns = part.places.len();
        let held = part.held();
        let mut weighted_squares = vec![0.0; own_columns];
        let mut class_rows = vec![0u32; self.classes.len() * own_columns];
        let mut evidence_entries = 0;
        for (row, number) in data.iter().zip(0..) {
            for (column, value) in row.entries() {
                weighted_squares[column as usize] +=
                    f64::from(row.weight) * f64::from(value).powi(2);
            }
            // The labels of hold-out rows must not shape the map.
            if row.weight == 0.0 || held.contains(number) {
                continue;
            }
            evidence_entries += row.columns.len();
            let class = row.labels[0] as usize;
            if self.classes.contains(&class) {
                let counts = &mut class_rows[(class - self.classes.start) * own_columns..];
                for &column in row.columns {
                    counts[column as usize] += 1;
                }
            }
        }

        let mut answer = vec![0.0; self.answer_length(&part.whole)];
        let (tables, rest) = answer.split_at_mut(self.tables_length(&part.whole));
        for (own, &place) in part.places.iter().enumerate() {
            tables[place] = data.column_rows()[own] as f32;
            tables[columns + place] = data.column_norms()[own].powi(2);
            tables[2 * columns + place] =
                (weighted_squares[own] * part.whole.draws_per_weight) as f32;
        }
        let class_tables = tables.chunks_mut(columns).skip(TABLES_BEFORE_THE_CLASSES);
        for (class, table) in class_tables.enumerate() {
            for (&place, &count) in part.places.iter().zip(&class_rows[class * own_columns..]) {
                table[place] = count as f32;
            }
        }
        rest[0] = evidence_entries as f32;
        rest[1 + part.number] = held.rows(data).len() as f32;
        answer
    }

    pub(super) fn read<'a>(&self, sums: &'a [f32], whole: &Whole) -> Counts<'a> {
        let (tables, rest) = sums.split_at(self.tables_length(whole));
        let table = |number: usize| &tables[number * whole.columns..][..whole.columns];
        Counts {
            rows: table(0),
            squares: table(1),
            weighted_squares: table(2),
            class_rows: &tables[TABLES_BEFORE_THE_CLASSES * whole.columns..],
            evidence_entries: rest[0].into(),
            holdout_rows: &rest[1..],
        }
    }
}
