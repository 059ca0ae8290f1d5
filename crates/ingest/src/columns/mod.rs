//! Chooses the label, text and weight columns from a sample of the rows. It knows no format: any
//! reader whose rows have fields makes a [`Column`] of each, and calls [`choose`].

mod choose;
mod chosen;
mod column;
mod features;
mod guess;
mod kinds;
mod names;

pub(crate) use choose::choose;
pub(crate) use chosen::{Chosen, is_rejection};
pub(crate) use column::{Column, join_namesakes, words_in};
pub(crate) use features::{name_and_kind, names_feature};
pub(crate) use names::VERDICT_NAME;
pub(crate) use names::{is_number, last_key, names_label, names_text, promises_label, same_name};
