//! The scorer for C, and through the same functions for JavaScript. `irsmd.h` describes each one, and
//! what its pointers must be.

#![allow(
    unsafe_code,
    missing_docs,
    clippy::missing_safety_doc,
    reason = "see irsmd.h"
)]

mod boundary;
#[cfg(target_family = "wasm")]
mod memory;

use std::ffi::{CString, c_char, c_int};
use std::ptr;

use irsmd_score::{Field, Input, Member, Query, Scorer};

use self::boundary::{Outcome, array, attempted, c_string, guarded, release, string};

/// `IRSMD_NO_THRESHOLD` of the header.
const NO_THRESHOLD: f64 = -1.0;

pub struct List(Vec<(CString, f64)>);

impl<Name: AsRef<str>, Value: Into<f64>> FromIterator<(Name, Value)> for List {
    fn from_iter<Pairs: IntoIterator<Item = (Name, Value)>>(pairs: Pairs) -> Self {
        let for_c = |(name, value): (Name, Value)| (c_string(name.as_ref()), value.into());
        Self(pairs.into_iter().map(for_c).collect())
    }
}

fn given(model: Option<&Scorer>) -> Outcome<&Scorer> {
    Ok(model.ok_or("the model is NULL")?)
}

fn paired(indices: &[u64], values: &[f32]) -> Vec<(u64, f32)> {
    indices
        .iter()
        .copied()
        .zip(values.iter().copied())
        .collect()
}

fn record(json: &str) -> Outcome<Vec<Member<'_>>> {
    match serde_json::from_str(json) {
        Ok(Field::Object(members)) => Ok(members),
        Ok(_) => Err("a record must be a JSON object".into()),
        Err(fault) => Err(format!("the record is not JSON: {fault}").into()),
    }
}

fn classify(model: Option<&Scorer>, input: Input<'_>, top: usize, least: f64) -> Outcome<List> {
    let mut query = match least {
        // The model's own threshold stays in force.
        0.0 => Query::new(),
        NO_THRESHOLD => Query::new().min_probability(0.0),
        _ => Query::new().min_probability(least),
    };
    if top > 0 {
        query = query.top(top);
    }
    Ok(given(model)?.answer(input, &query)?.into_iter().collect())
}

#[unsafe(no_mangle)]
pub extern "C" fn irsmd_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(not(target_family = "wasm"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_load(path: *const c_char, error: *mut *mut c_char) -> *mut Scorer {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            let path = string(path).ok_or("the path is NULL")?;
            Ok(Scorer::load(&*path)?)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_from_bytes(
    bytes: *const u8,
    length: usize,
    error: *mut *mut c_char,
) -> *mut Scorer {
    // SAFETY: the header's terms.
    unsafe { guarded(error, || Ok(Scorer::from_bytes(array(bytes, length)?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_labels(
    model: Option<&Scorer>,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            Ok(given(model)?.labels().iter().zip(0u32..).collect())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_fields(
    model: Option<&Scorer>,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            Ok(given(model)?.fields().into_iter().zip(0u32..).collect())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_classify(
    model: Option<&Scorer>,
    text: *const u8,
    length: usize,
    top: usize,
    min_probability: f64,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            let text = String::from_utf8_lossy(array(text, length)?);
            classify(model, Input::Text(&text), top, min_probability)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_classify_row(
    model: Option<&Scorer>,
    indices: *const u64,
    values: *const f32,
    count: usize,
    top: usize,
    min_probability: f64,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            let row = paired(array(indices, count)?, array(values, count)?);
            classify(model, Input::Indexed(&row), top, min_probability)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_classify_record(
    model: Option<&Scorer>,
    json: *const u8,
    length: usize,
    top: usize,
    min_probability: f64,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            let json = String::from_utf8_lossy(array(json, length)?);
            classify(model, Input::Record(&record(&json)?), top, min_probability)
        })
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn irsmd_is_regression(model: Option<&Scorer>) -> c_int {
    model.is_some_and(Scorer::is_regression).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_value(
    model: Option<&Scorer>,
    text: *const u8,
    length: usize,
    error: *mut *mut c_char,
) -> f64 {
    // SAFETY: the header's terms.
    let value = unsafe {
        attempted(error, || {
            let text = String::from_utf8_lossy(array(text, length)?);
            Ok(given(model)?.value(Input::Text(&text))?)
        })
    };
    value.unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_value_row(
    model: Option<&Scorer>,
    indices: *const u64,
    values: *const f32,
    count: usize,
    error: *mut *mut c_char,
) -> f64 {
    // SAFETY: the header's terms.
    let value = unsafe {
        attempted(error, || {
            let row = paired(array(indices, count)?, array(values, count)?);
            Ok(given(model)?.value(Input::Indexed(&row))?)
        })
    };
    value.unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_value_record(
    model: Option<&Scorer>,
    json: *const u8,
    length: usize,
    error: *mut *mut c_char,
) -> f64 {
    // SAFETY: the header's terms.
    let value = unsafe {
        attempted(error, || {
            let json = String::from_utf8_lossy(array(json, length)?);
            Ok(given(model)?.value(Input::Record(&record(&json)?))?)
        })
    };
    value.unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_explain(
    model: Option<&Scorer>,
    text: *const u8,
    length: usize,
    label: *const c_char,
    top: usize,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            let text = String::from_utf8_lossy(array(text, length)?);
            let terms = given(model)?.explain(&text, string(label).as_deref(), top)?;
            Ok(terms.into_iter().collect())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_explain_record(
    model: Option<&Scorer>,
    json: *const u8,
    length: usize,
    label: *const c_char,
    top: usize,
    error: *mut *mut c_char,
) -> *mut List {
    // SAFETY: the header's terms.
    unsafe {
        guarded(error, || {
            let json = String::from_utf8_lossy(array(json, length)?);
            let record = record(&json)?;
            let terms =
                given(model)?.explain(Input::Record(&record), string(label).as_deref(), top)?;
            Ok(terms.into_iter().collect())
        })
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn irsmd_list_length(list: Option<&List>) -> usize {
    list.map_or(0, |list| list.0.len())
}

#[unsafe(no_mangle)]
pub extern "C" fn irsmd_list_name(list: Option<&List>, place: usize) -> *const c_char {
    let pair = list.and_then(|list| list.0.get(place));
    pair.map_or(ptr::null(), |(name, _)| name.as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn irsmd_list_value(list: Option<&List>, place: usize) -> f64 {
    let pair = list.and_then(|list| list.0.get(place));
    pair.map_or(f64::NAN, |&(_, value)| value)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_model_free(model: *mut Scorer) {
    // SAFETY: the header's terms.
    unsafe { release(model) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_list_free(list: *mut List) {
    // SAFETY: the header's terms.
    unsafe { release(list) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_error_free(error: *mut c_char) {
    if !error.is_null() {
        // SAFETY: by the header's terms it came from `guarded`, and is not used again.
        drop(unsafe { CString::from_raw(error) });
    }
}
