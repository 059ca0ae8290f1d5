//! The `irsmd` program.

fn main() {}
