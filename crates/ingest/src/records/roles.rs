//! Makes a row of a typed record, alike for every format whose records have fields.

use crate::labels::soft_labels;
use irsmd_core::TableFacts;
use irsmd_core::container::checksum_of;
use irsmd_core::{HeldOutBy, Observation};
use std::borrow::Cow;

use irsmd_core::{ColumnChoice, Field, Member, field_at};

use super::block::Block;
use super::cells::{add_indicated, is_missing_value, parse_weight};
use crate::columns::{Chosen, Column, is_rejection};
use crate::messages::{Fault, Oddity};
use crate::options::Options;

/// What each column is for.
#[derive(Default)]
pub(crate) struct Roles {
    pub chosen: Chosen,
    /// The same choice by name, for later files.
    pub choice: ColumnChoice,
    pub facts: TableFacts,
    /// Whether a label such as `NA` is missing, and not a class.
    pub na_is_missing: bool,
    /// Of all columns.
    names: Vec<String>,
    labels_are_optional: bool,
    is_for_training: bool,
}

impl Roles {
    pub(super) fn new(
        chosen: Chosen,
        columns: &[Column],
        has_names: bool,
        options: &Options,
    ) -> Self {
        let mut facts = TableFacts::default();
        facts.held_out_by = chosen
            .split_block
            .as_ref()
            .map(|(by, column)| (*by, column.name.clone()));
        facts.has_negative_rows = chosen.marks_zeros || !chosen.indicators.is_empty();
        Self {
            facts,
            choice: chosen.to_choice(columns, has_names, options),
            chosen,
            na_is_missing: false,
            names: columns.iter().map(|column| column.name.clone()).collect(),
            labels_are_optional: options.labels_are_optional,
            is_for_training: options.is_for_training(),
        }
    }

    /// Whether an annotator has rejected the label of a record, whose fields `field` gives by place.
    pub(super) fn is_rejected<'r>(&self, field: impl Fn(usize) -> Cow<'r, Field<'r>>) -> bool {
        let is_rejected = |place| {
            field(place)
                .as_text()
                .is_some_and(|verdict| is_rejection(&verdict))
        };
        !self.labels_are_optional && self.chosen.verdict.is_some_and(is_rejected)
    }

    /// Adds the row of a record, whose fields `field` gives by place.
    pub(super) fn add_row<'r>(
        &self,
        field: impl Fn(usize) -> Cow<'r, Field<'r>>,
        block: &mut Block,
    ) -> Result<Option<Oddity>, Fault> {
        if self.labels_are_optional {
            self.end_row(&field, 1.0, block)?;
            return Ok(None);
        }
        let weight = match self
            .chosen
            .weight
            .map(&field)
            .as_deref()
            .and_then(Field::as_text)
        {
            Some(cell) => parse_weight(&cell)?,
            None => 1.0,
        };
        let mut oddity = None;
        if let Some(label) = self.chosen.label.map(&field) {
            if let Some(shares) = soft_labels(&label) {
                self.add_soft_rows(shares, &field, weight, block)?;
                return Ok(None);
            } else if self.na_is_missing
                && matches!(&*label, Field::Text(cell) if is_missing_value(cell))
            {
                oddity = Some(Oddity::MissingLabel);
            } else {
                self.chosen
                    .rule
                    .read_field(&label, &mut |name| block.add_label(name))?;
            }
        }
        for &place in &self.chosen.indicators {
            add_indicated(&self.names[place], &field(place), block)?;
        }
        self.end_row(&field, weight, block)?;
        Ok(oddity)
    }

    /// For training, a copy of the row for each label, weighed by its probability. The loss is then the
    /// expected one. A test row has just the likeliest label.
    fn add_soft_rows<'r>(
        &self,
        mut shares: Vec<(String, f32)>,
        field: &impl Fn(usize) -> Cow<'r, Field<'r>>,
        weight: f32,
        block: &mut Block,
    ) -> Result<(), Fault> {
        if !self.is_for_training {
            shares.sort_by(|left, right| right.1.total_cmp(&left.1));
            shares = vec![(shares.swap_remove(0).0, 1.0)];
        }
        let records = block.records;
        for (label, share) in shares {
            block.add_label(&label)?;
            // The copies are one record.
            block.records = records;
            self.end_row(field, weight * share, block)?;
        }
        Ok(())
    }

    /// Gives the open row what its features are made of.
    fn end_row<'r>(
        &self,
        field: &impl Fn(usize) -> Cow<'r, Field<'r>>,
        weight: f32,
        block: &mut Block,
    ) -> Result<(), Fault> {
        for &place in &self.chosen.texts {
            field(place).for_each_text(&mut |text| block.add_text(text));
        }
        for ((&place, column), number) in self
            .chosen
            .features
            .iter()
            .zip(&self.chosen.blocks)
            .zip(0..)
        {
            column
                .observe(&field(place), &mut |observation| {
                    block.observations.push(number, observation)
                })
                .map_err(Fault::WrongField)?;
        }
        if let Some((place, (by, column))) = self.chosen.split.zip(self.chosen.split_block.as_ref())
        {
            let mut value = None;
            let mut take = |observation: Observation<'_>| {
                value = Some(match observation {
                    Observation::Number(time) => -time,
                    Observation::Category(group) => (checksum_of(&[group.as_bytes()]) >> 12) as f64,
                })
            };
            column
                .observe(&field(place), &mut take)
                .map_err(Fault::WrongField)?;
            // The rows without a group are one more, which is held out last.
            let value = value.or((*by == HeldOutBy::Group).then_some(f64::MAX));
            block
                .split_values
                .push(value.ok_or_else(|| Fault::NoSplitValue(column.name.clone()))?);
        }
        block.end_row(weight);
        Ok(())
    }

    /// Adds the row of a record whose fields have names, unless it is rejected.
    pub(super) fn add_named(
        &self,
        record: &[Member<'_>],
        block: &mut Block,
    ) -> Result<Option<Oddity>, Fault> {
        let field = |place: usize| field_at(record, &self.names[place]).unwrap_or_default();
        if self.is_rejected(field) {
            block.records += 1;
            return Ok(Some(Oddity::Rejected));
        }
        self.add_row(field, block)
    }

    /// The columns that a row is made of.
    pub(crate) fn needed_columns(&self) -> Vec<&String> {
        let chosen = &self.chosen;
        let mut places = [&chosen.texts[..], &chosen.features, chosen.split.as_slice()].concat();
        if !self.labels_are_optional {
            places.extend(chosen.label_places().into_iter().chain(chosen.weight));
        }
        places.into_iter().map(|place| &self.names[place]).collect()
    }

    /// Whether a record has any of the texts' names, or needs none.
    pub(super) fn finds_text(&self, record: &[Member<'_>]) -> bool {
        self.choice.texts.is_empty()
            || self
                .choice
                .texts
                .iter()
                .any(|name| field_at(record, name).is_some())
    }
}
