//! Training rows from strings in memory.

use irsmd_data::Dataset;
use irsmd_ingest::{Options, Result};

/// Makes a data set of `(label, text)` pairs, as from a file of them. A blank label is none.
pub fn from_texts<Label: AsRef<str>, Text: AsRef<str>>(
    rows: impl IntoIterator<Item = (Label, Text)>,
    options: &Options,
) -> Result<Dataset> {
    let rows = rows.into_iter().map(|(label, text)| ([label], text));
    from_multilabel_texts(rows, options)
}

/// As [`from_texts`], with any number of labels for each text.
pub fn from_multilabel_texts<Label: AsRef<str>, Labels: AsRef<[Label]>, Text: AsRef<str>>(
    rows: impl IntoIterator<Item = (Labels, Text)>,
    options: &Options,
) -> Result<Dataset> {
    let rows: Vec<(Labels, Text)> = rows.into_iter().collect();
    let mut borrowed = Vec::with_capacity(rows.len());
    for (labels, text) in &rows {
        let names = labels.as_ref().iter().map(AsRef::as_ref);
        let names = names.filter(|name| !name.trim().is_empty());
        borrowed.push((text.as_ref(), names.collect(), 1.0));
    }
    irsmd_ingest::from_texts(borrowed, &[], options)
}
