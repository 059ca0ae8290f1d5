//! What the columns mean: their names, and the recipe that turned the input into values.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{IndexMap, NO_COLUMN, TermMap, Terms};

/// The name of each column.
#[derive(Clone, Debug, PartialEq)]
pub enum Names {
    /// LIBSVM indices, or the positions in a matrix.
    Indices(Vec<u64>),
    /// Words, n-grams or named features.
    Terms(Terms),
}

impl Names {
    /// The number of columns.
    pub fn len(&self) -> usize {
        match self {
            Self::Indices(indices) => indices.len(),
            Self::Terms(terms) => terms.len(),
        }
    }

    /// Whether there is no column.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of `column`, as it is printed.
    pub fn get(&self, column: u32) -> Cow<'_, str> {
        match self {
            Self::Indices(indices) => indices[column as usize].to_string().into(),
            Self::Terms(terms) => terms.get(column).into(),
        }
    }

    /// The names of the given columns, in that order.
    pub fn select(&self, columns: &[u32]) -> Self {
        match self {
            Self::Indices(indices) => Self::Indices(
                columns
                    .iter()
                    .map(|&column| indices[column as usize])
                    .collect(),
            ),
            Self::Terms(terms) => {
                Self::Terms(columns.iter().map(|&column| terms.get(column)).collect())
            }
        }
    }

    /// For each column, the column of the same name in `other`, or [`NO_COLUMN`].
    pub fn positions_in(&self, other: &Self) -> Vec<u32> {
        match (self, other) {
            _ if self == other => (0..self.len() as u32).collect(),
            (Self::Indices(ours), Self::Indices(theirs)) => {
                let theirs = IndexMap::from(&theirs[..]);
                ours.iter()
                    .map(|&index| theirs.get(index).unwrap_or(NO_COLUMN))
                    .collect()
            }
            (Self::Terms(ours), Self::Terms(theirs)) => {
                let theirs = TermMap::from(theirs);
                ours.iter()
                    .map(|term| theirs.get(term).unwrap_or(NO_COLUMN))
                    .collect()
            }
            _ => vec![NO_COLUMN; self.len()],
        }
    }
}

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
        let Some(Tokenizer {
            word_ngrams,
            char_ngrams,
        }) = self.tokenizer
        else {
            return Ok(());
        };
        let words = match word_ngrams {
            0 => None,
            1 => Some("words".into()),
            longest => Some(format!("word 1- to {longest}-grams")),
        };
        let characters = char_ngrams
            .map(|(shortest, longest)| format!("character {shortest}- to {longest}-grams"));
        write!(
            out,
            " of {}",
            words
                .into_iter()
                .chain(characters)
                .collect::<Vec<_>>()
                .join(" and ")
        )
    }
}

/// What to tell the user of data whose features do not [`fit`](Features::fit).
pub const OTHER_RECIPE: &str = "this data was made with another recipe or vocabulary; give its text instead, or make \
                                it again with `irsmd ingest --like MODEL`";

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

/// The columns of a data set or a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Features {
    /// The name of each column.
    pub names: Names,
    /// How an input becomes rows.
    pub recipe: Recipe,
    /// Each column's inverse document frequency under [`Weighting::TfIdf`]; else empty.
    pub idf: Vec<f32>,
    /// If the text came from a table.
    pub table: Option<ColumnChoice>,
}

impl Features {
    /// Columns whose values are taken as given.
    pub fn new(names: Names) -> Self {
        Self {
            names,
            recipe: Recipe::default(),
            idf: Vec::new(),
            table: None,
        }
    }

    /// The given columns, in that order.
    pub fn select(&self, columns: &[u32]) -> Self {
        let idf = columns
            .iter()
            .filter_map(|&column| self.idf.get(column as usize).copied())
            .collect();
        Self {
            names: self.names.select(columns),
            recipe: self.recipe.clone(),
            idf,
            table: self.table.clone(),
        }
    }

    /// Whether rows with these features mean the same to a model with the `wanted` ones.
    pub fn fit(&self, wanted: &Self) -> bool {
        let same_kind =
            std::mem::discriminant(&self.names) == std::mem::discriminant(&wanted.names);
        let same_idf =
            self.idf.is_empty() || (self.idf == wanted.idf && self.names == wanted.names);
        same_kind && self.recipe == wanted.recipe && same_idf
    }
}
