//! The recipe for text: `tokenize` cuts it into terms, and `tfidf` weighs their counts.
//!
//! A model stores which recipe made it, and needs every detail repeated. Another way to cut or to
//! weigh is therefore a new file here, and never a change to these.

pub(crate) mod tfidf;
pub(crate) mod tokenize;
