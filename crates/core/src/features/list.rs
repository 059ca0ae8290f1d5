//! What the columns mean: their names, and the recipe that turned the input into values.

use super::recipe::{ColumnChoice, Recipe};
use crate::Names;
use crate::wording::{Setting, Wording};

/// The columns of a data set or a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Features {
    /// The name of each column.
    pub names: Names,
    /// How an input becomes rows.
    pub recipe: Recipe,
    /// Each column's inverse document frequency under [`TfIdf`](crate::Weighting::TfIdf); else empty.
    pub idf: Vec<f32>,
    /// If the text came from a table.
    pub table: Option<ColumnChoice>,
    /// Whether the names are only those that have a weight, and not all that training saw.
    #[doc(hidden)]
    pub is_pruned: bool,
    /// Whether labels are read as format version 1 read them, so that its files match their text.
    #[doc(hidden)]
    pub has_version_1_labels: bool,
}

impl Features {
    /// Columns whose values are taken as given.
    pub fn new(names: Names) -> Self {
        Self {
            names,
            recipe: Recipe::default(),
            idf: Vec::new(),
            table: None,
            is_pruned: false,
            has_version_1_labels: false,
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
            is_pruned: self.is_pruned,
            has_version_1_labels: self.has_version_1_labels,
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

/// The fault of data whose features do not [`fit`](Features::fit) a model's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OtherRecipe;

impl OtherRecipe {
    /// The message, in a front end's words.
    pub fn worded(self, wording: Wording) -> String {
        let mut message = String::from(
            "this data was made with another recipe or vocabulary; \
             give its text instead",
        );
        if let Some(ingest) = wording.command("ingest") {
            let like = wording.name(Setting::Like);
            message += &format!(", or make it again with `{ingest} {like} MODEL`");
        }
        message
    }
}
