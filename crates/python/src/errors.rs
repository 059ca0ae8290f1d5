//! Our errors as Python's ordinary ones.

use pyo3::PyErr;
use pyo3::exceptions::{PyFloatingPointError, PyValueError};

pub(crate) fn invalid(problem: impl ToString) -> PyErr {
    PyValueError::new_err(problem.to_string())
}

pub(crate) fn of_file(fault: irsmd_core::Error) -> PyErr {
    match &fault {
        irsmd_core::Error::Read { source, .. } | irsmd_core::Error::Write { source, .. } => {
            std::io::Error::new(source.kind(), fault.to_string()).into()
        }
        _ => invalid(fault),
    }
}

pub(crate) fn of_training(fault: irsmd_train::Error) -> PyErr {
    match fault {
        irsmd_train::Error::File(fault) => of_file(fault),
        irsmd_train::Error::NotFinite { .. } => {
            PyFloatingPointError::new_err("the weights stopped being finite; scale the features")
        }
        _ => invalid(fault),
    }
}

pub(crate) fn of_reading(fault: irsmd_ingest::Error) -> PyErr {
    match fault {
        irsmd_ingest::Error::Data(fault) => of_file(fault),
        _ => invalid(fault),
    }
}

pub(crate) fn of_scoring(fault: irsmd_score::Error) -> PyErr {
    match fault {
        irsmd_score::Error::File(fault) => of_file(fault),
        _ => invalid(fault),
    }
}
