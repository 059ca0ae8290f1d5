//! A folder may hold a data set's training, validation and test rows together.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::folder::entries;
use super::kinds::name_of;
use crate::error::Result;
use crate::format::SUBFOLDER;
use crate::messages::{Fault, Note};
use crate::options::Options;

const TRAIN: &str = "train";

/// The usual name of the split that `word` names.
pub(super) fn split_named(word: &str) -> Option<&'static str> {
    match &*word.to_lowercase() {
        "train" | "training" => Some(TRAIN),
        "test" | "testing" => Some("test"),
        "dev" | "val" | "valid" | "validation" | "eval" => Some("validation"),
        _ => None,
    }
}

/// By a word of a path such as `data/train-00000.parquet`, `test/a.csv` or `split=dev/a.csv`.
fn split_of(relative: &Path) -> Option<&'static str> {
    let in_folder = |folder: &str| match folder.split_once('=') {
        Some((key, value)) => {
            split_named(value).filter(|_| ["split", "set", "subset"].contains(&key))
        }
        None => split_named(folder),
    };
    let folders = relative
        .parent()?
        .iter()
        .filter_map(|folder| in_folder(folder.to_str()?));
    folders
        .chain(
            name_of(relative)
                .split(|c: char| !c.is_alphabetic())
                .filter_map(split_named),
        )
        .next()
}

/// Leaves out the `files` of `folder` that must not be learned from.
pub(super) fn keep_training<T>(
    folder: &Path,
    files: &mut Vec<T>,
    path_of: impl Fn(&T) -> &Path,
    options: &Options,
) -> Result<()> {
    let split = |file: &T| split_of(path_of(file).strip_prefix(folder).ok()?);
    let found: BTreeSet<_> = files.iter().map(split).collect();
    let splits: Vec<&str> = found.iter().flatten().copied().collect();
    let are_classes = options.label_column.as_deref() == Some(SUBFOLDER);
    // One name alone, such as `training`, may be a class's or a topic's.
    if splits.len() < 2 || options.labels_are_optional || are_classes {
        return Ok(());
    }
    if found.contains(&None) || !splits.contains(&TRAIN) || !options.is_for_training() {
        return Err(Fault::SeveralSplits(splits).in_input(folder, options.wording));
    }
    let before = files.len();
    files.retain(|file| split(file) == Some(TRAIN));
    options.note(Note::TrainingSplit {
        input: folder,
        left_out: before - files.len(),
        splits: &splits,
    });
    Ok(())
}

/// For a folder of texts: its training split, if all its subfolders are splits; or else itself.
pub(super) fn folder_of_classes(folder: &Path, options: &Options) -> Result<PathBuf> {
    let mut subfolders: Vec<PathBuf> = entries(folder)?
        .into_iter()
        .filter(|entry| entry.is_folder)
        .map(|entry| entry.path)
        .collect();
    let is_split = |path: &PathBuf| split_of(Path::new(&name_of(path))).is_some();
    let has_classes =
        |path: &PathBuf| entries(path).is_ok_and(|inner| inner.iter().any(|entry| entry.is_folder));
    if subfolders.iter().all(is_split) && subfolders.iter().any(has_classes) {
        let all = subfolders.len();
        keep_training(folder, &mut subfolders, |path| path, options)?;
        if all > 1
            && let [training] = &subfolders[..]
        {
            return Ok(training.clone());
        }
    }
    Ok(folder.into())
}
