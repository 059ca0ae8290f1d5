//! Chooses which kinds of terms a text model uses.
//!
//! The text is cut once, into all kinds. A kind is left out by giving its columns the scale 0, and
//! the model then has none of its terms.

use irsmd_core::Names;
use irsmd_core::text::TermKind;
use irsmd_data::Dataset;

/// A choice of terms that tuning tries.
#[derive(Clone)]
pub(crate) struct TermChoice {
    pub name: &'static str,
    /// For each column.
    pub is_used: Vec<bool>,
}

/// The default comes first. Empty unless the data has the default recipe's words and pairs.
pub(crate) fn term_choices(data: &Dataset) -> Vec<TermChoice> {
    use TermKind::{Characters, Run};
    let features = data.features();
    let (Names::Terms(terms), Some(tokenizer)) =
        (&features.names, features.encoding().recipe.tokenizer)
    else {
        return Vec::new();
    };
    if !features.is_compact() || tokenizer.word_ngrams != 2 {
        return Vec::new();
    }
    let kinds: Vec<TermKind> = terms.iter().map(TermKind::of).collect();
    let without = |name, left_out: &[TermKind]| TermChoice {
        name,
        is_used: kinds.iter().map(|kind| !left_out.contains(kind)).collect(),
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
