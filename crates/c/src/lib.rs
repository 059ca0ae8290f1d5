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

use irsmd_score::{Input, Query, Scorer};

use self::boundary::{Outcome, array, attempted, c_string, guarded, release, string};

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

fn classify(model: Option<&Scorer>, input: Input<'_>, top: usize, least: f64) -> Outcome<List> {
    // 0 leaves the model's own threshold in force.
    let mut query = if least == 0.0 {
        Query::new()
    } else {
        Query::new().min_probability(least)
    };
    if top > 0 {
        query = query.top(top);
    }
    Ok(given(model)?.answer(input, &query)?.into_iter().collect())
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
