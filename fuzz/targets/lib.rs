//! What the fuzz targets share.

use std::path::PathBuf;

use irsmd_data::Dataset;
use irsmd_train::{Settings, Trainer};

/// A file that holds `bytes`.
pub fn file_of(bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("irsmd-fuzz-{}", std::process::id()));
    // A new file, since the last one may still be mapped.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).unwrap();
    path
}

pub fn short_run(steps: u64) -> Settings {
    let mut settings = Settings::default();
    settings.steps = Some(steps);
    settings
}

/// Data that was accepted must train and score, or be refused: never panic.
pub fn use_data(data: &Dataset) {
    if let Ok(trained) = Trainer::new(data).settings(short_run(20)).run() {
        let _ = trained.model.evaluate(data);
    }
}
