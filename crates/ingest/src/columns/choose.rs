//! Gives columns their roles: first as the user says, then as in the earlier table, and last by
//! their names and their cells.

use irsmd_core::ColumnChoice;
use irsmd_core::wording::Setting;

use super::chosen::Chosen;
use super::column::{Column, all_shown};
use super::guess;
use super::names::same_name;
use crate::messages::Fault;
use crate::options::Options;

pub(crate) fn choose(columns: &[Column], options: &Options) -> Result<Chosen, Fault> {
    let mut chosen = Chosen::as_given(columns, options)?;
    if let Some(earlier) = options.earlier_choice() {
        chosen.repeat(earlier, columns);
    }
    chosen.take_named_features(columns, options)?;
    let mut free = chosen.free(columns);
    let verdict = free.iter().copied().find(|&at| columns[at].is_verdict());
    if chosen.label_places().is_empty() && !options.labels_are_in_paths {
        let text_is_open = chosen.texts.is_empty() && chosen.features.is_empty();
        let labels = guess::labels(columns, &free, text_is_open, options);
        free.retain(|&at| Some(at) != verdict);
        // A verdict is the label only where no other column is.
        let labels = match (labels, verdict) {
            (Err(_), Some(_)) => guess::labels(columns, &free, text_is_open, options),
            (labels, _) => labels,
        };
        chosen.set_labels(labels?);
        chosen.maybe_sorted =
            guess::maybe_sorted(columns, &chosen.free(columns), chosen.label, options);
    }
    if verdict != chosen.label && !options.has_version_1_labels() {
        chosen.verdict = verdict;
    }
    let needs_no_text = options
        .earlier_choice()
        .is_some_and(|earlier| earlier.texts.is_empty())
        && options.has_feature_columns();
    if chosen.texts.is_empty() && !needs_no_text {
        chosen.texts = guess::texts(columns, &chosen.free(columns), options)?;
        chosen.texts_are_guessed = chosen.texts.len() > 1 && options.like.is_none();
    }
    tracing::debug!(columns = columns.len(), ?chosen, "chose the columns");
    Ok(chosen)
}

pub(super) fn find_by_name(columns: &[Column], name: &str) -> Option<usize> {
    let exact = columns.iter().position(|column| column.name == name);
    exact.or_else(|| {
        columns
            .iter()
            .position(|column| same_name(&column.name, name))
    })
}

/// The column that the user gave for `setting`, by its name or by its number from 1.
pub(super) fn find_given(columns: &[Column], setting: Setting, name: &str) -> Result<usize, Fault> {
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

fn find_all(columns: &[Column], names: &[String]) -> Vec<usize> {
    let found: Option<Vec<usize>> = names
        .iter()
        .map(|name| find_by_name(columns, name))
        .collect();
    found.unwrap_or_default()
}

impl Chosen {
    /// The columns that the user named.
    fn as_given(columns: &[Column], options: &Options) -> Result<Self, Fault> {
        let mut chosen = Self::default();
        if let Some(name) = &options.label_column {
            let names = match find_by_name(columns, name) {
                Some(_) => vec![name.as_str()],
                None => name.split(',').collect(),
            };
            let find = |name| find_given(columns, Setting::LabelColumn, name);
            chosen.set_labels(names.into_iter().map(find).collect::<Result<_, _>>()?);
        }
        for name in &options.text_columns {
            chosen
                .texts
                .push(find_given(columns, Setting::TextColumn, name)?);
        }
        if let Some(name) = &options.weight_column {
            chosen.weight = Some(find_given(columns, Setting::WeightColumn, name)?);
        }
        if chosen
            .label_places()
            .iter()
            .any(|at| chosen.texts.contains(at))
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
            self.texts = find_all(columns, &earlier.texts);
        }
        if self.weight.is_none()
            && let Some(name) = &earlier.weight
        {
            self.weight = find_by_name(columns, name);
        }
        if self.label_places().is_empty() {
            self.label = earlier
                .label
                .as_ref()
                .and_then(|name| find_by_name(columns, name));
            self.indicators = find_all(columns, &earlier.indicators);
        }
    }

    /// The places that have no role yet.
    pub(super) fn free(&self, columns: &[Column]) -> Vec<usize> {
        let mut taken = self.label_places();
        taken.extend(&self.texts);
        taken.extend(self.weight);
        taken.extend(&self.features);
        taken.extend(self.split);
        taken.extend(self.verdict);
        (0..columns.len())
            .filter(|at| !taken.contains(at))
            .collect()
    }

    fn set_labels(&mut self, places: Vec<usize>) {
        match places[..] {
            [only] => self.label = Some(only),
            _ => self.indicators = places,
        }
    }
}
