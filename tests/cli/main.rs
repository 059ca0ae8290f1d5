//! Drives the built commands, as users do.

mod checkpoint_folders;
mod choosing;
mod compact;
mod containers;
mod corpora;
mod dialects;
mod durable;
mod exports;
mod fields;
mod flag_pairs;
mod further;
mod label_shapes;
mod labels;
mod libsvm;
mod logging;
mod many_labels;
mod odd_tables;
mod output_folders;
mod parquet_files;
mod ranking;
mod rcv1;
mod records;
mod regression;
mod releases;
mod review;
mod robust;
mod row_margins;
mod scorer;
mod shipping;
mod support;
mod teacher;
mod text;
mod training;
mod trust;
#[cfg(unix)]
mod walkthrough;
