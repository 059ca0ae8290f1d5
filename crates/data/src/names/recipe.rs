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
        })?;
        let Some(tokenizer) = self.tokenizer else {
            return Ok(());
        };
        let mut units = Vec::new();
        match tokenizer.word_ngrams {
            0 => {}
            1 => units.push("words".to_string()),
            longest => units.push(format!("word 1- to {longest}-grams")),
        }
        if let Some((shortest, longest)) = tokenizer.char_ngrams {
            units.push(format!("character {shortest}- to {longest}-grams"));
        }
        write!(out, " of {}", units.join(" and "))
    }
}

/// Which columns of a table were read, so that later tables are read alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ColumnChoice {
    /// A name from the header; without one, a number from 1.
    pub label: Option<String>,
    /// Likewise.
    pub texts: Vec<String>,
    /// Likewise.
    pub weight: Option<String>,
    /// The number of columns, if the table had no header.
    pub width: Option<usize>,
    /// What stands between several labels in a cell.
    pub label_separator: Option<char>,
}
