//! Ctrl-C and SIGTERM end a command at once, except while it trains: then the first asks for a
//! checkpoint.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The exit status after either signal.
pub(crate) const STOPPED: u8 = 130;

static IS_TRAINING: AtomicBool = AtomicBool::new(false);
static STOP_WANTED: AtomicBool = AtomicBool::new(false);

#[cfg(unix)]
pub(crate) fn install() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            // A file past the size limit is caught, so that the write fails with a message.
            if signal != SIGXFSZ {
                stop();
            }
        }
    });
}

#[cfg(windows)]
pub(crate) fn install() {
    // If this fails, Ctrl-C still ends the command, only without a checkpoint.
    let _ = ctrlc::set_handler(stop);
}

#[cfg(not(any(unix, windows)))]
pub(crate) fn install() {}

/// Answers one signal. It takes a lock, so it must run on an ordinary thread.
fn stop() {
    static FIRST_SIGNAL: OnceLock<Instant> = OnceLock::new();
    // Tools such as `timeout` signal a process and then its group, which is still one request.
    let first = FIRST_SIGNAL.get_or_init(Instant::now);
    let is_repeated = first.elapsed().as_millis() > 200;
    if is_repeated || !IS_TRAINING.load(Ordering::SeqCst) {
        irsmd_data::exit_without_unfinished_files(STOPPED.into());
    }
    STOP_WANTED.store(true, Ordering::SeqCst);
}

/// From now on, a signal only sets [`stop_wanted`].
pub(crate) fn defer() {
    IS_TRAINING.store(true, Ordering::SeqCst);
}

pub(crate) fn stop_wanted() -> bool {
    STOP_WANTED.load(Ordering::SeqCst)
}
