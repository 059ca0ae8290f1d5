//! Python's strings as text.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyString;

/// Half of a surrogate pair, which UTF-8 cannot hold, becomes U+FFFD.
pub(crate) enum Text {
    Whole(PyBackedStr),
    Mended(String),
}

impl FromPyObject<'_, '_> for Text {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let string = object.cast::<PyString>()?;
        Ok(match string.extract() {
            Ok(whole) => Self::Whole(whole),
            Err(_) => Self::Mended(string.to_string_lossy().into()),
        })
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        match self {
            Self::Whole(text) => text,
            Self::Mended(text) => text,
        }
    }
}
