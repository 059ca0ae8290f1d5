//! A run with every setting decided and checked.

mod copies;
mod decide;
pub(crate) mod defaults;
mod evidence;
mod holdout;
mod lanes;
mod mirror_map;
mod rounds;
mod scaling;
mod shortlist;
mod targets;
mod types;

pub(crate) use copies::Copies;
pub(crate) use evidence::evidence_of_counts;
pub(crate) use holdout::Holdout;
pub(crate) use lanes::rarity_boost;
pub(crate) use mirror_map::{Columns, map_scales};
pub(crate) use rounds::Rounds;
pub(crate) use scaling::{ScaledData, balancing_scales_by_norms};
pub(crate) use shortlist::Shortlist;
pub(crate) use targets::skips_unlabelled;
pub(crate) use types::{Plan, Trajectory};
