//! Python's dicts as records, and the other forms of a row.

use irsmd_core::{Field, Member};
use irsmd_score::Input;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use crate::errors::invalid;
use crate::strings::Text;

/// A value that holds itself would nest for ever.
const MAX_DEPTH: usize = 64;

pub(crate) struct Record(pub Vec<Member<'static>>);

impl FromPyObject<'_, '_> for Record {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        members_of(&*object.cast::<PyDict>()?, 0).map(Self)
    }
}

fn string_of(value: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(value.str()?.to_string_lossy().into())
}

fn members_of(dict: &Bound<'_, PyDict>, depth: usize) -> PyResult<Vec<Member<'static>>> {
    dict.iter()
        .map(|(name, value)| Ok((string_of(&name)?.into(), field_of(&value, depth + 1)?)))
        .collect()
}

fn field_of(value: &Bound<'_, PyAny>, depth: usize) -> PyResult<Field<'static>> {
    if depth > MAX_DEPTH {
        return Err(invalid("a field is nested too deeply"));
    }
    Ok(if value.is_none() {
        Field::Missing
    } else if let Ok(text) = value.cast::<PyString>() {
        Field::Text(text.to_string_lossy().into_owned().into())
    } else if value.is_instance_of::<PyBool>() {
        Field::Truth(value.extract()?)
    } else if value.is_instance_of::<PyInt>() {
        match value.extract() {
            Ok(whole) => Field::Integer(whole),
            Err(_) => Field::Text(string_of(value)?.into()),
        }
    } else if value.is_instance_of::<PyFloat>() {
        match value.extract::<f64>()? {
            number if number.is_nan() => Field::Missing,
            number => Field::Number(number),
        }
    } else if let Ok(dict) = value.cast::<PyDict>() {
        Field::Object(members_of(dict, depth)?)
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        let items = value.try_iter()?.map(|item| field_of(&item?, depth + 1));
        Field::List(items.collect::<PyResult<_>>()?)
    } else {
        let records = value.py().import("irsmd._records")?;
        field_of(&records.call_method1("plain", (value,))?, depth + 1)?
    })
}

/// One text, one record, or one row's features by number or by name.
pub(crate) enum Given {
    Text(Text),
    Record(Record),
    Indexed(Vec<(u64, f32)>),
    Named(Vec<(String, f32)>),
}

impl FromPyObject<'_, '_> for Given {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<PyString>() {
            return object.extract().map(Self::Text);
        }
        if object.is_instance_of::<PyDict>() {
            return object.extract().map(Self::Record);
        }
        let indexed = object.extract().map(Self::Indexed);
        indexed
            .or_else(|_| object.extract().map(Self::Named))
            .map_err(|_: PyErr| {
                invalid("this model takes a dict from features' numbers or names to numbers")
            })
    }
}

impl Given {
    pub(crate) fn as_input<T>(&self, visit: impl FnOnce(Input<'_>) -> T) -> T {
        match self {
            Self::Text(text) => visit(text.into()),
            Self::Record(record) => visit(Input::Record(&record.0)),
            Self::Indexed(features) => visit(Input::Indexed(features)),
            Self::Named(features) => {
                let borrowed = features.iter().map(|(name, value)| (name.as_str(), *value));
                visit(Input::Named(&borrowed.collect::<Vec<_>>()))
            }
        }
    }
}
