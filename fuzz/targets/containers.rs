//! Parquet, Excel, JSON documents and zip archives, which are told apart by their first bytes. Seed
//! it with a small file of each kind.

#![no_main]

use irsmd_ingest::Options;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(data) = irsmd_ingest::load(&[irsmd_fuzz::file_of(bytes)], &Options::default()) {
        irsmd_fuzz::use_data(&data);
    }
});
