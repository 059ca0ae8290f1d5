//! A trained irsmd model: scoring, pruning, metrics and its file.
