//! Room in WebAssembly's memory, into which JavaScript copies its arguments.

use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ptr;

/// With a zero byte after the `length`, and aligned for any number.
fn layout(length: usize) -> Option<Layout> {
    Layout::from_size_align(length.checked_add(1)?, 8).ok()
}

/// Null if there is no such room.
#[unsafe(no_mangle)]
pub extern "C" fn irsmd_room(length: usize) -> *mut u8 {
    // SAFETY: the size is not 0.
    layout(length).map_or(ptr::null_mut(), |layout| unsafe { alloc_zeroed(layout) })
}

/// For what `irsmd_room` gave for this `length`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irsmd_room_free(room: *mut u8, length: usize) {
    if let Some(layout) = layout(length) {
        // SAFETY: the caller's promise.
        unsafe { dealloc(room, layout) }
    }
}
