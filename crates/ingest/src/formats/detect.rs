//! Tells an input's format from its first lines.

use std::path::Path;

use irsmd_data::{Names, Weighting};

use super::columns::Column;
use super::sniff::Sample;
use super::{Format, fasttext, filled_lines, jsonl, libsvm, rcv1, vw};
use crate::Options;

const SAMPLED_LINES: usize = 200;

/// The format, unless it is a table or plain lines.
pub(super) fn self_evident(head: &str, options: &Options) -> Result<Option<Format>, String> {
    let lines: Vec<&str> = filled_lines(head).take(SAMPLED_LINES).collect();
    let most =
        |holds: fn(&str) -> bool| 2 * lines.iter().filter(|line| holds(line)).count() > lines.len();
    let like = options.like.as_ref();
    let wants_text = like.is_some_and(|like| like.recipe.tokenizer.is_some());
    let wants_indices = like.is_some_and(|like| matches!(like.names, Names::Indices(_)));
    let (entries, others) = libsvm::count_entries(head, SAMPLED_LINES);
    let start: String = head
        .chars()
        .filter(|c| !c.is_whitespace())
        .take(3)
        .collect();
    Ok(Some(if rcv1::looks_like_tokens(head) {
        Format::Rcv1Tokens
    } else if options.qrels.is_some() || rcv1::looks_like_vectors(head) {
        Format::Rcv1Vectors
    } else if most(jsonl::looks_like_row) {
        Format::JsonLines
    } else if start == "[{\"" {
        return Err(
            "this is one JSON array; write an object a line, for example with `jq -c '.[]'`".into(),
        );
    } else if most(fasttext::has_label) {
        Format::FastText
    } else if wants_text {
        // A time of day is no entry, but a whole file of them was given by mistake.
        return Ok((entries > 3 + 10 * others).then_some(Format::Libsvm));
    } else if most(vw::looks_like_row) {
        Format::Vw
    } else if wants_indices || (entries > 0 && entries >= others) {
        Format::Libsvm
    } else if let Some(like) = like {
        if like.recipe.weighting == Weighting::Given {
            Format::Vw
        } else {
            Format::Rcv1Tokens
        }
    } else if libsvm::rows(head)
        .all(|line| libsvm::is_count_header(line) || line.parse::<f64>().is_ok())
    {
        Format::Libsvm
    } else {
        return Ok(None);
    }))
}

/// Whether rows for prediction are a table. Prose has commas too, so that takes more than
/// separators.
pub(super) fn is_table_to_predict(sample: &Sample, name: &Path, options: &Options) -> bool {
    let name = name
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let is_named_so = name
        .split('.')
        .skip(1)
        .any(|ending| ["csv", "tsv"].contains(&ending));
    let has_labels = || {
        sample
            .columns()
            .iter()
            .any(|column: &Column| column.has_known_labels(options))
    };
    let is_asked_for = options.header.is_some()
        || options.separator.is_some()
        || options.label_column.is_some()
        || !options.text_columns.is_empty();
    // With one known name, a line such as "Review, please" is more likely text.
    let earlier_names = options
        .earlier_choice()
        .map(|earlier| &earlier.texts[..])
        .unwrap_or_default();
    let names = sample.header_cells().unwrap_or_default();
    let has_sure_header = sample.header_is_known
        && (names
            .iter()
            .any(|name| earlier_names.contains(name) || name == "text")
            || (sample.regularity() == 1.0 && names.iter().all(|name| !name.contains(' '))));
    is_asked_for || is_named_so || (sample.is_table() && (has_sure_header || has_labels()))
}
