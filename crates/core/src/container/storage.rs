//! Where the bytes of an open container lie.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Holds the bytes of a container: on the heap, or in a mapped file.
pub trait Storage: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// They are aligned for any number.
    fn bytes(&self) -> &[u8];
}

#[derive(Debug)]
pub(super) struct OnHeap {
    words: Vec<u64>,
    len: usize,
}

impl OnHeap {
    pub(super) fn copy_of(bytes: &[u8]) -> Self {
        let mut words = vec![0; bytes.len().div_ceil(size_of::<u64>())];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self {
            words,
            len: bytes.len(),
        }
    }
}

impl Storage for OnHeap {
    fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.len]
    }
}
