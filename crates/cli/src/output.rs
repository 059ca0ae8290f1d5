//! Results go to standard output; progress and notes to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use irsmd_model::Evidence;
use serde_json::{Value, json};

use crate::failure::{Failure, Result};

/// The time between lines of progress in a log.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(crate) struct Output {
    pub json: bool,
    quiet: bool,
    progress: Arc<Mutex<Progress>>,
}

#[derive(Default)]
enum Progress {
    #[default]
    None,
    Bar(ProgressBar),
    Log {
        started: Instant,
        first_step: u64,
        next_line: Duration,
    },
}

impl Output {
    pub(crate) fn new(json: bool, quiet: bool) -> Self {
        Self {
            json,
            quiet,
            progress: Arc::default(),
        }
    }

    pub(crate) fn print(&self, text: impl AsRef<[u8]>) -> Result {
        let mut out = io::stdout().lock();
        out.write_all(text.as_ref())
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

    fn always(&self, line: &str) {
        let write = || _ = writeln!(io::stderr(), "{line}");
        match &*self.lock() {
            Progress::Bar(bar) => bar.suspend(write),
            _ => write(),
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

    /// Shows the steps done and the time left: as a bar on a terminal, else as a line now and then.
    pub(crate) fn progress(&self, stage: &'static str, done: u64, total: u64) {
        let mut progress = self.lock();
        match &mut *progress {
            _ if self.quiet => {}
            Progress::None if io::stderr().is_terminal() => {
                let bar = ProgressBar::new(total)
                    .with_style(style("{msg} {wide_bar} {percent}%, {eta} left"))
                    .with_message(stage)
                    .with_position(done);
                bar.reset_eta();
                *progress = Progress::Bar(bar);
            }
            Progress::None => {
                *progress = Progress::Log {
                    started: Instant::now(),
                    first_step: done,
                    next_line: LOG_INTERVAL / 5,
                }
            }
            Progress::Bar(bar) => bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            }),
            Progress::Log {
                started,
                first_step,
                next_line,
            } if started.elapsed() >= *next_line && done > *first_step => {
                *next_line += LOG_INTERVAL;
                let seconds = started.elapsed().as_secs_f64() * (total - done) as f64
                    / (done - *first_step) as f64;
                let left = HumanDuration(Duration::try_from_secs_f64(seconds).unwrap_or_default());
                let _ = writeln!(
                    io::stderr(),
                    "{stage}: step {} of {}, about {left} left",
                    HumanCount(done),
                    HumanCount(total)
                );
            }
            Progress::Log { .. } => {}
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

/// With thousands separators.
pub(crate) fn count(number: impl TryInto<u64>) -> String {
    HumanCount(number.try_into().unwrap_or(u64::MAX)).to_string()
}

pub(crate) fn percent(rate: f64) -> String {
    format!("{:.2}%", 100.0 * rate)
}

/// Lines of a name and its value, with the values aligned.
pub(crate) fn facts(lines: &[(&str, String)]) -> String {
    lines
        .iter()
        .map(|(name, value)| format!("{name:<10} {value}\n"))
        .collect()
}

/// Aligned columns: the first to the left, the others to the right.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(width)
        .collect();
    let cell = |(column, (cell, &width)): (usize, (&String, &usize))| match column {
        0 => format!("{cell:<width$}"),
        _ => format!("  {cell:>width$}"),
    };
    rows.iter()
        .map(|row| {
            row.iter()
                .zip(&widths)
                .enumerate()
                .map(cell)
                .collect::<String>()
                + "\n"
        })
        .collect()
}

/// Each feature with its amount. One that starts or ends in a space, or holds a comma, is put in
/// quotes.
pub(crate) fn evidence_line(evidence: &[Evidence<'_>]) -> String {
    let item = |(feature, amount): &Evidence<'_>| {
        let quote = if feature.trim() != feature || feature.contains(',') {
            "\""
        } else {
            ""
        };
        format!(
            "{quote}{}{quote} {amount:+.2}",
            irsmd_data::labels::printable(feature)
        )
    };
    evidence.iter().map(item).collect::<Vec<_>>().join(", ")
}

pub(crate) fn evidence_json(evidence: &[Evidence<'_>], amount_key: &str) -> Value {
    evidence
        .iter()
        .map(|(feature, amount)| json!({ "feature": feature, amount_key: amount }))
        .collect()
}

/// `flag value` for each setting.
pub(crate) fn settings_line(settings: &[(String, String)]) -> String {
    settings
        .iter()
        .map(|(flag, value)| format!("{flag} {value}"))
        .collect::<Vec<_>>()
        .join(", ")
}

pub(crate) fn settings_json(settings: &[(String, String)]) -> Value {
    let typed = |flag: &str, value: &str| {
        serde_json::from_str(value)
            .ok()
            .filter(|_| flag != "positive")
            .unwrap_or_else(|| Value::from(value))
    };
    settings
        .iter()
        .map(|(flag, value)| (flag.replace('-', "_"), typed(flag, value)))
        .collect()
}
