//! Runs the libraries that decode containers, whose panics on damaged files must become faults.

use std::cell::Cell;
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use crate::bytes::source::Bytes;
use crate::messages::ContainerFault;

/// How many bytes go from thread to thread at a time.
const PIECE: usize = 64 << 10;
/// How many pieces the writer may be ahead.
const AHEAD: usize = 8;

pub(crate) type Outcome<T> = Result<T, ContainerFault>;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`. A panic in it is a sign of damage, and is not printed.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_GUARDED.get() {
                tracing::debug!(%info, "a decoder gave up");
            } else {
                usual(info);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| Err(ContainerFault::damaged("its parts do not agree")))
}

/// The bytes that `produce` writes. It runs on a thread of its own, and its writes fail once the
/// bytes are dropped.
pub(super) fn feed(
    produce: impl FnOnce(&mut BufWriter<Outlet>) -> Outcome<()> + Send + 'static,
) -> Outcome<Bytes> {
    let (sender, pieces) = sync_channel(AHEAD);
    let mut out = BufWriter::with_capacity(PIECE, Outlet(sender.clone()));
    let run = move || {
        let outcome = guarded(|| {
            produce(&mut out)?;
            Ok(out.flush()?)
        });
        if let Err(fault) = outcome {
            // Sending fails only if nobody reads any more.
            sender.send(Err(fault)).ok();
        }
    };
    thread::Builder::new()
        .spawn(run)
        .map_err(ContainerFault::System)?;
    Ok(Box::new(Inlet {
        pieces,
        piece: Cursor::default(),
    }))
}

pub(super) struct Outlet(SyncSender<Outcome<Vec<u8>>>);

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.send(Ok(bytes.to_vec())) {
            Ok(()) => Ok(bytes.len()),
            Err(_) => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Inlet {
    pieces: Receiver<Outcome<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
}

impl Read for Inlet {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            match self.pieces.recv() {
                Ok(piece) => self.piece = Cursor::new(piece.map_err(io::Error::other)?),
                Err(_) => return Ok(0),
            }
        }
    }
}
