//! The columns beside the text: those to learn from, and the one by which rows are held out.

use irsmd_core::wording::Setting;
use irsmd_core::{ColumnBlock, ColumnKind, Field, HeldOutBy};

use super::choose::{find_by_name, find_given};
use super::chosen::Chosen;
use super::column::{Column, all_shown};
use super::kinds::{KIND_NAMES, are_all_different, kind_of};
use crate::messages::Fault;
use crate::options::Options;

const ALL: &str = "all";

/// A column's name, and any kind that follows it after a colon.
pub(crate) fn name_and_kind(given: &str) -> (&str, Option<&str>) {
    match given.rsplit_once(':') {
        Some((name, kind)) if KIND_NAMES.contains(&kind) => (name, Some(kind)),
        _ => (given, None),
    }
}

impl Chosen {
    /// Takes the columns that the model has, or that the user names.
    pub(super) fn take_named_features(
        &mut self,
        columns: &[Column],
        options: &Options,
    ) -> Result<(), Fault> {
        if let Some((_, setting, given)) = options.split_column() {
            self.split = Some(find_given(columns, setting, name_and_kind(given).0)?);
        }
        for block in options.earlier_columns() {
            let missing = || Fault::MissingFeatureColumn {
                name: block.name.clone(),
                all: all_shown(columns),
            };
            self.features
                .push(find_by_name(columns, &block.name).ok_or_else(missing)?);
        }
        for given in options.feature_columns.iter().filter(|&given| given != ALL) {
            let place = find_given(columns, Setting::FeatureColumn, name_and_kind(given).0)?;
            if self.label_places().contains(&place) || Some(place) == self.split {
                return Err(Fault::TwoRoles(columns[place].name.clone()));
            }
            if !self.features.contains(&place) {
                if options.like.is_some() {
                    return Err(Fault::NewFeatureColumn(columns[place].name.clone()));
                }
                self.features.push(place);
            }
        }
        Ok(())
    }

    /// Finds the kinds of those columns, and under `all` takes the others that may say something.
    /// `sample_of` gives the first fields of a column.
    pub(crate) fn learn_kinds<'a>(
        &mut self,
        columns: &[Column],
        sample_of: impl Fn(usize) -> Vec<Field<'a>>,
        has_semicolons: bool,
        options: &Options,
    ) -> Result<(), Fault> {
        if let Some((place, (by, _, given))) = self.split.zip(options.split_column()) {
            let name = &columns[place].name;
            let kind = match by {
                HeldOutBy::Group => ColumnKind::Category,
                HeldOutBy::Time => kind_of(
                    name,
                    &sample_of(place),
                    name_and_kind(given).1,
                    has_semicolons,
                )?,
            };
            if by == HeldOutBy::Time
                && !matches!(kind, ColumnKind::Date { .. } | ColumnKind::Number { .. })
            {
                return Err(Fault::NoTimes(name.clone()));
            }
            self.split_block = Some((by, ColumnBlock::new(name.clone(), kind)));
        }
        if options.like.is_some() {
            self.blocks = options.earlier_columns().to_vec();
            return Ok(());
        }
        for &place in &self.features {
            let is_this = |given: &&String| {
                find_given(columns, Setting::FeatureColumn, name_and_kind(given).0)
                    .is_ok_and(|own| own == place)
            };
            let given = options
                .feature_columns
                .iter()
                .filter(is_this)
                .find_map(|given| name_and_kind(given).1);
            let name = &columns[place].name;
            self.blocks.push(ColumnBlock::new(
                name.clone(),
                kind_of(name, &sample_of(place), given, has_semicolons)?,
            ));
        }
        let takes_all = options.feature_columns.iter().any(|given| given == ALL);
        for place in self.free(columns) {
            let column = &columns[place];
            let is_same_throughout = column.is_constant() && column.cells.len() >= column.records;
            if column.cells.is_empty() || is_same_throughout || column.numbers_the_rows() {
                continue;
            }
            if !takes_all {
                self.unused.extend(
                    (options.feature_columns.is_empty() && !column.is_id()).then_some(place),
                );
                continue;
            }
            let sample = sample_of(place);
            let kind = kind_of(&column.name, &sample, None, has_semicolons)?;
            let is_id = match kind {
                ColumnKind::Date { .. } | ColumnKind::Vector(_) => false,
                ColumnKind::Number { .. } => column.is_id() && !column.names_a_time(),
                ColumnKind::Category => column.is_id() || are_all_different(&sample),
            };
            if !is_id {
                self.features.push(place);
                self.blocks
                    .push(ColumnBlock::new(column.name.clone(), kind));
            }
        }
        if self.texts.is_empty() && self.blocks.is_empty() {
            return Err(Fault::NoTextColumn(all_shown(columns)));
        }
        Ok(())
    }
}

/// Whether a cell is the name that the options give to a column beside the text.
pub(crate) fn names_feature(cell: &str, options: &Options) -> bool {
    let given = options
        .feature_columns
        .iter()
        .filter(|&given| given != ALL)
        .map(|given| name_and_kind(given).0);
    let mut names = given.chain(
        options
            .earlier_columns()
            .iter()
            .map(|block| block.name.as_str()),
    );
    !super::is_number(cell) && names.any(|name| super::same_name(name, cell))
}
