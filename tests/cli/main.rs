//! Drives the built commands, as users do.

mod durable;
mod libsvm;
mod rcv1;
mod support;
mod training;
