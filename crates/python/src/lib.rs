//! `irsmd._native`: the bindings. `python/irsmd/_native.pyi` describes them.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! | --- | --- |
//! | `errors` | our errors as Python's |
//! | `work` | long work without the interpreter lock, which Ctrl-C can stop |
//! | `strings`, `records` | Python's strings as text, and its dicts as records |
//! | `model` | a trained model |
//! | `settings` | Python's names for the settings |
//! | `vocabulary` | the terms of text on several machines |
//! | `data` | rows from arrays, strings and records |
//! | `incremental` | the model that `partial_fit` starts from |
//! | `train`, `rounds` | training on one machine, and the two sides of Spark's rounds |
//! | `teacher` | training with a sentence encoder |
//! | `review` | auditing labels, comparing models, and choosing rows to label |

mod data;
mod errors;
mod incremental;
mod model;
mod records;
mod review;
mod rounds;
mod settings;
mod strings;
mod teacher;
mod train;
mod vocabulary;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn run_irsmd(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| irsmd_cli::irsmd(arguments))
}

#[pyfunction]
fn run_irsmd_train(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| irsmd_cli::irsmd_train(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<data::Data>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<vocabulary::Vocabulary>()?;
    module.add("MAX_VOCABULARY", irsmd_ingest::MAX_VOCABULARY)?;
    module.add_function(wrap_pyfunction!(rounds::train_in_rounds, module)?)?;
    module.add_function(wrap_pyfunction!(rounds::carry_out, module)?)?;
    module.add_function(wrap_pyfunction!(train::train, module)?)?;
    module.add_function(wrap_pyfunction!(teacher::teach, module)?)?;
    module.add_function(wrap_pyfunction!(teacher::encode, module)?)?;
    module.add_function(wrap_pyfunction!(review::audit, module)?)?;
    module.add_function(wrap_pyfunction!(review::compare, module)?)?;
    module.add_function(wrap_pyfunction!(review::least_sure, module)?)?;
    module.add_function(wrap_pyfunction!(run_irsmd, module)?)?;
    module.add_function(wrap_pyfunction!(run_irsmd_train, module)?)
}
