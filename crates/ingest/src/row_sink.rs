//! Writes rows whose labels still have an input's own numbers and spellings.

use std::collections::BTreeMap;
use std::path::Path;

use irsmd_data::{Dataset, DatasetWriter, Features, MAX_LABELS, Row, TermMap, labels};
use unicode_normalization::UnicodeNormalization;

use crate::error::quoted;
use crate::{Error, Options, Result};

pub(crate) struct RowSink<'a> {
    writer: DatasetWriter,
    options: &'a Options,
    names: TermMap,
    /// The number in `names` of each label of the current block.
    number_of: Vec<u32>,
    /// The number of [`Options::positive`], once it has come.
    positive: Option<u32>,
    row_labels: Vec<u32>,
}

impl<'a> RowSink<'a> {
    pub(crate) fn new(writer: DatasetWriter, options: &'a Options) -> Self {
        Self {
            writer,
            options,
            names: TermMap::default(),
            number_of: Vec::new(),
            positive: None,
            row_labels: Vec::new(),
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.writer.rows()
    }

    /// Names the label numbers of the rows that follow.
    pub(crate) fn use_labels<'n>(
        &mut self,
        input: &Path,
        spellings: impl Iterator<Item = &'n str>,
    ) -> Result<()> {
        self.number_of.clear();
        self.number_of
            .extend(spellings.map(|spelling| self.names.insert(&labels::canonical(spelling))));
        self.positive = self
            .options
            .positive
            .as_ref()
            .and_then(|label| self.names.get(&labels::canonical(label)));
        if self.names.terms().len() > MAX_LABELS {
            let problem = format!(
                "more than the limit of {MAX_LABELS} distinct labels; they look like ids or a regression target, and \
                 irsmd learns classes"
            );
            return Err(Error::input(input, problem));
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, row: Row<'_>) -> Result<()> {
        let labels = &mut self.row_labels;
        labels.clear();
        labels.extend(
            row.labels
                .iter()
                .map(|&label| self.number_of[label as usize]),
        );
        if self.options.positive.is_some() {
            let is_positive = self
                .positive
                .is_some_and(|positive| labels.contains(&positive));
            labels.clear();
            labels.push(u32::from(is_positive));
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(self.writer.push(Row { labels, ..row })?)
    }

    pub(crate) fn finish(self, features: Features) -> Result<Dataset> {
        let plainest = |name: &str| {
            name.trim_matches(['.', ',', ';', '"', '\''])
                .nfkc()
                .collect::<String>()
                .to_lowercase()
        };
        let mut by_case = BTreeMap::<String, Vec<&str>>::new();
        self.names
            .terms()
            .iter()
            .for_each(|name| by_case.entry(plainest(name)).or_default().push(name));
        let twins: Vec<String> = by_case
            .values()
            .filter(|names| names.len() > 1)
            .map(|names| names.join(" / "))
            .collect();
        if !twins.is_empty() {
            let cure = "they are kept apart, so spell them alike if they are one class";
            self.options.note(&format!(
                "labels differ only in case or form: {}; {cure}",
                labels::some_of(&twins)
            ));
        }
        let names = match (&self.options.positive, self.positive) {
            (None, _) => self.names.terms().iter().map(String::from).collect(),
            (Some(_), Some(_)) => vec!["-1".into(), "1".into()],
            (Some(label), None) => {
                let problem = format!("no row has the label {}; check --positive", quoted(label));
                return Err(irsmd_data::Error::Invalid(problem).into());
            }
        };
        Ok(self.writer.finish(features, names)?)
    }
}
