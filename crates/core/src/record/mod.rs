//! A record of typed fields: what every reader of a table gives, and what a model scores.

mod field;
mod serial;
mod spelled;
mod time;

pub use field::{Field, Member, field_at};
pub use spelled::{list_items, parse_number, parse_time};
pub use time::{CivilDate, SECONDS_PER_DAY};
