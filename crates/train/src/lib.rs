//! A training run of irsmd: settings from the data, checkpoints and resuming.
