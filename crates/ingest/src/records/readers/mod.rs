//! A reader for each format.

pub(super) mod fasttext;
mod json_value;
pub(super) mod jsonl;
pub(super) mod libsvm;
mod ones;
pub(super) mod plain;
pub(super) mod qrels;
pub(super) mod rcv1;
mod reader;
pub(super) mod table;
pub(super) mod vw;

pub use reader::Shape;
pub(super) use reader::{FaultAt, Reader};
