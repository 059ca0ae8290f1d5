//! Finds a model's columns in any kind of input. The readers and the scorers both go through it.

use crate::text::Featurizer;
use crate::{Features, IndexMap, Names, TermMap};

/// A fixed set of columns, indexed once by what its input has.
pub enum Lookup {
    /// The terms of raw text.
    Text(Featurizer),
    /// LIBSVM indices, or places in a matrix.
    Indexed(IndexMap),
    /// The names of given features.
    Named(TermMap),
}

impl Lookup {
    /// For the columns of these `features`.
    pub fn new(features: &Features) -> Self {
        match (Featurizer::new(features), &features.names) {
            (Some(featurizer), _) => Self::Text(featurizer),
            (None, Names::Indices(indices)) => Self::Indexed(indices[..].into()),
            (None, Names::Terms(terms)) => Self::Named(terms.into()),
        }
    }
}
