//! The experiments of Amini and Yousefian's paper, one a subcommand.

mod hansen;
mod hinge_gap;
mod inverse;
mod markets;
mod plot;
mod quadratic;
mod rate;
mod rcv1;
mod report;
mod sequential;
mod two_stage;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(name = "irsmd-paper", version, about)]
struct Arguments {
    #[command(subcommand)]
    experiment: Experiment,
    /// Print one JSON object a row, and not a table
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Experiment {
    /// The paper's table: Baart, Foxgood and Phillips, for five sizes and three starts
    Inverse(inverse::Arguments),
    /// The paper's figure: hinge loss on RCV1, for three settings, three starts and several r
    Rcv1(rcv1::Arguments),
    /// The slope of f − f* against the steps, beside Theorem 2's bound
    Rate(rate::Arguments),
    /// Capacity planning with a random cost, beside an interior-point solution
    TwoStage(two_stage::Arguments),
    /// The samples that one run needs, against a sequence of problems with fixed penalties
    Sequential(sequential::Arguments),
    /// How far h still is from its optimum on hinge loss
    HingeGap(hinge_gap::Arguments),
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) => {
            eprintln!("{fault}");
            ExitCode::FAILURE
        }
    }
}

fn run(Arguments { experiment, json }: Arguments) -> Result<()> {
    let rows = match experiment {
        Experiment::Inverse(arguments) => inverse::run(&arguments),
        Experiment::Rcv1(arguments) => rcv1::run(&arguments),
        Experiment::Rate(arguments) => rate::run(&arguments),
        Experiment::TwoStage(arguments) => two_stage::run(&arguments),
        Experiment::Sequential(arguments) => sequential::run(&arguments),
        Experiment::HingeGap(arguments) => hinge_gap::run(&arguments),
    }?;
    let text = report::render(&rows, json);
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(fault) if fault.kind() != ErrorKind::BrokenPipe => Err(fault.into()),
        _ => Ok(()),
    }
}
