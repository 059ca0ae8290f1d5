//! Names of files that follow from others.

use crate::output::Output;
use std::ffi::OsStr;
use std::path::Component;
use std::path::{Path, PathBuf};

/// `path` with `ending` added to its whole name.
pub(crate) fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// `data/news.svm.gz` gives `news.model`, in the current folder.
pub(crate) fn default_model_path(input: &Path) -> PathBuf {
    let mut plain = input.to_path_buf();
    let ending = input.extension().and_then(OsStr::to_str);
    if matches!(ending, Some("gz" | "bz2" | "xz" | "zst")) {
        plain.set_extension("");
    }
    match plain.file_stem() {
        Some(stem) if stem != "-" => beside(Path::new(stem), ".model"),
        _ => PathBuf::from("irsmd.model"),
    }
}

/// `path` as one word of a shell command.
pub(crate) fn shell_word(path: &Path) -> String {
    let word = path.to_string_lossy();
    let is_plain = word
        .chars()
        .all(|c| c.is_alphanumeric() || "/._-+".contains(c));
    if is_plain {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Without links and dots, even if parts of it do not exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for part in std::path::absolute(path)
        .as_deref()
        .unwrap_or(path)
        .components()
    {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
            real = real.canonicalize().unwrap_or(real);
        }
    }
    real
}

/// Warns if `file` is about to be written where a later run would read it as input.
pub(crate) fn warn_if_among_inputs(file: &Path, inputs: &[PathBuf], output: &Output) {
    let target = resolved(file);
    if let Some(folder) = inputs
        .iter()
        .find(|input| input.is_dir() && target.starts_with(resolved(input)))
    {
        output.warn(&format!(
            "{} is inside the input {}, where a later run would read it too",
            file.display(),
            folder.display()
        ));
    }
}
