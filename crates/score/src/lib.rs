//! Scores text and sparse rows with a model of irsmd, of any released version. Every front end of
//! irsmd answers through this crate. By default it has no C, no threads and no memory maps.
//!
//! ```no_run
//! use irsmd_score::{Query, Scorer};
//!
//! let scorer = Scorer::load("tickets.model")?;
//! for (label, probability) in scorer.classify("My parcel is late") {
//!     println!("{label} {probability:.2}");
//! }
//! let likely = scorer.answer("My parcel is late", &Query::new().top(3).min_probability(0.1))?;
//! let terms = scorer.explain("My parcel is late", None, 5)?;
//! # Ok::<(), irsmd_score::Error>(())
//! ```
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `error`, `query` | what goes wrong, and which labels an answer may have |
//! | `input` | from a text or from features to a row in the model's columns |
//! | `rows` | from such a row to its answer |
//! | `scorer` | both together |

mod error;
mod input;
mod query;
mod rows;
mod scorer;

pub use error::{Error, InputKind};
pub use input::Input;
pub use irsmd_data::Error as FileError;
pub use query::Query;
#[doc(hidden)]
pub use rows::{RowScorer, SearchBuffers};
pub use scorer::Scorer;
