//! A run with every setting decided and checked.

mod decide;
pub(crate) mod defaults;
mod lanes;
mod rounds;
mod shortlist;
mod types;

pub(crate) use lanes::rarity_boost;
pub(crate) use rounds::Rounds;
pub(crate) use shortlist::Shortlist;
pub(crate) use types::{Plan, Trajectory};
