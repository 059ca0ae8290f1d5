//! Finds an encoder's files in a folder, in the hub's cache, or on the hub.

use crate::hub::Repository;
use std::path::{Path, PathBuf};

use crate::Error;

const GRAPHS: [&str; 2] = ["onnx/model.onnx", "model.onnx"];
const TOKENIZER: &str = "tokenizer.json";
pub(crate) const POOLING: &str = "1_Pooling/config.json";
pub(crate) const LENGTH: &str = "sentence_bert_config.json";
pub(crate) const MODULES: &str = "modules.json";
pub(crate) const CONFIG: &str = "config.json";

pub(crate) struct Files {
    pub folder: PathBuf,
    pub graph: PathBuf,
    pub tokenizer: PathBuf,
}

impl Files {
    pub(crate) fn find(teacher: &str, shows_progress: bool) -> Result<Self, Error> {
        let folder = match Path::new(teacher) {
            folder if folder.is_dir() => folder.into(),
            _ => fetch(teacher, shows_progress)?,
        };
        let first_of = |files: &[&str]| {
            let found = files
                .iter()
                .map(|file| folder.join(file))
                .find(|path| path.is_file());
            found.ok_or_else(|| Error::MissingFile {
                teacher: teacher.into(),
                file: files.join(" or "),
            })
        };
        Ok(Self {
            graph: first_of(&GRAPHS)?,
            tokenizer: first_of(&[TOKENIZER])?,
            folder,
        })
    }
}

/// The folder of the model with this name in the hub's cache, which gets the files that it lacks.
fn fetch(teacher: &str, shows_progress: bool) -> Result<PathBuf, Error> {
    let repository = Repository::named(teacher, shows_progress)?;
    let is_complete = |folder: &PathBuf| {
        folder.join(TOKENIZER).is_file() && GRAPHS.iter().any(|graph| folder.join(graph).is_file())
    };
    if let Some(folder) = repository.cached().filter(is_complete) {
        return Ok(folder);
    }
    let commit = repository.latest_commit(TOKENIZER)?;
    let get = |file: &str| repository.download(&commit, file);
    get(TOKENIZER)?;
    for optional in [CONFIG, LENGTH, MODULES, POOLING] {
        match get(optional) {
            Ok(()) | Err(Error::NotOnHub { .. }) => {}
            Err(fault) => return Err(fault),
        }
    }
    match get(GRAPHS[0]) {
        Err(fault @ Error::NotOnHub { .. }) => get(GRAPHS[1]).or(Err(fault))?,
        fetched => fetched?,
    }
    repository.make_current(&commit)
}
