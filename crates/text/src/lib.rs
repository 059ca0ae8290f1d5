//! The text recipes of irsmd: from a string to terms and their values.
//!
//! A model stores which recipe made it, and needs every detail repeated. Another way to cut or to
//! weigh is therefore a new folder here, and never a change to one that was released.
//!
//! | Module | Job |
//! | --- | --- |
//! | `characters`, `tally` | what both recipes share: folding, scripts, counting |
//! | `compact` | the default recipe, whose models hold only the terms that have a weight |
//! | `tfidf` | the recipe of format version 1, whose models hold the whole vocabulary |
//! | `vocabulary` | for training: numbers the terms of either recipe as they come |
//! | `featurizer` | for scoring: finds a model's terms in a text |

mod characters;
mod compact;
mod featurizer;
mod tally;
pub mod tfidf;
mod vocabulary;

pub use characters::cut_to;
pub use compact::TermKind;
pub use featurizer::{Featurizer, Scratch};
pub use vocabulary::{TermCounter, Vocabulary};
