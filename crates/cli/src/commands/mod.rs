//! One module a command, each with its `Arguments` and its `run`.

pub(crate) mod audit;
pub(crate) mod compare;
pub(crate) mod eval;
pub(crate) mod export;
pub(crate) mod ingest;
pub(crate) mod inspect;
pub(crate) mod predict;
pub(crate) mod report;
pub(crate) mod synth;
pub(crate) mod train;
