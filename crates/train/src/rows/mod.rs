//! The rows as a run sees them: their classes and weights, the scales of their columns, and which
//! of them are held out.

mod evidence;
mod holdout;
mod mirror_map;
mod scaling;
mod targets;
mod weights;

pub(crate) use evidence::evidence_of_counts;
pub(crate) use holdout::Holdout;
pub(crate) use mirror_map::{Columns, diagonal_map, map_scales};
pub(crate) use scaling::{
    ScaledData, balancing_scales, balancing_scales_by_norms, is_out_of_scale, note_outsized_column,
};
pub(crate) use targets::{Targets, skips_unlabelled};
pub(crate) use weights::RowWeights;
