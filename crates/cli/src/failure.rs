//! How a command ends when it does not succeed.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use crate::signals;

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Failure {
    WrongCall(String),
    Stopped(String),
    /// The reader of standard output has gone, as `head` does. That is no error.
    ClosedPipe,
    Other(String),
}

impl Failure {
    /// Prints the message, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        let (message, status) = match self {
            Self::WrongCall(message) => (message, 2),
            Self::Stopped(message) => (message, signals::STOPPED),
            Self::Other(message) => (message, 1),
            Self::ClosedPipe => return 0,
        };
        let _ = writeln!(
            io::stderr(),
            "{}",
            irsmd_core::labels::printable_lines(&message)
        );
        status
    }

    /// A problem with the rows of `inputs` as a whole.
    pub(crate) fn in_data(inputs: &[PathBuf], problem: impl Display) -> Self {
        let names: Vec<String> = inputs
            .iter()
            .map(|input| input.display().to_string())
            .collect();
        Self::Other(format!(
            "{}: {problem}",
            irsmd_core::labels::some_of(&names)
        ))
    }

    /// An error in writing to standard output.
    pub(crate) fn printing(fault: io::Error) -> Self {
        match fault.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(format!("standard output: cannot write: {fault}")),
        }
    }
}

impl From<irsmd_core::Error> for Failure {
    fn from(fault: irsmd_core::Error) -> Self {
        match fault {
            irsmd_core::Error::Write { source, .. }
                if source.kind() == io::ErrorKind::BrokenPipe =>
            {
                Self::ClosedPipe
            }
            _ => Self::Other(fault.to_string()),
        }
    }
}

impl From<irsmd_ingest::Error> for Failure {
    fn from(fault: irsmd_ingest::Error) -> Self {
        match fault {
            irsmd_ingest::Error::Options(message) => Self::WrongCall(message),
            _ => Self::Other(fault.to_string()),
        }
    }
}

impl From<irsmd_train::Error> for Failure {
    fn from(fault: irsmd_train::Error) -> Self {
        match fault {
            irsmd_train::Error::Settings(message) => Self::WrongCall(message),
            _ => Self::Other(fault.to_string()),
        }
    }
}
