//! The command line of irsmd.
