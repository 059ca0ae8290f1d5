//! The text recipes: from a string to terms and their values.
//!
//! A model stores which recipe made it, and needs every detail repeated. Another way to cut or to
//! weigh is therefore a new recipe, and never a change to one that was released.
//!
//! | Module | Job |
//! | --- | --- |
//! | `unicode`, `characters`, `spelling`, `tally` | what the recipes share: scripts, folding, counting |
//! | `compact` | the robust and the compact recipe, whose models hold only the terms that have a weight |
//! | `tfidf` | the recipe of format version 1, whose models hold the whole vocabulary |
//! | `key_finder` | for training: the keys of a text's terms |
//! | `featurizer` | finds the terms of a vocabulary in a text |

mod characters;
mod compact;
mod featurizer;
mod key_finder;
mod spelling;
mod tally;
pub mod tfidf;
mod unicode;

pub use characters::cut_to;
pub use compact::{TermKind, key_of_name};
pub use featurizer::{Featurizer, Scratch};
pub use key_finder::KeyFinder;
