//! Chooses which kinds of terms a text model uses.
//!
//! The text is cut once, into all kinds. A kind is left out by giving its columns the scale 0, and
//! the model then has none of its terms.

use irsmd_core::text::TermKind;
use irsmd_data::Dataset;

/// A choice of terms that tuning tries.
#[derive(Clone)]
pub(crate) struct TermChoice {
    pub name: &'static str,
    pub left_out: &'static [TermKind],
    /// For each column.
    pub is_used: Vec<bool>,
}

/// For each column of `data`, whether its kind is not `left_out`.
pub(crate) fn used_columns(data: &Dataset, left_out: &[TermKind]) -> Vec<bool> {
    let names = &data.features().names;
    let is_used = |column| !left_out.contains(&TermKind::of(&names.get(column)));
    (0..names.len() as u32).map(is_used).collect()
}

/// The default comes first. Empty unless the data has the default recipe's words and pairs.
pub(crate) fn term_choices(data: &Dataset) -> Vec<TermChoice> {
    use TermKind::{Characters, Run};
    let features = data.features();
    let Some(tokenizer) = features.encoding().recipe.tokenizer else {
        return Vec::new();
    };
    if !features.is_compact() || tokenizer.word_ngrams != 2 {
        return Vec::new();
    }
    let without = |name, left_out| TermChoice {
        name,
        left_out,
        is_used: used_columns(data, left_out),
    };
    let mut choices = vec![
        without("words, their pieces and pairs", &[Characters]),
        without("words and their pieces", &[Characters, Run]),
    ];
    if tokenizer.char_ngrams.is_some() {
        choices.push(without(
            "words, their pieces, pairs and character n-grams",
            &[],
        ));
    }
    choices.retain(|choice| choice.is_used.contains(&true));
    choices
}
