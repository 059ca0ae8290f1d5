//! Between the working types and those of version 1 that later versions share.

use crate::Tokenizer;
use crate::stored::features::v1;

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
