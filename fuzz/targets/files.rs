//! The loaders of data, models and checkpoints, with their checksums off. Seed it with
//! `tests/files/v1`.

#![no_main]

use std::sync::LazyLock;

use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_train::{Checkpoint, Trainer};

/// The data of the stored checkpoint.
static DATA: LazyLock<Dataset> = LazyLock::new(|| {
    Dataset::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../tests/files/v1/numbers.bin"
    ))
    .unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = irsmd_fuzz::file_of(bytes);
    if let Ok(data) = Dataset::open(&path) {
        irsmd_fuzz::use_data(&data);
    }
    if let Ok(model) = Model::load(&path) {
        let _ = (model.evaluate(&DATA), model.predict(&DATA));
    }
    if let Ok(checkpoint) = Checkpoint::open(&path, |_| ()) {
        let settings = irsmd_fuzz::short_run(checkpoint.step().saturating_add(50));
        let _ = Trainer::new(&DATA)
            .resume(&checkpoint)
            .settings(settings)
            .run();
    }
});
