//! One kind of features. Only a block knows its recipe: others ask what follows from it.

use super::recipe::{Recipe, Weighting};

/// One kind of features.
#[derive(Clone, Debug, PartialEq)]
pub enum Block {
    /// The terms of raw text.
    Text(Encoding),
    /// Columns that the input numbers or names itself, as LIBSVM and Vowpal Wabbit files do.
    Given(Encoding),
}

/// How a block's input becomes values.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Encoding {
    /// How an input becomes rows.
    pub recipe: Recipe,
    /// Each column's inverse document frequency under [`TfIdf`](Weighting::TfIdf); else empty.
    pub idf: Vec<f32>,
}

impl Block {
    /// The block that `recipe` makes. Only tf-idf has an `idf` table.
    pub fn new(recipe: Recipe, idf: Vec<f32>) -> Self {
        match recipe.tokenizer {
            Some(_) => Self::Text(Encoding { recipe, idf }),
            None => Self::Given(Encoding { recipe, idf }),
        }
    }

    /// For the code that makes, stores or shows its values.
    pub fn encoding(&self) -> &Encoding {
        let (Self::Text(encoding) | Self::Given(encoding)) = self;
        encoding
    }

    pub(super) fn is_compact(&self) -> bool {
        self.encoding().recipe.weighting.is_compact()
    }

    pub(super) fn has_fixed_intercepts(&self) -> bool {
        self.encoding().recipe.weighting == Weighting::Robust
    }

    pub(super) fn is_binary(&self) -> bool {
        self.encoding().recipe.weighting == Weighting::Binary
    }

    /// For the given columns, in that order.
    pub(super) fn select(&self, columns: &[u32]) -> Self {
        let Encoding { recipe, idf } = self.encoding();
        let own = |&column: &u32| idf.get(column as usize).copied();
        Self::new(recipe.clone(), columns.iter().filter_map(own).collect())
    }
}
