//! Packs and unpacks a model's streams with the C library of zstd, and on several threads.

use std::io;
use std::panic::resume_unwind;

use irsmd_core::stored::model::Decoder;
use rayon::prelude::*;

pub(super) fn compress(pieces: &[&[u8]], is_large: bool) -> io::Result<Vec<Vec<u8>>> {
    // A small model starts no threads.
    if is_large {
        pieces
            .par_iter()
            .map(|piece| zstd::bulk::compress(piece, 1))
            .collect()
    } else {
        pieces
            .iter()
            .map(|piece| zstd::bulk::compress(piece, 3))
            .collect()
    }
}

pub(super) struct Native;

impl Decoder for Native {
    fn decompress(stored: &[u8], bytes: &mut Vec<u8>) -> Option<()> {
        zstd::zstd_safe::decompress(bytes, stored).map(drop).ok()
    }

    fn join<A: Send, B: Send>(
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        // Not the global pool, whose threads a process that forks later would inherit dead.
        std::thread::scope(|scope| {
            let second = scope.spawn(second);
            let first = first();
            let second = second.join().unwrap_or_else(|panic| resume_unwind(panic));
            (first, second)
        })
    }
}
