//! Between the working types and those of version 1 that later versions share.

use crate::names::Tokenizer;
#[cfg(feature = "full")]
use crate::rows::Shard;
use crate::stored::v1;

#[cfg(feature = "full")]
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

#[cfg(feature = "full")]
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
