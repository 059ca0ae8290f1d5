//! Between version 1's types and the working ones, field by field.

use crate::names::{ColumnChoice, Recipe, Tokenizer, Weighting};
use crate::rows::Shard;
use crate::stored::v1;

impl From<Shard> for v1::Shard {
    fn from(shard: Shard) -> Self {
        Self {
            starts: shard.starts,
            columns: shard.columns,
            values: shard.values,
            label_starts: shard.label_starts,
            labels: shard.labels,
            weights: shard.weights,
        }
    }
}

impl From<v1::Shard> for Shard {
    fn from(shard: v1::Shard) -> Self {
        Self {
            starts: shard.starts,
            columns: shard.columns,
            values: shard.values,
            label_starts: shard.label_starts,
            labels: shard.labels,
            weights: shard.weights,
        }
    }
}

impl From<Recipe> for v1::Recipe {
    fn from(recipe: Recipe) -> Self {
        Self {
            weighting: recipe.weighting.into(),
            tokenizer: recipe.tokenizer.map(Into::into),
        }
    }
}

impl From<v1::Recipe> for Recipe {
    fn from(recipe: v1::Recipe) -> Self {
        Self {
            weighting: recipe.weighting.into(),
            tokenizer: recipe.tokenizer.map(Into::into),
        }
    }
}

impl From<Weighting> for v1::Weighting {
    fn from(weighting: Weighting) -> Self {
        match weighting {
            Weighting::Given => Self::Given,
            Weighting::Binary => Self::Binary,
            Weighting::TfIdf => Self::TfIdf,
        }
    }
}

impl From<v1::Weighting> for Weighting {
    fn from(weighting: v1::Weighting) -> Self {
        match weighting {
            v1::Weighting::Given => Self::Given,
            v1::Weighting::Binary => Self::Binary,
            v1::Weighting::TfIdf => Self::TfIdf,
        }
    }
}

impl From<Tokenizer> for v1::Tokenizer {
    fn from(tokenizer: Tokenizer) -> Self {
        Self {
            word_ngrams: tokenizer.word_ngrams,
            char_ngrams: tokenizer.char_ngrams,
        }
    }
}

impl From<v1::Tokenizer> for Tokenizer {
    fn from(tokenizer: v1::Tokenizer) -> Self {
        Self {
            word_ngrams: tokenizer.word_ngrams,
            char_ngrams: tokenizer.char_ngrams,
        }
    }
}

impl From<ColumnChoice> for v1::ColumnChoice {
    fn from(choice: ColumnChoice) -> Self {
        Self {
            label: choice.label,
            texts: choice.texts,
            weight: choice.weight,
            width: choice.width,
            label_separator: choice.label_separator,
        }
    }
}

impl From<v1::ColumnChoice> for ColumnChoice {
    fn from(choice: v1::ColumnChoice) -> Self {
        Self {
            label: choice.label,
            texts: choice.texts,
            weight: choice.weight,
            width: choice.width,
            label_separator: choice.label_separator,
        }
    }
}
