//! What every call does on its way in and out.

use std::borrow::Cow;
use std::error::Error;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, slice};

pub(crate) type Outcome<T> = Result<T, Box<dyn Error>>;

/// Gives C the result of `work`, or its error or panic as a message. `error` is null, or writable.
pub(crate) unsafe fn guarded<T>(
    error: *mut *mut c_char,
    work: impl FnOnce() -> Outcome<T>,
) -> *mut T {
    // SAFETY: the caller's promise.
    let value = unsafe { attempted(error, work) };
    value.map_or(ptr::null_mut(), |value| Box::into_raw(Box::new(value)))
}

/// As [`guarded`], for a result that goes by value.
pub(crate) unsafe fn attempted<T>(
    error: *mut *mut c_char,
    work: impl FnOnce() -> Outcome<T>,
) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err("irsmd failed inside; please report this".into()));
    // SAFETY: the caller's promise.
    if let Some(error) = unsafe { error.as_mut() } {
        *error = match &outcome {
            Ok(_) => ptr::null_mut(),
            Err(fault) => c_string(&fault.to_string()).into_raw(),
        };
    }
    outcome.ok()
}

/// A zero would end it early, so it becomes U+FFFD.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// `start` is null, or has so many elements.
pub(crate) unsafe fn array<'a, T>(start: *const T, length: usize) -> Outcome<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    if start.is_null() {
        return Err("an array is NULL, but its length is not 0".into());
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { slice::from_raw_parts(start, length) })
}

/// `start` is null, or ends with a zero.
pub(crate) unsafe fn string<'a>(start: *const c_char) -> Option<Cow<'a, str>> {
    // SAFETY: the caller's promise.
    (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }.to_string_lossy())
}

/// `value` is null, or came from [`guarded`] and is not used again.
pub(crate) unsafe fn release<T>(value: *mut T) {
    if !value.is_null() {
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(value) });
    }
}
