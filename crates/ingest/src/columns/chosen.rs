//! The roles that columns were given, for the reader, for the user and for later files.

use irsmd_core::ColumnChoice;
use irsmd_core::{ColumnBlock, HeldOutBy};

use super::column::{Column, shown};
use super::names::{PLURAL_NAMES, is_among, last_key};
use crate::labels::LabelRule;
use crate::messages::ShownChoice;
use crate::options::Options;

/// Places among the columns.
#[derive(Debug, Default)]
pub(crate) struct Chosen {
    pub label: Option<usize>,
    /// In place of `label`: a column of 0 and 1 for each label.
    pub indicators: Vec<usize>,
    pub texts: Vec<usize>,
    pub weight: Option<usize>,
    /// The other columns to learn from, and the block of each.
    pub features: Vec<usize>,
    pub blocks: Vec<ColumnBlock>,
    /// The column by which rows are held out, and how it is read.
    pub split: Option<usize>,
    pub split_block: Option<(HeldOutBy, ColumnBlock)>,
    /// Columns that could be features, if the user named none.
    pub(super) unused: Vec<usize>,
    /// An annotator's verdict on the row's label.
    pub verdict: Option<usize>,
    pub rule: LabelRule,
    has_lists: bool,
    /// Whether some label cell says of each label in it that it does not apply.
    pub marks_zeros: bool,
    pub(super) texts_are_guessed: bool,
    /// Constant in the sample, but perhaps the label of a sorted file.
    pub(super) maybe_sorted: Vec<usize>,
}

/// Whether a verdict says that the row's label is not to be learned.
pub(crate) fn is_rejection(verdict: &str) -> bool {
    is_among(verdict, &["reject", "ignore"])
}

impl Chosen {
    /// The places that say what a row's labels are.
    pub(crate) fn label_places(&self) -> Vec<usize> {
        self.label.iter().chain(&self.indicators).copied().collect()
    }

    /// Learns from the `cells` of the label column, which has this `name`, how they hold labels.
    pub(crate) fn learn_rule(&mut self, name: &str, cells: &[String], options: &Options) {
        self.rule = LabelRule::of(cells, is_among(last_key(name), PLURAL_NAMES), options);
        self.has_lists = cells.iter().any(|cell| self.rule.unpacks(cell));
        self.marks_zeros = cells.iter().any(|cell| self.rule.denies_all(cell));
    }

    /// What was chosen, for the user.
    pub(crate) fn shown(&self, columns: &[Column]) -> ShownChoice {
        ShownChoice {
            label: shown(columns, &self.label_places()),
            texts: shown(columns, &self.texts),
            weight: shown(columns, self.weight.as_slice()),
            features: self
                .blocks
                .iter()
                .map(|block| (block.name.clone(), block.kind))
                .collect(),
            unused: shown(columns, &self.unused),
            lists: self.has_lists.then_some(self.rule.shape),
            label_separator: self.rule.separator,
            maybe_sorted: shown(columns, &self.maybe_sorted),
            texts_are_guessed: self.texts_are_guessed,
        }
    }

    /// What was chosen, for later files.
    pub(crate) fn to_choice(
        &self,
        columns: &[Column],
        has_names: bool,
        options: &Options,
    ) -> ColumnChoice {
        let name = |at: usize| columns[at].name.clone();
        ColumnChoice {
            label: self.label.map(name),
            texts: self.texts.iter().copied().map(name).collect(),
            weight: self.weight.map(name),
            width: (!has_names).then_some(columns.len()),
            label_separator: self.rule.separator,
            label_shape: self.rule.shape,
            indicators: self.indicators.iter().copied().map(name).collect(),
            separator: options.given_separator(),
            header: options.header,
            encoding: options.encoding.clone(),
        }
    }
}
