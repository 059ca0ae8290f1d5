//! The command line of irsmd: arguments, progress and printing.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `signals` | Ctrl-C and SIGTERM |
//! | `failure` | how a command ends when it does not succeed |
//! | `paths`, `format`, `rates` | names of files, numbers and tables, and which rates are shown |
//! | `output` | results, progress and notes, each on its stream |
//! | `logging`, `help` | `-v` and `RUST_LOG`; the short help |
//! | `reading` | the flags that say how to read inputs |
//! | `scoring` | finding models and checkpoints, and scoring them on labelled rows |
//! | `page` | the HTML report |
//! | `commands` | a module for each command |

mod commands;
mod failure;
mod format;
mod help;
mod logging;
mod output;
mod page;
mod paths;
mod rates;
mod reading;
mod scoring;
mod signals;

use crate::commands::{audit, compare};
use std::ffi::OsString;

use clap::{Args, CommandFactory, Parser, Subcommand};
use commands::{eval, export, ingest, inspect, predict, report, synth, train};
use output::Output;

#[derive(Parser)]
#[command(
    name = "irsmd",
    version,
    about = "Trains small, accurate linear classifiers on sparse data and text, quickly"
)]
#[command(
    max_term_width = 110,
    propagate_version = true,
    after_help = "Examples:
  irsmd train --data reviews.csv
  echo 'arrived broken' | irsmd predict --model reviews.model --data -
  irsmd report --model reviews.model --data test.csv -o report.html"
)]
struct Irsmd {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Parser)]
#[command(
    name = "irsmd-train",
    version,
    about = "Trains a classifier; the same as `irsmd train`",
    max_term_width = 110
)]
struct IrsmdTrain {
    #[command(flatten)]
    train: train::Arguments,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Train a classifier
    Train(Box<train::Arguments>),
    /// Print a model's label for each row
    Predict(predict::Arguments),
    /// Score models or checkpoints on labelled rows
    Eval(eval::Arguments),
    /// List the rows whose labels are likely wrong
    Audit(audit::Arguments),
    /// Show what changed between two models
    Compare(compare::Arguments),
    /// Describe a data, model or checkpoint file
    Inspect(inspect::Arguments),
    /// Write one HTML page on how a model does
    Report(report::Arguments),
    /// Write a model as TSV, for LIBLINEAR, or as ONNX
    Export(export::Arguments),
    /// Read inputs once, into a .bin file that loads at once
    Ingest(ingest::Arguments),
    /// Make synthetic data
    Synth(synth::Arguments),
    /// Print shell completions for both programs
    #[command(
        after_help = "Examples:\n  source <(irsmd completions bash)\n  irsmd completions fish | source"
    )]
    Completions {
        /// Whose script to print
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(next_help_heading = "General")]
struct Common {
    /// Print results as JSON, one object a line
    #[arg(long, global = true)]
    json: bool,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print no progress and no notes
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Log each stage with its time; -vv adds diagnostics, as RUST_LOG=debug does
    #[arg(long, short, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

/// Runs `irsmd`, and returns its exit status. The first argument is the program's name.
pub fn irsmd(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match parse::<Irsmd>(arguments) {
        Ok(parsed) => run(parsed.command, &parsed.common),
        Err(help_or_fault) => print_usage(&help_or_fault),
    }
}

/// Runs `irsmd-train`, and returns its exit status. The first argument is the program's name.
pub fn irsmd_train(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match parse::<IrsmdTrain>(arguments) {
        Ok(parsed) => run(Command::Train(Box::new(parsed.train)), &parsed.common),
        Err(help_or_fault) => print_usage(&help_or_fault),
    }
}

fn parse<P: Parser>(arguments: impl IntoIterator<Item = OsString>) -> Result<P, clap::Error> {
    P::from_arg_matches(&help::shortened(P::command()).try_get_matches_from(arguments)?)
}

fn print_usage(help_or_fault: &clap::Error) -> u8 {
    let _ = help_or_fault.print();
    help_or_fault.exit_code() as u8
}

fn run(command: Command, common: &Common) -> u8 {
    signals::install();
    if let Some(threads) = common.threads {
        // Fails only if the process has a pool already, which then serves.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global();
    }
    let output = Output::new(common.json, common.quiet);
    logging::install(common.verbose, &output);
    tracing::debug!(
        version = env!("CARGO_PKG_VERSION"),
        threads = rayon::current_num_threads(),
        "starting"
    );
    let outcome = match command {
        Command::Train(arguments) => train::run(*arguments, &output),
        Command::Predict(arguments) => predict::run(arguments, &output),
        Command::Eval(arguments) => eval::run(arguments, &output),
        Command::Audit(arguments) => audit::run(arguments, &output),
        Command::Compare(arguments) => compare::run(arguments, &output),
        Command::Inspect(arguments) => inspect::run(arguments, &output),
        Command::Ingest(arguments) => ingest::run(arguments, &output),
        Command::Report(arguments) => report::run(arguments, &output),
        Command::Export(arguments) => export::run(arguments, &output),
        Command::Completions { shell } => output.print(completions(shell)),
        Command::Synth(arguments) => synth::run(arguments, &output),
    };
    output.end_progress();
    match outcome {
        Ok(()) => 0,
        Err(failure) => failure.report(),
    }
}

fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Irsmd::command(), "irsmd", &mut script);
    clap_complete::generate(
        shell,
        &mut IrsmdTrain::command(),
        "irsmd-train",
        &mut script,
    );
    String::from_utf8_lossy(&script).into()
}
