//! Every text reader. The last byte picks a format, or leaves it to detection.

#![no_main]

use irsmd_ingest::{Format, Options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, text)) = bytes.split_last() else {
        return;
    };
    let mut options = Options::default();
    options.format = Format::ALL.get(usize::from(choice % 16)).copied();
    if let Ok(data) = irsmd_ingest::load(&[irsmd_fuzz::file_of(text)], &options) {
        for row in data.iter() {
            let mut columns = row.columns.to_vec();
            columns.sort_unstable();
            assert!(
                columns.windows(2).all(|pair| pair[0] < pair[1]),
                "the solver needs distinct columns"
            );
        }
        irsmd_fuzz::use_data(&data);
    }
});
