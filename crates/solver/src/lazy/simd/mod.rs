//! What depends on the processor: vectors for each instruction set, and prefetching.

#![allow(unsafe_code)]

mod isa;
mod portable;
mod prefetch;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use isa::Isa;
pub(super) use portable::Portable;
pub use prefetch::Prefetcher;
pub(super) use prefetch::prefetch_line;
pub(super) use vector::{Eight, Vector, VectorJob};
