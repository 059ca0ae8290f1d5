//! From text to blocks of rows whose features and labels still go by name.
//!
//! Each part uses only those above it:
//!
//! - `block`: the rows of one chunk.
//! - `lines`, `cells`: what readers share. They find lines and words, and turn a cell into labels,
//!   a weight or a value.
//! - `roles`, `keys`: make a row of a typed record, and choose the roles of named fields.
//! - `readers`: a reader for each format, which fills a block.
//! - `sheet`: a sheet's cells as typed records.
//! - `detect`: which format an input has, and which reader it gets.
//! - `skips`: counts what could not be read.
//! - `file`, `documents`: the two kinds of text input, each parsed in parallel. A file is cut into
//!   chunks for its reader; documents (a folder's files, or texts in memory) are a row each.
//! - `folder`, `kinds`, `splits`, `shards`: list a folder's documents, or its files of records.
//! - `together`: chooses one reading for all of a folder's files of records.
//! - `input`: opens a path as one of these, or as a `.bin` file.
//!
//! # Adding a format
//!
//! 1. In `format.rs`, add it to `Format` and `Format::ALL`, and name it. Add it to `has_indices` if
//!    its features are numbers, or to `is_raw_text` if its rows are text to tokenise; the compiler
//!    does not ask for those two, nor for `ALL`.
//! 2. Write a file in `readers` that implements `Reader`, and declare it in `readers/mod.rs`. If
//!    its rows have fields, let `columns` choose among them.
//! 3. Recognise it in `detect::self_evident`, and make its reader in `detect::reader_for`.
//! 4. Add what can be wrong with it to `messages::Fault`.
//!
//! A format that cannot be cut between lines, such as a binary one, belongs in `containers`.

pub(crate) mod block;
mod cells;
mod detect;
pub(crate) mod documents;
mod file;
mod folder;
pub(crate) mod input;
mod keys;
mod kinds;
mod lines;
mod readers;
mod roles;
mod shards;
mod sheet;
mod signs;
pub(crate) mod skips;
mod splits;
mod together;

pub use input::InputFile;
pub use readers::Shape;
pub use shards::Partition;
