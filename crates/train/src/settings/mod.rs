//! What the user asked for. `table` defines each setting once: its field, its flag with its help,
//! its parsing, and its place in a checkpoint.

mod checks;
mod definition;
mod kinds;
mod table;
mod value;

pub use definition::{Definition, Group};
pub use kinds::{ClassWeight, MirrorMap, Penalty, Sampling};
pub use table::Settings;
pub use value::{Value, ValueKind};
