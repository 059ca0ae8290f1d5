//! Gives columns their roles: first as the user says, then as in the earlier table, and last by
//! their names and their cells.

use irsmd_data::ColumnChoice;
use irsmd_data::wording::Setting;

use super::column::{Column, words_in};
use super::names::{LABEL_NAMES, PLURAL_NAMES, is_among, is_number, names_text, same_name};
use crate::messages::{Fault, ShownChoice, ShownColumn};
use crate::options::Options;

/// Places among the columns.
#[derive(Debug, Default)]
pub(crate) struct Chosen {
    pub label: Option<usize>,
    pub texts: Vec<usize>,
    pub weight: Option<usize>,
}

pub(crate) fn choose(columns: &[Column], options: &Options) -> Result<Chosen, Fault> {
    let mut chosen = Chosen::as_given(columns, options)?;
    if let Some(earlier) = options.earlier_choice() {
        chosen.repeat(earlier, columns);
    }
    if chosen.label.is_none() {
        chosen.label = choose_label(
            columns,
            &chosen.free(columns),
            chosen.texts.is_empty(),
            options,
        )?;
    }
    if chosen.texts.is_empty() {
        chosen.texts = choose_texts(columns, &chosen.free(columns), options)?;
    }
    tracing::debug!(columns = columns.len(), ?chosen, "chose the columns");
    Ok(chosen)
}

fn find_by_name(columns: &[Column], name: &str) -> Option<usize> {
    let exact = columns.iter().position(|column| column.name == name);
    exact.or_else(|| {
        columns
            .iter()
            .position(|column| same_name(&column.name, name))
    })
}

/// The column that the user gave for `setting`, by its name or by its number from 1.
fn find_given(columns: &[Column], setting: Setting, name: &str) -> Result<usize, Fault> {
    if let Some(at) = find_by_name(columns, name) {
        return Ok(at);
    }
    if let Ok(number) = name.parse::<usize>()
        && (1..=columns.len()).contains(&number)
    {
        return Ok(number - 1);
    }
    Err(Fault::NoSuchColumn {
        setting,
        name: name.into(),
        all: all_shown(columns),
    })
}

/// Those `places` whose column meets the condition.
fn select(columns: &[Column], places: &[usize], holds: impl Fn(&Column) -> bool) -> Vec<usize> {
    places
        .iter()
        .copied()
        .filter(|&at| holds(&columns[at]))
        .collect()
}

fn choose_label(
    columns: &[Column],
    free: &[usize],
    text_is_open: bool,
    options: &Options,
) -> Result<Option<usize>, Fault> {
    let [surest, likely, possible] =
        LABEL_NAMES.map(|names| select(columns, free, |column| is_among(&column.name, names)));
    let known = select(columns, free, |column| column.has_known_labels(options));
    if options.labels_are_optional {
        return Ok([surest, known, likely].concat().first().copied());
    }
    let mut repeating = select(columns, free, |column| {
        column.is_categorical() && !names_text(&column.name, options)
    });
    // Short texts may repeat too, and one column must be left for them.
    if text_is_open && repeating.len() == free.len() && repeating.len() > 1 {
        repeating.retain(|&at| columns[at].mean(words_in) < 2.0);
    }
    for candidates in [surest, known, likely, repeating, possible] {
        match candidates[..] {
            [] => {}
            [only] => return Ok(Some(only)),
            _ => return Err(Fault::SeveralLabelColumns(shown(columns, &candidates))),
        }
    }

    // There are too few rows for any label to repeat.
    let size = |at: usize| (columns[at].mean(words_in), columns[at].mean(str::len));
    let is_short = |at: usize| columns[at].mean(words_in) <= 2.0;
    match select(columns, free, |column| !column.is_id())[..] {
        [only] if !text_is_open => Ok(Some(only)),
        [first, second] if text_is_open && (is_short(first) || is_short(second)) => {
            let shorter = if size(first) <= size(second) {
                first
            } else {
                second
            };
            Ok(Some(shorter))
        }
        _ => Err(Fault::NoLabelColumn(all_shown(columns))),
    }
}

fn choose_texts(
    columns: &[Column],
    free: &[usize],
    options: &Options,
) -> Result<Vec<usize>, Fault> {
    let is_named = |column: &Column| names_text(&column.name, options);
    let is_candidate = |column: &Column| {
        !column.is_id() && column.share(is_number) < 0.5 && !column.cells.is_empty()
    };
    let is_prose = |column: &Column, words| {
        is_candidate(column) && !column.is_categorical() && column.mean(words_in) >= words
    };
    let surest_first = [
        select(columns, free, |column| {
            is_named(column) || is_prose(column, 3.0)
        }),
        select(columns, free, |column| is_prose(column, 1.5)),
        select(columns, free, |column| {
            is_candidate(column) && column.mean(words_in) >= 1.5
        }),
        select(columns, free, is_candidate),
    ];
    for found in surest_first {
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Err(Fault::NoTextColumn(all_shown(columns)))
}

fn shown(columns: &[Column], places: &[usize]) -> Vec<ShownColumn> {
    places.iter().map(|&at| columns[at].shown()).collect()
}

fn all_shown(columns: &[Column]) -> Vec<ShownColumn> {
    columns.iter().map(Column::shown).collect()
}

impl Chosen {
    /// The columns that the user named.
    fn as_given(columns: &[Column], options: &Options) -> Result<Self, Fault> {
        let mut chosen = Self::default();
        if let Some(name) = &options.label_column {
            chosen.label = Some(find_given(columns, Setting::LabelColumn, name)?);
        }
        for name in &options.text_columns {
            chosen
                .texts
                .push(find_given(columns, Setting::TextColumn, name)?);
        }
        if let Some(name) = &options.weight_column {
            chosen.weight = Some(find_given(columns, Setting::WeightColumn, name)?);
        }
        if let Some(label) = chosen.label
            && chosen.texts.contains(&label)
        {
            return Err(Fault::LabelIsText);
        }
        Ok(chosen)
    }

    /// Fills the open roles as they were in an `earlier` table.
    fn repeat(&mut self, earlier: &ColumnChoice, columns: &[Column]) {
        // Numbers carry over only to a table of the same width.
        if earlier.width.is_some_and(|width| width != columns.len()) {
            return;
        }
        if self.texts.is_empty() {
            let all_found: Option<Vec<usize>> = earlier
                .texts
                .iter()
                .map(|name| find_by_name(columns, name))
                .collect();
            self.texts = all_found.unwrap_or_default();
        }
        if self.weight.is_none()
            && let Some(name) = &earlier.weight
        {
            self.weight = find_by_name(columns, name);
        }
        if self.label.is_none()
            && let Some(name) = &earlier.label
        {
            self.label = find_by_name(columns, name);
        }
    }

    /// The places that have no role yet.
    fn free(&self, columns: &[Column]) -> Vec<usize> {
        let has_role =
            |at| self.label == Some(at) || self.weight == Some(at) || self.texts.contains(&at);
        (0..columns.len()).filter(|&at| !has_role(at)).collect()
    }

    /// What was chosen, for the user.
    pub(crate) fn shown(&self, columns: &[Column]) -> ShownChoice {
        ShownChoice {
            label: shown(columns, self.label.as_slice()),
            texts: shown(columns, &self.texts),
            weight: shown(columns, self.weight.as_slice()),
        }
    }

    /// What was chosen, for later files.
    pub(crate) fn to_choice(
        &self,
        columns: &[Column],
        has_names: bool,
        label_separator: Option<char>,
    ) -> ColumnChoice {
        let name = |at: usize| columns[at].name.clone();
        ColumnChoice {
            label: self.label.map(name),
            texts: self.texts.iter().copied().map(name).collect(),
            weight: self.weight.map(name),
            width: (!has_names).then_some(columns.len()),
            label_separator,
        }
    }

    /// What stands between several labels in a cell: what the user says, or what a plural name and
    /// the cells show.
    pub(crate) fn label_separator(&self, columns: &[Column], options: &Options) -> Option<char> {
        let column = &columns[self.label?];
        if let Some(known) = options.known_label_separator() {
            return Some(known);
        }
        if !is_among(&column.name, PLURAL_NAMES) {
            return None;
        }
        let occurs = |mark: &char| column.cells.iter().any(|cell| cell.contains(*mark));
        ['|', ';', ','].into_iter().find(occurs)
    }
}
