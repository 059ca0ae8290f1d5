//! Scores text and sparse rows with a model of irsmd, of any released version. Every front end of
//! irsmd answers through this crate. By default it has no C, starts no thread and maps no file.
//!
//! ```no_run
//! use irsmd_score::{Query, Scorer};
//!
//! let scorer = Scorer::load("tickets.model")?;
//! for (label, probability) in scorer.answer("My parcel is late", &Query::new())? {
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
//! | `opening` | reading a model's file |
//! | `scorer` | from an input to its answer |

mod error;
mod input;
#[cfg_attr(feature = "native", path = "opening/native.rs")]
#[cfg_attr(not(feature = "native"), path = "opening/portable.rs")]
mod opening;
mod query;
mod scorer;

pub use error::{Error, InputKind};
pub use input::Input;
pub use irsmd_core::Error as FileError;
pub use irsmd_core::{Field, Member};
pub use query::Query;

pub use scorer::Scorer;
