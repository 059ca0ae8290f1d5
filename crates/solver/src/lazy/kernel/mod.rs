//! The vector kernels: the two passes of a step over its row.

mod lanes;
mod part;
mod passes;
mod single;
mod write;

pub(super) use lanes::InLanes;
pub(super) use part::{LanesPart, PartKernel, SinglePart};
pub(super) use passes::Kernel;
pub(super) use single::{Single, squared_norm};
