//! Results go to standard output; progress and notes to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use irsmd_core::labels::printable_lines;
use serde_json::Value;

use crate::failure::{Failure, Result};

/// The time between lines of progress in a log.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(crate) struct Output {
    pub json: bool,
    quiet: bool,
    /// Whether standard output is one.
    is_terminal: bool,
    progress: Arc<Mutex<Progress>>,
}

/// What progress is counted in.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Steps,
    Bytes,
}

#[derive(Default)]
enum Progress {
    #[default]
    None,
    Bar(ProgressBar),
    Lines(ProgressLines),
}

/// Progress for a standard error that is no terminal.
struct ProgressLines {
    started: Instant,
    first_step: u64,
    next_line: Duration,
}

impl ProgressLines {
    fn print_if_due(&mut self, stage: &str, unit: Unit, done: u64, total: u64) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_line || done <= self.first_step {
            return;
        }
        self.next_line += LOG_INTERVAL;
        let seconds =
            elapsed.as_secs_f64() * (total - done) as f64 / (done - self.first_step) as f64;
        let left = HumanDuration(Duration::try_from_secs_f64(seconds).unwrap_or_default());
        let place = match unit {
            Unit::Steps => format!("step {} of {}", HumanCount(done), HumanCount(total)),
            Unit::Bytes => format!("{} of {}", DecimalBytes(done), DecimalBytes(total)),
        };
        write_line(&format!("{stage}: {place}, about {left} left"));
    }
}

impl Output {
    pub(crate) fn new(json: bool, quiet: bool) -> Self {
        Self {
            json,
            quiet,
            is_terminal: io::stdout().is_terminal(),
            progress: Arc::default(),
        }
    }

    pub(crate) fn print(&self, text: impl AsRef<[u8]>) -> Result {
        let mut out = io::stdout().lock();
        // A pipe or a file gets labels and records as they are.
        let written = if self.is_terminal {
            let lines = String::from_utf8_lossy(text.as_ref()).replace("\r\n", "\n");
            out.write_all(printable_lines(&lines).as_bytes())
        } else {
            out.write_all(text.as_ref())
        };
        written
            .and_then(|()| out.flush())
            .map_err(Failure::printing)
    }

    /// Prints a result in the form that the user chose. `text` ends in a line break.
    pub(crate) fn result(&self, json: &Value, text: &str) -> Result {
        self.end_progress();
        if self.json {
            self.print(format!("{json}\n"))
        } else {
            self.print(text)
        }
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub(crate) fn log(&self, line: &str) {
        if !self.quiet {
            self.always(line);
        }
    }

    pub(crate) fn note(&self, note: &str) {
        self.log(&format!("note: {note}"));
    }

    pub(crate) fn warn(&self, warning: &str) {
        self.always(&format!("warning: {warning}"));
    }

    /// Writes a line on standard error, above any bar, even under `--quiet`.
    pub(crate) fn always(&self, line: &str) {
        match &*self.lock() {
            Progress::Bar(bar) => bar.suspend(|| write_line(line)),
            _ => write_line(line),
        }
    }

    /// Shows that work of unknown length goes on.
    pub(crate) fn busy(&self, work: &'static str) {
        self.end_progress();
        if !self.quiet && io::stderr().is_terminal() {
            let spinner = ProgressBar::new_spinner()
                .with_style(style("{spinner} {msg} {elapsed}"))
                .with_message(work);
            spinner.enable_steady_tick(Duration::from_millis(100));
            *self.lock() = Progress::Bar(spinner);
        }
    }

    /// Shows the work done and the time left: as a bar on a terminal, else as a line now and then.
    pub(crate) fn progress(&self, stage: &'static str, unit: Unit, done: u64, total: u64) {
        if self.quiet {
            return;
        }
        let mut progress = self.lock();
        match &mut *progress {
            Progress::None if io::stderr().is_terminal() => {
                let template = match unit {
                    Unit::Steps => "{msg} {wide_bar} {percent}%, {eta} left",
                    Unit::Bytes => {
                        "{msg} {wide_bar} {decimal_bytes} of {decimal_total_bytes}, {eta} left"
                    }
                };
                let bar = ProgressBar::new(total)
                    .with_style(style(template))
                    .with_message(stage)
                    .with_position(done);
                bar.reset_eta();
                *progress = Progress::Bar(bar);
            }
            Progress::None => {
                *progress = Progress::Lines(ProgressLines {
                    started: Instant::now(),
                    first_step: done,
                    next_line: LOG_INTERVAL / 5,
                });
            }
            Progress::Bar(bar) => bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            }),
            Progress::Lines(lines) => lines.print_if_due(stage, unit, done, total),
        }
    }

    pub(crate) fn end_progress(&self) {
        if let Progress::Bar(bar) = std::mem::take(&mut *self.lock()) {
            bar.finish_and_clear();
        }
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

/// A standard error that cannot be written is no reason to stop.
fn write_line(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable_lines(line));
}
