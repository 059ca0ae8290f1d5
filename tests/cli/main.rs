//! Drives the built commands, as users do.

mod durable;
mod labels;
mod libsvm;
mod rcv1;
mod support;
mod text;
mod training;
