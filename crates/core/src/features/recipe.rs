//! How an input becomes rows.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How the numbers of the input become values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Weighting {
    /// As they are.
    #[default]
    Given,
    /// 1 for every entry that is not zero.
    Binary,
    /// `(1 + ln count) · idf`, with each row scaled to length 1.
    TfIdf,
    /// `(1 + ln count) / √(tokens + 2)`, which needs no vocabulary.
    Compact,
    /// As `Compact`, with more pieces of words, fewer spellings, and a length that repetition does
    /// not inflate.
    Robust,
}

impl Weighting {
    /// Whether no value depends on the vocabulary, so a model needs only the terms with a weight.
    #[doc(hidden)]
    pub fn is_compact(self) -> bool {
        matches!(self, Self::Compact | Self::Robust)
    }
}

/// How text is cut into terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tokenizer {
    /// The longest run of words that is a term; 0 for no words.
    pub word_ngrams: u8,
    /// The shortest and longest run of characters that is a term.
    pub char_ngrams: Option<(u8, u8)>,
}

impl Default for Tokenizer {
    fn default() -> Self {
        Self {
            word_ngrams: 1,
            char_ngrams: None,
        }
    }
}

/// How an input becomes rows. It travels with the model, so that prediction repeats it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recipe {
    /// How numbers become values.
    pub weighting: Weighting,
    /// None when the input names its features itself.
    pub tokenizer: Option<Tokenizer>,
}

impl fmt::Display for Recipe {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self.weighting {
            Weighting::Given => "values as given",
            Weighting::Binary => "0/1 values",
            Weighting::TfIdf => "tf-idf",
            Weighting::Compact => "compact recipe",
            Weighting::Robust => "robust recipe",
        })?;
        let Some(tokenizer) = self.tokenizer else {
            return Ok(());
        };
        let mut units = Vec::new();
        match tokenizer.word_ngrams {
            0 => {}
            longest if self.weighting.is_compact() => {
                let pieces = match self.weighting {
                    Weighting::Robust => "pieces of words",
                    _ => "prefixes",
                };
                units.extend(["words", "marks", pieces].map(String::from));
                match longest {
                    1 => {}
                    2 => units.push("word pairs".to_string()),
                    _ => units.push(format!("word 2- to {longest}-grams")),
                }
            }
            1 => units.push("words".to_string()),
            longest => units.push(format!("word 1- to {longest}-grams")),
        }
        if let Some((shortest, longest)) = tokenizer.char_ngrams {
            units.push(format!("character {shortest}- to {longest}-grams"));
        }
        match units.split_last() {
            None => Ok(()),
            Some((only, [])) => write!(out, " of {only}"),
            Some((last, others)) => write!(out, " of {} and {last}", others.join(", ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compact_recipe_names_its_terms() {
        for (word_ngrams, char_ngrams, terms) in [
            (1, None, "words, marks and prefixes"),
            (2, None, "words, marks, prefixes and word pairs"),
            (0, Some((2, 4)), "character 2- to 4-grams"),
            (
                3,
                Some((2, 4)),
                "words, marks, prefixes, word 2- to 3-grams and character 2- to 4-grams",
            ),
        ] {
            let recipe = Recipe {
                weighting: Weighting::Compact,
                tokenizer: Some(Tokenizer {
                    word_ngrams,
                    char_ngrams,
                }),
            };
            assert_eq!(recipe.to_string(), format!("compact recipe of {terms}"));
        }
    }
}
