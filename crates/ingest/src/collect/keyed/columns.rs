//! The first pass over a table's other columns: their quantiles, means and categories.

use foldhash::HashMap;
use irsmd_constants::TABLE;
use irsmd_core::container::checksum_of;
use irsmd_core::{ColumnBlock, ColumnKind, Observation, TermMap, Terms};

use crate::messages::Note;
use crate::options::Options;
use crate::records::block::Block;

/// A column's quantiles come from between so many numbers and twice as many.
const SAMPLED_NUMBERS: usize = 1 << 15;
/// Further categories of a column count as unseen.
const MAX_CATEGORIES: usize = 1 << 20;
/// So many rows show whether a column gives the label away.
const CHECKED_ROWS: usize = 20_000;

#[derive(Default)]
struct Summary {
    categories: TermMap,
    /// The numbers whose rows' hashes start with `halvings` zeros, with those hashes.
    numbers: Vec<(u64, f64)>,
    halvings: u32,
    /// For each item of a vector, its sum; and the sum of all squares.
    sums: Vec<f64>,
    squares: f64,
    items: usize,
    /// A value, its row's hash and its label's hash.
    beside_labels: Vec<(f64, u64, u64)>,
}

pub(super) struct ColumnSummaries {
    blocks: Vec<(ColumnBlock, Summary)>,
    /// Of the features that inputs have named already.
    named: TermMap,
    rows: u64,
}

impl ColumnSummaries {
    pub(super) fn new(blocks: &[ColumnBlock]) -> Self {
        Self {
            blocks: blocks
                .iter()
                .map(|block| (block.clone(), Summary::default()))
                .collect(),
            named: TermMap::default(),
            rows: 0,
        }
    }

    pub(super) fn add_feature(&mut self, name: &str) {
        self.named.insert(name);
    }

    pub(super) fn add(&mut self, block: &Block) {
        if self.blocks.is_empty() {
            return;
        }
        for row in block.rows() {
            self.rows += 1;
            let hash = checksum_of(&[&self.rows.to_le_bytes()]);
            let label = row
                .labels
                .first()
                .filter(|_| self.rows as usize <= CHECKED_ROWS);
            let label =
                label.map(|&label| checksum_of(&[block.label_names.terms().get(label).as_bytes()]));
            for (number, observation) in row.observations() {
                let (column, summary) = &mut self.blocks[number as usize];
                let value = summary.add(column.kind, observation, hash);
                summary
                    .beside_labels
                    .extend(value.zip(label).map(|(value, label)| (value, hash, label)));
            }
        }
    }

    /// The blocks, and the names of their features. Their points and scales are fitted if they `are_new`.
    pub(super) fn finish(mut self, are_new: bool, options: &Options) -> (Vec<ColumnBlock>, Terms) {
        let mut blocks = Vec::new();
        for (mut block, mut summary) in self.blocks {
            if are_new {
                summary.fit(&mut block, options.vector_norm.unwrap_or(TABLE.vector_norm));
                if summary.gives_label_away() {
                    options.note(Note::ColumnGivesLabelAway(&block.name));
                }
            }
            let categories = summary
                .categories
                .terms()
                .iter()
                .map(|value| block.category_feature(value));
            for name in block.fixed_features().into_iter().chain(categories) {
                self.named.insert(&name);
            }
            blocks.push(block);
        }
        (blocks, self.named.into_terms())
    }
}

impl Summary {
    /// Returns a number that sorts equal values together, unless it is an item of a vector.
    fn add(
        &mut self,
        kind: ColumnKind,
        observation: Observation<'_>,
        row_hash: u64,
    ) -> Option<f64> {
        match (kind, observation) {
            (_, Observation::Category(name)) => (self.categories.terms().len() < MAX_CATEGORIES)
                .then(|| self.categories.insert(name).into()),
            (ColumnKind::Vector(length), Observation::Number(item)) => {
                self.sums.resize(length as usize, 0.0);
                self.sums[self.items % length as usize] += item;
                self.squares += item * item;
                self.items += 1;
                None
            }
            (_, Observation::Number(number)) => {
                if row_hash.leading_zeros() >= self.halvings {
                    self.numbers.push((row_hash, number));
                }
                if self.numbers.len() == 2 * SAMPLED_NUMBERS {
                    self.halvings += 1;
                    self.numbers
                        .retain(|(hash, _)| hash.leading_zeros() >= self.halvings);
                }
                Some(number)
            }
        }
    }

    fn fit(&mut self, block: &mut ColumnBlock, vector_norm: f64) {
        block.scale = TABLE.column_value as f32;
        if let ColumnKind::Vector(length) = block.kind {
            self.sums.resize(length as usize, 0.0);
            let vectors = (self.items / (length as usize).max(1)).max(1) as f64;
            block.points = self
                .sums
                .iter()
                .map(|sum| (sum / vectors) as f32 as f64)
                .collect();
            let variance =
                self.squares / vectors - block.points.iter().map(|mean| mean * mean).sum::<f64>();
            let scale = (vector_norm / variance.sqrt()) as f32;
            block.scale = if scale.is_normal() { scale } else { 1.0 };
        } else if let Some(last) = self.numbers.len().checked_sub(1) {
            self.numbers
                .sort_unstable_by(|left, right| left.1.total_cmp(&right.1));
            let mut sorted: Vec<f64> = self.numbers.iter().map(|&(_, number)| number).collect();
            // The ends keep clear of the outermost values, which may be outliers.
            let (margin, points) = (
                (last as f64 * TABLE.outer_quantile) as usize,
                TABLE.quantiles as usize,
            );
            block.points = (0..points)
                .map(|point| sorted[margin + (last - 2 * margin) * point / (points - 1)])
                .collect();
            block.points.dedup();
            sorted.dedup();
            if sorted.len() <= points {
                block.points = sorted;
            } else if let [_] = block.points[..] {
                block.points = vec![sorted[0], sorted[sorted.len() - 1]];
            }
        }
    }

    /// Whether rows that are neighbours by their value nearly always agree in their label.
    fn gives_label_away(&mut self) -> bool {
        let rows = &mut self.beside_labels;
        rows.sort_unstable_by(|left, right| left.0.total_cmp(&right.0).then(left.1.cmp(&right.1)));
        let changes = rows
            .windows(2)
            .filter(|pair| pair[0].2 != pair[1].2)
            .count();
        let mut counts = HashMap::<u64, f64>::default();
        for &(.., label) in rows.iter() {
            *counts.entry(label).or_default() += 1.0;
        }
        let by_chance = rows.len() as f64
            - counts.values().map(|count| count * count).sum::<f64>() / rows.len() as f64;
        // Each label must begin somewhere.
        let needless = (changes + 1).saturating_sub(counts.len()) as f64;
        needless + 1.0 < TABLE.leak_share * (by_chance - counts.len() as f64)
    }
}
