//! The `irsmd-train` program.

fn main() {}
