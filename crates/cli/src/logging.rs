//! `-v` and `RUST_LOG`: each stage with its time, and diagnostics, on standard error.

use std::io::{self, Write};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::SubscriberExt;

use crate::output::Output;

/// Starts the log, if the user asked for one. `verbosity` counts the `-v`s.
pub(crate) fn install(verbosity: u8, output: &Output) {
    let Some(targets) = wanted_targets(verbosity, output) else {
        return;
    };
    let output = output.clone();
    let lines = tracing_subscriber::fmt::layer()
        .with_span_events(FmtSpan::CLOSE)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(move || LogWriter(output.clone()));
    let subscriber = tracing_subscriber::registry().with(targets).with(lines);
    // Fails only if the process has a subscriber already, which then serves.
    let _ = tracing::subscriber::set_global_default(subscriber);
}

/// What `RUST_LOG` selects, with its general level raised to that of the flag.
fn wanted_targets(verbosity: u8, output: &Output) -> Option<Targets> {
    let selected = targets_in_environment(output);
    let level = match verbosity {
        0 => return selected,
        1 => LevelFilter::INFO,
        _ => LevelFilter::DEBUG,
    };
    let selected = selected.unwrap_or_default();
    let general_level = selected.default_level().unwrap_or(LevelFilter::OFF);
    Some(selected.with_default(general_level.max(level)))
}

fn targets_in_environment(output: &Output) -> Option<Targets> {
    let directives = std::env::var("RUST_LOG").ok()?;
    if directives.is_empty() {
        return None;
    }
    match directives.parse() {
        Ok(targets) => Some(targets),
        Err(_) => {
            output.note(&format!(
                "RUST_LOG is ignored: it is `{directives}`; give a level such as `debug`, or TARGET=LEVEL,..."
            ));
            None
        }
    }
}

/// Writes above the progress bar. The subscriber hands over each line whole.
struct LogWriter(Output);

impl Write for LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.always(String::from_utf8_lossy(line).trim_end());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
