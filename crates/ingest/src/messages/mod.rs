//! What the readers tell the user. The rest of the crate makes typed values; only this module puts
//! them into words, naming settings as the front end's `Wording` does.

mod container;
mod fault;
mod note;
mod shown;

pub(crate) use container::ContainerFault;
pub(crate) use fault::{BadEntry, Fault, FeatureKind, Foreign};
pub(crate) use note::{Note, Oddity};
pub(crate) use shown::{ShownChoice, ShownColumn};
