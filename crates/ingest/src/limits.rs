//! The limits that keep a malformed input from using up the memory.

/// The longest line or record, in bytes.
pub const MAX_RECORD: usize = 64 << 20;
/// The largest JSON document or unpacked workbook, in bytes. Both are held in memory.
pub(crate) const MAX_IN_MEMORY: u64 = 1 << 30;
/// The most bytes that are copied to a scratch file, for a container that comes as a stream.
pub(crate) const MAX_SPOOL: u64 = 16 << 30;
/// The longest label, in bytes.
pub const MAX_LABEL: usize = 256;
/// The most columns in a table, or keys in JSON Lines.
pub const MAX_FIELDS: usize = 4096;
/// A zstd window has at most 2 to this power bytes: all that `zstd --long` can write.
pub(crate) const MAX_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };
/// Deeper than this among folders, a symbolic link must be leading in a circle.
pub(crate) const MAX_DEPTH: usize = 32;
/// The library that reads Parquet takes a stack frame for each level of a nested column.
pub(crate) const MAX_COLUMN_DEPTH: usize = 64;
