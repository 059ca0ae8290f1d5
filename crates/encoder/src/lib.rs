//! Runs a sentence encoder in the ONNX format, from a folder or from the Hugging Face hub.
//!
//! Only the encoder's own files are fetched. No text ever leaves the machine.

mod encoder;
mod error;
mod files;
mod hub;

pub use encoder::SentenceEncoder;
pub use error::Error;
