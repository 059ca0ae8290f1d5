//! One JSON document, as JSON Lines.
//!
//! `split` cuts JSON into its parts, `layout` finds the records among them, and `document` tells a
//! document from JSON Lines and reads it.

mod document;
mod layout;
mod split;

pub(super) use document::{is_document, read};
